from rankcore.golden.engines import RankSpec
from rankcore.hdl.borders.base import BorderSpec
from rankcore.hdl.borders.bypassing import Hold, Originals, Pass, Restore, Skip
from rankcore.hdl.engines import make_engine
from rankcore.hdl.pipeline import Pipeline
from rankcore.hdl.stage import STROBE
from rankcore.hdl.stages.basic import Delay

FRAMES = {"data": [1, 2, 3, 4, 5], "last": [0, 0, 0, 1, 1]}


def test_pass_marks_the_windows_that_hold_padding(run_stage):
    o = run_stage(Pass(BorderSpec(4, 3)), **FRAMES)
    assert [raw for raw, keep in zip(o["raw"], o["keep"], strict=True) if keep] == [1, 0, 0, 1, 1]


def test_hold_repeats_the_outer_results_and_passes_a_short_frame(run_stage):
    o = run_stage(Hold(BorderSpec(4, 3)), **FRAMES)
    assert o["repeat"] == [0, 0, 0, 1, 0, 1, 0, 1]
    assert o["keep"] == [0, 0, 1, 1, 1, 1, 0, 1]
    assert o["raw"] == [0, 0, 0, 0, 0, 0, 0, 1]
    assert o["last"] == [0, 0, 0, 0, 0, 1, 0, 1]


def test_a_skipped_step_does_not_move_the_window(run_stage):
    greatest = Skip(make_engine("systolic", RankSpec(4, 2, (1,))))
    o = run_stage(greatest, data=[3, 7, 15, 2, 1], repeat=[0, 0, 1, 0, 0])
    assert o["data"][3:] == [7, 2]


def test_originals_come_in_order_beside_the_outputs(run_stage):
    fields = {"data": 4, "keep": STROBE}
    stage = Originals(Pipeline(fields, list(fields), delay=Delay(2)), 4, 3)
    o = run_stage(stage, data=[9, 1, 2, 3, 9], real=[0, 1, 1, 1, 0], keep=[0, 0, 1, 1, 1])
    assert o["original"][2:] == [1, 2, 3]


def test_restore_takes_the_original_where_marked(run_stage):
    assert run_stage(Restore(4), data=[1, 2], original=[8, 9], raw=[0, 1]) == {"data": [1, 9]}
