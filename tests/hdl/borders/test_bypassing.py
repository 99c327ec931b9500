from rankcore.golden.engines import RankSpec
from rankcore.golden.families import ICE40
from rankcore.hdl.borders.base import BorderSpec
from rankcore.hdl.borders.bypassing import Hold, Pass, Skip
from rankcore.hdl.engines import make_engine

FRAMES = {"data": [1, 2, 3, 4, 5], "last": [0, 0, 0, 1, 1]}


def test_pass_marks_the_windows_that_hold_padding(run_stage):
    o = run_stage(Pass(BorderSpec(4, 3, ICE40)), **FRAMES)
    assert [raw for raw, keep in zip(o["raw"], o["keep"], strict=True) if keep] == [1, 0, 0, 1, 1]


def test_hold_repeats_the_outer_results_and_passes_a_short_frame(run_stage):
    o = run_stage(Hold(BorderSpec(4, 3, ICE40)), **FRAMES)
    assert o["repeat"] == [0, 0, 0, 1, 0, 1, 0, 1]
    assert o["keep"] == [0, 0, 1, 1, 1, 1, 0, 1]
    assert o["raw"] == [0, 0, 0, 0, 0, 0, 0, 1]
    assert o["last"] == [0, 0, 0, 0, 0, 1, 0, 1]


def test_a_skipped_step_does_not_move_the_window(run_stage):
    greatest = Skip(make_engine("systolic", RankSpec(4, 2, (1,))))
    o = run_stage(greatest, data=[3, 7, 15, 2, 1], repeat=[0, 0, 1, 0, 0])
    assert o["data"][3:] == [7, 2]
