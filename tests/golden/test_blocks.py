import numpy as np
import pytest

from rankcore.golden import Refusal, block_filter

SIGNAL = [9, 1, 5, 7, 0, 8, 3, 2]  # Blocks 9 1 5, then 7 0 8, then 3 2 and a repeated 2.


@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        ("decimate", [5, 7, 2]),
        ("hold", [5, 5, 5, 7, 7, 7, 2, 2]),
        ("linear", [5, 5, 5, 6, 7, 5, 3, 2]),
    ],
)
def test_each_mode(mode, expected):
    assert block_filter(SIGNAL, 3, mode).tolist() == expected


@pytest.mark.parametrize("window", [1, 4, 7])
def test_lines_are_numpys_rounded_down(window):
    samples = np.random.default_rng(window).integers(-100, 100, 9 * window)
    medians = np.sort(samples.reshape(9, window))[:, window // 2]
    line = np.interp(np.arange(len(samples)), np.arange(9) * window + window // 2, medians)
    np.testing.assert_array_equal(block_filter(samples, window, "linear"), np.floor(line + 1e-9))
    np.testing.assert_allclose(block_filter(samples.astype(float), window, "linear"), line)


def test_64_bits_stay_exact():
    top = 2**64 - 1
    assert block_filter([0, 0, top, top], 2, "linear").tolist() == [0, 0, top // 2, top]


def test_an_unknown_mode_is_refused():
    with pytest.raises(Refusal, match="choose from"):
        block_filter(SIGNAL, 3, "cubic")
