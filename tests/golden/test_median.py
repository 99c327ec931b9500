import tracemalloc

import numpy as np
import pytest
from scipy import ndimage

from rankcore.golden import Refusal, rank_filter
from rankcore.golden.median import in_lanes, rank_residual

SIGNAL = [9, 1, 5, 7, 0, 8, 3]


@pytest.mark.parametrize(
    ("border", "expected"),
    [
        ("nearest", [9, 7, 5, 5, 5, 3, 3]),
        ("reflect", [5, 7, 5, 5, 5, 3, 3]),
        ("mirror", [5, 5, 5, 5, 5, 7, 3]),
        ("constant", [1, 5, 5, 5, 5, 3, 0]),
        ("pass", [9, 1, 5, 5, 5, 8, 3]),
        ("hold", [5, 5, 5, 5, 5, 5, 5]),
        ("shrink", [5, 7, 5, 5, 5, 7, 3]),
        ("valid", [5, 5, 5]),
    ],
)
def test_each_border(border, expected):
    assert rank_filter(SIGNAL, 5, border=border).tolist() == expected


@pytest.mark.parametrize(
    ("border", "expected"),
    [
        ("mirror", [1, 4, 1]),
        ("reflect", [4, 4, 4]),
        ("pass", [6, 1, 4]),
        ("hold", [6, 1, 4]),
        ("shrink", [4, 4, 4]),
        ("valid", []),
    ],
)
def test_a_frame_shorter_than_the_window(border, expected):
    assert rank_filter([6, 1, 4], 11, border=border).tolist() == expected


@pytest.mark.parametrize("border", ["nearest", "reflect", "mirror", "constant"])
@pytest.mark.parametrize("window", range(1, 9))
def test_equals_scipy(border, window):
    rng = np.random.default_rng(window)
    for length in (1, 2, 3, window, window + 1, 40):
        samples = rng.integers(-5, 6, length)
        for rank in range(-window, window):
            # SciPy's two-dimensional path is right even when the window outgrows the signal.
            expected = ndimage.rank_filter(samples[None], rank, (1, window), mode=border, cval=3)
            ours = rank_filter(samples, window, rank=rank, border=border, cval=3)
            np.testing.assert_array_equal(ours, expected[0])


def test_the_default_is_scipys_median_across_chunks():
    samples = np.random.default_rng(0).integers(0, 4096, 20_000)
    expected = ndimage.median_filter(samples, 200, mode="nearest")
    np.testing.assert_array_equal(rank_filter(samples, 200), expected)


@pytest.mark.parametrize(("even", "expected"), [("upper", -91), ("lower", -100), ("mean", -96)])
def test_even_counts(even, expected):
    samples = np.array([-100, -91], dtype=np.int8)
    assert rank_filter(samples, 2, even=even, border="valid").tolist() == [expected]
    assert rank_filter(samples, 5, even=even, border="shrink").tolist() == [expected] * 2


def test_64_bits_stay_exact():
    top = 2**64 - 1
    assert rank_filter([top, top - 2, 1], 2, even="mean").tolist() == [top, top - 1, 2**63 - 1]
    assert rank_filter(np.uint64([1]), 3, border="constant", cval=top).tolist() == [top]


def test_memory_does_not_grow_with_window_times_length():
    samples = np.zeros(40_000, dtype=np.int64)
    tracemalloc.start()
    rank_filter(samples, 1001)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < samples.nbytes * 1001 / 10


@pytest.mark.parametrize(
    ("samples", "window", "options", "message"),
    [
        (SIGNAL, 0, {}, "--window 0"),
        (SIGNAL, 5, {"rank": 5}, "from -5 to 4"),
        (SIGNAL, 5, {"border": "wrap"}, "choose from nearest"),
        (SIGNAL, 5, {"rank": 0, "border": "shrink"}, "median only"),
        (SIGNAL, 4, {"rank": 0, "even": "mean"}, "median only"),
        (np.uint8([1]), 3, {"border": "constant", "cval": -1}, "does not fit uint8"),
        ([1j], 3, {}, "real numbers"),
        ([[1]], 3, {}, "dimension"),
    ],
)
def test_refusals(samples, window, options, message):
    with pytest.raises(Refusal, match=message):
        rank_filter(samples, window, **options)


@pytest.mark.parametrize("window", [4, 5])
def test_the_residual_is_the_centre_less_scipys_median(window):
    expected = (np.array(SIGNAL) - ndimage.median_filter(SIGNAL, window, mode="nearest")).tolist()
    assert rank_residual(np.uint8(SIGNAL), window).tolist() == expected
    assert rank_residual(np.float32(SIGNAL), window).tolist() == expected
    assert rank_residual(SIGNAL, window, border="valid").tolist() == expected[2 : 10 - window]


def test_a_residual_of_64_bits_is_exact():
    top = 2**64 - 1
    assert rank_residual([0, top, 0, top, top], 3).tolist() == [0, top, -top, 0, 0]
    assert rank_residual([top, top - 5, top], 3).tolist() == [0, -5, 0]
    assert rank_residual([1, 1], 3, rank=-1, border="constant", cval=9).tolist() == [-8, -8]


@pytest.mark.parametrize(("window", "first"), [(1, 0), (2, 4), (5, 4), (6, 8), (13, 12)])
def test_lanes_start_with_the_first_word_whose_windows_are_all_full(window, first):
    newest = rank_filter(np.arange(12), window, rank=-1, border="valid")
    assert in_lanes(newest, window, 4).tolist() == np.arange(first, 12).reshape(-1, 4).tolist()
