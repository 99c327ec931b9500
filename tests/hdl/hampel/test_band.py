import itertools
from fractions import Fraction

import pytest

from rankcore.golden.cfar_factor import FixedPoint
from rankcore.golden.families import ICE40
from rankcore.hdl.hampel.band import Band, CentreSample


@pytest.mark.parametrize("reciprocal", [FixedPoint(115, 9), FixedPoint(1, 1), FixedPoint(13, 1)])
def test_the_band_holds_what_is_nearer_than_the_scaled_distance(run_stage, reciprocal):
    pairs = list(itertools.product(range(8), repeat=2))
    medians, centres = zip(*pairs, strict=True)
    given = run_stage(Band(3, reciprocal, 2, ICE40), data=medians, centre=centres, full=[1] * 64)
    for n, (median, centre) in enumerate(pairs):
        band = {name: values[n] for name, values in given.items()}
        assert band["far"] == (abs(centre - median) > 2)
        if centre != median:
            inside = range(
                0 if band["open_low"] else band["low"], 8 * band["open_high"] or band["high"]
            )
            radius = abs(centre - median) * Fraction(reciprocal.value)
            assert list(inside) == [s for s in range(8) if abs(s - median) < radius]


def test_the_centre_is_so_many_steps_back(run_stage):
    assert run_stage(CentreSample(4, 2, ICE40), sample=[3, 1, 4, 1, 5])["centre"][2:] == [3, 1, 4]
