import itertools

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from rankcore.golden.analysis.matrix import column_sum_patterns, median_matrix
from rankcore.golden.errors import Refusal
from rankcore.golden.median import rank_filter


def test_the_thesis_example():
    matrix = median_matrix([3, 5, 2, 0, 1, 3, 2, 6, 6, 4, 3, 1, 2], 3)
    assert matrix.column_sums.tolist() == [1, 0, 1, 0, 2, 1, 1, 2, 0, 1, 1, 0, 1]


@pytest.mark.parametrize("window", [1, 3, 4, 101])
def test_the_matrix_filters_and_breaks_ties_stably(window):
    signal = np.random.default_rng(0).integers(4, size=2000)
    matrix = median_matrix(signal, window)
    inside = np.argsort(sliding_window_view(signal, window), kind="stable")[:, window // 2]
    assert np.array_equal(matrix.columns, np.arange(len(inside)) + inside)
    assert np.array_equal(matrix.sparse() @ signal, rank_filter(signal, window, border="valid"))


@pytest.mark.parametrize(("window", "length", "levels"), [(3, 5, 3), (5, 7, 2), (1, 2, 2)])
def test_the_patterns_are_those_of_all_signals(window, length, levels):
    signals = itertools.product(range(levels), repeat=length)
    expected = {tuple(median_matrix(signal, window).column_sums) for signal in signals}
    assert list(map(tuple, column_sum_patterns(window, length, levels))) == sorted(expected)


def test_too_many_patterns_are_refused():
    with pytest.raises(Refusal, match="--levels"):
        column_sum_patterns(3, 9, 9)
