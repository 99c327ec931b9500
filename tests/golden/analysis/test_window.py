import numpy as np
import pytest

from rankcore.golden.analysis.window import choose_window

TIME = np.arange(4000)


def spiky(signal, width, noise=1):
    rng = np.random.default_rng(0)
    signal = signal + rng.normal(0, noise, len(signal))
    for start in range(50, len(signal), 200):
        signal[start : start + width] += rng.choice([-300, 300])
    return signal


@pytest.mark.parametrize("noise", [0, 1])
@pytest.mark.parametrize("period", [50, 1000])
@pytest.mark.parametrize("width", [1, 2, 3, 5, 7])
def test_it_recommends_the_smallest_window_that_removes_the_spikes(width, period, noise):
    advice = choose_window(spiky(100 * np.sin(2 * np.pi * TIME / period), width, noise))
    assert (len(advice.spikes), advice.recommended) == (20, 2 * width + 1)


def test_wide_pulses_are_signal():
    advice = choose_window(spiky(100 * (TIME // 20 % 2), 2))
    assert (len(advice.spikes), advice.keep, advice.recommended) == (20, 20, 5)


def test_keep_limits_the_window():
    assert choose_window(spiky(0 * TIME, 5), keep=4).recommended <= 7


def test_without_spikes_more_noise_takes_a_larger_window():
    rng = np.random.default_rng(0)
    quiet, noisy = (np.sin(TIME / 100) + rng.normal(0, level, len(TIME)) for level in (0.001, 0.5))
    assert choose_window(quiet).recommended == 3 < choose_window(noisy).recommended


def test_the_effect_of_a_window():
    (effect,) = choose_window([0, 0, 8, 0, 0, 4, 4, 4], [3]).effects
    assert (effect.changed_share, effect.removed_peak, effect.maximum) == (1 / 8, 8, 4)
    assert effect.removed_rms == pytest.approx(8**0.5)
    assert effect.prediction_error == (4 + 8 + 4 + 2 + 2) / 8
