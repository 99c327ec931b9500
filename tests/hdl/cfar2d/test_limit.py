import numpy as np
import pytest

from rankcore.golden.cfar_factor import FixedPoint, cheapest
from rankcore.golden.families import FAMILIES
from rankcore.hdl.cfar.threshold import Rule
from rankcore.hdl.cfar2d.limit import Limit, limit_function

ICE40 = FAMILIES["ice40"]


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("width", [1, 7, 16])
def test_the_reciprocal_is_exact_for_every_cell(width, signed):
    cells = np.arange(1 << width).astype(object)
    for factor in (1e-6, 0.3, 1, 1.5, 3.42578, 7.3, 8, 1000.5, 1e15):
        q, frac = fixed = cheapest(factor, stated=True)
        exact = -(-(cells - (signed << width - 1) << frac) // q)
        assert np.array_equal(limit_function(Rule(width, fixed, ICE40, signed)).of(cells), exact)


@pytest.mark.parametrize(
    ("factor", "signed", "log", "lead", "bits"),
    [
        (FixedPoint(21, 2), False, False, 5, 2),
        (FixedPoint(21, 2), True, False, 1, 3),
        (FixedPoint(4, 0), False, False, 0, 3),
        (FixedPoint(5, 4), False, False, 1, 5),
        (FixedPoint(5, 4), True, False, 0, 5),
        (FixedPoint(9, 0), False, True, 2, 3),
        (FixedPoint(9, 0), True, True, 0, 5),
    ],
)
def test_every_pair_of_cell_and_reference(run_stage, factor, signed, log, lead, bits):
    cell, reference = np.indices((16, 16)).reshape(2, -1)
    stage = Limit(Rule(4, factor, ICE40, signed, log), 1, lead)
    early, late = np.pad(cell, (0, lead)), np.pad(reference, (lead, 0))
    o = run_stage(stage, cell=early, column=late, known=np.arange(len(late)) >= lead)
    cell, reference = cell - 8 * signed, reference - 8 * signed
    beats = cell << factor.frac > (reference + factor.q if log else reference * factor.q)
    assert np.array_equal(np.less(o["column"], o["threshold"])[lead:], beats)
    assert (stage.bits, o["threshold"][:lead]) == (bits, [0] * lead)
