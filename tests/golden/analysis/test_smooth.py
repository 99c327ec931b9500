import numpy as np
import pytest
from scipy import ndimage

from rankcore.golden.analysis.smooth import double_smooth, smooth


@pytest.mark.parametrize("window", [1, 3, 4, 9])
def test_it_equals_the_formula_built_from_scipy(window):
    def reference(x):
        medians = ndimage.median_filter(x, window, mode="nearest")
        return ndimage.convolve1d(medians, [0.25, 0.5, 0.25], mode="nearest")

    signal = np.random.default_rng(0).integers(256, size=200).astype(np.uint8)
    once = reference(signal.astype(float))
    assert np.allclose(smooth(signal, window), once)
    assert np.allclose(double_smooth(signal, window), once + reference(signal - once))


def test_the_second_smoothing_restores_a_curve_but_not_a_spike():
    curve = np.sin(np.arange(200) / 8)
    errors = [np.abs(apply(curve) - curve)[5:-5].mean() for apply in (smooth, double_smooth)]
    assert errors[1] < errors[0] / 3
    assert not double_smooth([0, 0, 0, 90, 0, 0]).any()
