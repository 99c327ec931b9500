from rankcore.golden.engines import RankSpec
from rankcore.golden.families import ICE40
from rankcore.hdl.base.pipeline import Pipeline
from rankcore.hdl.borders.base import BorderSpec
from rankcore.hdl.borders.padding import Valid
from rankcore.hdl.engines import make_engine
from rankcore.hdl.stages.restart import OneFrameAtATime


def test_each_frame_meets_a_stage_that_has_been_reset(run_stage):
    border, engine = Valid(BorderSpec(4, 2, ICE40)), make_engine("systolic", RankSpec(4, 2, (1,)))
    inner = Pipeline(border.takes, ["data", "full", "last"], border=border, engine=engine)
    last = [0, 0, 1, 1, 0, 1]
    o = run_stage(OneFrameAtATime(inner), data=[4, 9, 2, 15, 3, 1], last=last)
    assert (o["full"], o["last"]) == ([0, 1, 1, 0, 0, 1], last)
    assert [o["data"][n] for n in (1, 2, 5)] == [9, 9, 3]
