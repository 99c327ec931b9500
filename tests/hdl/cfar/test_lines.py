import dataclasses

import pytest

from rankcore.hdl.base.pipeline import Pipeline
from rankcore.hdl.cfar.lines import BothSides, Centre, Drain
from rankcore.hdl.stages.basic import Delay, Keep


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


@pytest.mark.parametrize("gaps", [0, 0.6])
def test_frames_drain_with_no_further_input(run_stage, window, cells, gaps):
    lengths, drain = [9, 1, 1, 3, 5, 4, 7], Drain(window, Delay(2))
    last = [n == length - 1 for length in lengths for n in range(length)]
    keep = [n >= 4 for length in lengths for n in range(length)]
    fields = {"data": 4, "last": 1}
    stage = Pipeline(drain.takes, list(fields), drain=drain, keep=Keep(fields))
    assert run_stage(stage, gaps, data=cells, last=last, keep=keep) == {"data": cells, "last": last}
