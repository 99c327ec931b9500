import math

import numpy as np
import pytest
from scipy import integrate, stats

from rankcore.golden.cfar import estimate
from rankcore.golden.cfar_rates import MEANS, RANKED, power_factor


@pytest.mark.parametrize(
    ("cells", "k", "pfa", "factor"),
    [
        (8, 6, 1e-6, 46.6973),
        (32, 24, 1e-6, 14.3985),
        (64, 48, 1e-6, 11.9802),
        (20, 15, 1e-3, 6.8554),
    ],
)
def test_known_factors_of_os(cells, k, pfa, factor):
    assert power_factor("os", cells // 2, k, pfa) == pytest.approx(factor, abs=5e-5)


def test_the_factor_of_ca_multiplies_the_mean():
    assert power_factor("ca", 16, 0, 1e-4) == pytest.approx(32 * (1e4 ** (1 / 32) - 1))


@pytest.mark.parametrize(("train", "k"), [(1, 1), (5, 2), (16, 12), (200, 150)])
@pytest.mark.parametrize("method", ["osgo", "osso", "go", "so"])
def test_the_closed_forms_of_two_sides_agree_with_quadrature(method, train, k):
    def side_below(z):
        if method in RANKED:
            return stats.beta.cdf(-np.expm1(-z), k, train - k + 1)
        return stats.gamma.cdf(z * train, train)

    factor = power_factor(method, train, k, 1e-8)
    cell = np.linspace(0, 60, 6001)
    below = side_below(cell / factor)
    chosen_below = below**2 if method.endswith("go") else below * (2 - below)
    assert integrate.simpson(np.exp(-cell) * chosen_below, x=cell) == pytest.approx(1e-8, rel=1e-5)


@pytest.mark.parametrize("pfa", [0.5, 1e-3, 1e-12])
@pytest.mark.parametrize("detector", ["linear", "log"])
@pytest.mark.parametrize(("mean", "ranked"), [("go", "osgo"), ("so", "osso")])
def test_the_mean_of_one_cell_is_its_rank(mean, ranked, detector, pfa):
    exact = power_factor(ranked, 1, 1, pfa)
    assert power_factor(mean, 1, 1, pfa, detector) == pytest.approx(exact, rel=2e-4)


@pytest.mark.parametrize("train", [2, 7, 40])
@pytest.mark.parametrize("method", MEANS)
@pytest.mark.parametrize(
    ("detector", "forth", "back"), [("linear", np.sqrt, np.square), ("log", np.log, np.exp)]
)
def test_means_of_magnitudes_and_logarithms_meet_their_rate(detector, forth, back, method, train):
    sides = forth(np.random.default_rng(0).exponential(size=(2, 400_000 // train, train)))
    thresholds = power_factor(method, train, 0, 1e-2, detector) * back(estimate(*sides, method, 0))
    assert np.exp(-thresholds).mean() == pytest.approx(1e-2, rel=0.03)


def test_a_long_mean_of_magnitudes_nears_the_fixed_threshold():
    fixed = -math.log(1e-6) * 4 / math.pi
    assert fixed < power_factor("ca", 1024, 0, 1e-6, "linear") < 1.005 * fixed
