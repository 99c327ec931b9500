import itertools

import numpy as np
import pytest
from scipy.ndimage import median_filter

from rankcore.golden.analysis.roots import count_roots, count_states, list_roots, state_diagram


@pytest.mark.parametrize(
    ("window", "counts"),
    [(3, [2, 4, 6, 10, 16, 26, 42, 68, 110, 178]), (5, [2, 4, 6, 8, 12, 18, 26, 38, 56, 82])],
)
def test_the_binary_counts(window, counts):
    assert [count_roots(window, length, 2) for length in range(1, 11)] == counts


@pytest.mark.parametrize("window", [1, 3, 5, 7, 21])
@pytest.mark.parametrize(("length", "levels"), [(1, 3), (4, 1), (10, 2), (7, 3), (5, 5)])
def test_the_machine_accepts_exactly_the_roots(window, length, levels):
    signals = np.array(list(itertools.product(range(levels), repeat=length)))
    unchanged = (median_filter(signals, (1, window), mode="nearest") == signals).all(axis=1)
    assert list_roots(window, length, levels) == list(map(tuple, signals[unchanged]))
    assert count_roots(window, length, levels) == unchanged.sum()
    assert count_states(window, levels) == len(state_diagram(window, levels))


def test_long_binary_counts_at_window_3_are_twice_the_fibonacci_numbers():
    previous, count = 2, 2
    for _ in range(999):
        previous, count = count, previous + count
    assert count_roots(3, 1000, 2) == count
