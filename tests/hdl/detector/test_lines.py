import dataclasses

import pytest

from rankcore.hdl.detector.lines import BothSides, Centre
from rankcore.hdl.stages.basic import Delay


@pytest.mark.parametrize("runtime", [False, True])
def test_the_lagging_side_is_the_leading_one_later(run_stage, window, cells, runtime):
    stage = BothSides(dataclasses.replace(window, runtime=runtime), 4)
    sides = run_stage(stage, data=cells, past_lag_start=[n >= 6 for n in range(30)])
    assert sides["leading"] == cells
    assert sides["lagging"][6:] == cells[:-6]


@pytest.mark.parametrize("runtime", [False, True])
def test_the_centre_comes_beside_the_results(run_stage, window, cells, runtime):
    stage = Centre(dataclasses.replace(window, runtime=runtime), Delay(3))
    found = run_stage(stage, data=cells, real=[1] * 30, past_reach=[n >= 4 for n in range(30)])
    assert found["data"][4:] == cells[:-4]
