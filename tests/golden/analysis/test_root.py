import numpy as np
import pytest

from rankcore.golden.analysis import root
from rankcore.golden.analysis.root import find_root
from rankcore.golden.errors import Refusal
from rankcore.golden.median import rank_filter

EXAMPLE = [4, 4, 4, 3, 1, 1, 6, 3, 3, 3, 3, 5, 2, 5, 2, 5, 2]


def test_the_thesis_example():
    found = find_root(EXAMPLE, 3)
    assert found.signal.tolist() == [4, 4, 4, 3, 1, 1, 3, 3, 3, 3, 3, 3, 3, 3, 2, 2, 2]
    assert (found.passes, found.bound, find_root(EXAMPLE, 5).passes) == (3, 8, 2)


@pytest.mark.parametrize("window", [1, 3, 5, 7, 9, 31, 301])
def test_it_equals_plain_repeated_filtering(window):
    rng = np.random.default_rng(window)
    for _ in range(400 if window == 3 else 80):
        time = np.arange(rng.integers(1, 120))
        envelope = rng.choice([0, 3, 90]) + rng.choice([0, 1]) * time
        signal = rng.integers(rng.choice([1, 2, 4, 100]), size=len(time))
        signal += envelope * (time // rng.choice([1, 1, 2]) % 2)
        found, passes = find_root(signal, window), 0
        while not np.array_equal(output := rank_filter(signal, window), signal):
            signal, passes = output, passes + 1
        assert (found.passes, found.signal.tolist()) == (passes, signal.tolist())


def test_samples_of_64_bits_stay_exact():
    top = 2**64 - 1
    assert find_root([top - 1, top, top - 2, 0], 3).signal.tolist() == [
        top - 1,
        top - 1,
        top - 2,
        0,
    ]


def test_a_long_growing_oscillation_at_window_3():
    time = np.arange(200_001)
    assert find_root((-1) ** time * time, 3).passes == 100_000


@pytest.mark.parametrize(("window", "passes"), [(5, 5000), (7, 3333)])
def test_the_work_on_an_oscillation_is_proportional_to_its_length(monkeypatch, window, passes):
    monkeypatch.setattr(root, "MAX_WORK", 0)
    found = find_root(np.arange(20_000) % 2, window)
    assert found.passes == passes
    assert np.array_equal(found.signal, np.sort(found.signal))


def test_it_gives_up_when_every_pass_changes_everything(monkeypatch):
    monkeypatch.setattr(root, "MAX_WORK", 0)
    time = np.arange(4000)
    with pytest.raises(Refusal, match="no root after"):
        find_root((-1) ** time * time, 5)
