import numpy as np
import pytest

from rankcore.golden.analysis.structure import KINDS, find_structure
from rankcore.golden.median import rank_filter


@pytest.mark.parametrize(
    ("signal", "window", "labels"),
    [
        ("44431163333525252", 3, "cccecciccccoooooc"),
        ("0001211000", 5, "cccooooccc"),
        ("00091000", 5, "ccciiccc"),
        ("0011223", 5, "cceeeec"),
        ("0011223", 3, "ccccccc"),
        ("010", 1, "ccc"),
        ("7", 3, "c"),
    ],
)
def test_labels(signal, window, labels):
    found = find_structure([int(digit) for digit in signal], window)
    assert "".join(KINDS[kind][0] for kind in found.kinds.repeat(found.lengths)) == labels
    assert np.array_equal(found.starts, found.lengths.cumsum() - found.lengths)


@pytest.mark.parametrize("width", [1, 2, 5])
def test_the_narrowest_turn_sets_the_degree_and_the_largest_window(width):
    signal = np.repeat(np.uint8([0, 5, 3, 1, 9]), [1, 7, 1, width, 1])
    found = find_structure(signal, 3)
    assert found.lomo == width + 1
    assert np.array_equal(rank_filter(signal, found.largest_root_window), signal)
    assert not np.array_equal(rank_filter(signal, found.largest_root_window + 2), signal)


def test_a_monotonic_signal_is_a_root_of_every_window():
    found = find_structure([5, 3, 3, 0], 9)
    assert (found.lomo, found.largest_root_window, found.is_root) == (4, None, True)
