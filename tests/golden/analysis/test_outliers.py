import numpy as np

from rankcore.golden.analysis.outliers import choose_hampel
from rankcore.golden.analysis.window import choose_window

TIME = np.arange(4000)
NOISY = (100 * np.sin(TIME / 300) + np.random.default_rng(0).normal(0, 4, len(TIME))).astype(int)
SPIKES = 500 * (TIME % 200 == 50)


def advised(counts):
    return choose_hampel(counts, choose_window(counts))


def test_spikes_in_noise_call_for_a_hampel_filter():
    better = advised(NOISY + SPIKES)
    assert better.spikes_left == 0
    assert better.changed_share < 0.2 and better.median_changed_share > 0.5


def test_a_median_will_do_without_spikes_or_where_it_changes_nothing_else():
    assert advised(NOISY) is None
    assert advised(TIME // 100 + SPIKES * (TIME % 100 > 0)) is None
