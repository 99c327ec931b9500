import itertools
import math

import numpy as np
import pytest

from rankcore.golden import Cfar2dConfig, CfarConfig, Refusal, cfar_detect, cfar_scale, iq_cells
from rankcore.golden.iq import Law, Logarithm


@pytest.mark.parametrize("step", [0.001, 0.00106, 0.0235, 0.09, 0.091, 0.1, 0.25, 1, 3, 4.1, 500])
def test_the_logarithm_is_within_a_count_and_never_falls(step):
    log = Logarithm(step, 64)
    # A cell changes only where the cut mantissa does, so the ends of those steps are the extremes.
    # The mantissa's error is the same in every octave, so most octaves need only their ends.
    steps = 1 << log.mantissa_bits
    powers = set(range(1, 1100))
    for exponent in range(64):
        for mantissa in range(steps) if exponent == 63 or steps <= 32 else (0, 1, steps - 1):
            first = (steps + mantissa << exponent) // steps
            powers |= {first, max(first - 1, 1)}
    cells = [log.of(power) for power in sorted(powers)]
    exact = [10 * math.log10(power) / step for power in sorted(powers)]
    assert np.abs(np.subtract(cells, exact)).max() < 1
    assert min(np.diff(cells)) >= 0
    assert log.of(0) == 0


def test_the_laws_at_the_extremes():
    corner = np.array([-(2**31) * (1 + 1j), 2**31 - 1, 3 - 4j, 0])
    assert Law(32, "square").cells(corner).tolist() == [2**63, (2**31 - 1) ** 2, 25, 0]
    assert Law(32, "linear").cells(corner).tolist() == [3037000499, 2**31 - 1, 5, 0]
    assert Law(32, "log", 1).cells(corner).tolist() == [190, 187, 14, 0]
    laws = Law(16, "square"), Law(16, "linear"), Law(16, "log", 0.25), Law(1, "log", 50)
    assert [law.cell_width for law in laws] == [32, 16, 9, 1]


def test_a_detector_tests_the_cells_of_its_samples():
    samples = np.random.default_rng(0).integers(-8, 8, (60, 2)) @ [1, 1j]
    config = CfarConfig(width=4, iq=True, detector="linear", scale=1.2, signed=True)
    cells = np.floor(abs(samples)).astype(int)
    assert iq_cells(samples, config).tolist() == cells.tolist()
    plain = cfar_detect(cells, CfarConfig(width=4, detector="linear", scale=1.2))
    assert plain.detect.any()
    assert all(map(np.array_equal, cfar_detect(samples, config), plain))


@pytest.mark.parametrize(
    ("samples", "cause"), [([1, 2], "complex"), ([0.5j], "whole"), ([8j], "from -8 to 7")]
)
def test_samples_that_are_not_i_and_q_are_refused(samples, cause):
    with pytest.raises(Refusal, match=cause):
        cfar_detect(samples, CfarConfig(width=4, iq=True))


@pytest.mark.parametrize("kind", [CfarConfig, Cfar2dConfig])
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"width": 33}, "up to 32"),
        ({"detector": "log", "scale": 3}, "add --db-per-count"),
        ({"detector": "log", "db_per_count": 0.0009}, "at least 0.001"),
    ],
)
def test_options_that_iq_refuses(kind, options, cause):
    with pytest.raises(Refusal, match=cause):
        kind(iq=True, **options)


def test_the_offset_is_calibrated_for_whole_counts():
    """Steps of 1 dB move the rate by a factor of two each, so a wrong account of them shows."""
    power = np.random.default_rng(0).exponential(1e6, 200_000)
    cells = np.rint(10 * np.log10(power)).astype(int)
    for method, pfa in itertools.product(("os", "ca", "so"), (0.05, 0.03)):
        options = {"method": method, "detector": "log", "db_per_count": 1}
        config = CfarConfig(iq=True, pfa=pfa, runtime=True, **options)
        offset = config.factor.q
        rates = [config.rate_at_offset(offset + step) for step in (-1, 0, 1)]
        assert np.argmin(np.abs(np.subtract(rates, pfa))) == 1
        assert cfar_scale(config, pfa) == offset
        measured = cfar_detect(cells, CfarConfig(scale=offset, **options)).detect.mean()
        assert measured == pytest.approx(rates[1], rel=0.05)
