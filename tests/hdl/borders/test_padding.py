import pytest

from rankcore.golden.families import ICE40
from rankcore.hdl.borders.base import BorderSpec
from rankcore.hdl.borders.padding import Constant, Nearest, Shrink, Valid

FRAMES = {"data": [1, 2, 3, 4, 5, 6], "last": [0, 0, 0, 0, 1, 1]}


def test_valid_keeps_the_full_windows_of_each_frame(run_stage):
    o = run_stage(Valid(BorderSpec(4, 4, ICE40)), **FRAMES)
    assert o == {**FRAMES, "keep": [0, 0, 0, 1, 1, 0]}


@pytest.mark.parametrize("runtime", [False, True])
def test_nearest_repeats_the_ends(run_stage, runtime):
    settings = {"window": 4, "before": 2, "after": 1} if runtime else {}
    o = run_stage(
        Nearest(BorderSpec(4, 7 if runtime else 4, ICE40, runtime)), settings=settings, **FRAMES
    )
    assert o["data"] == [1, 1, 1, 2, 3, 4, 5, 5, 6, 6, 6, 6]
    assert o["real"] == [0, 0, 1, 1, 1, 1, 1, 0, 0, 0, 1, 0]
    assert o["keep"] == [0, 0, 0, 1, 1, 1, 1, 1, 0, 0, 0, 1]
    assert o["last"] == [0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 1]


def test_constant_pads_with_its_fill(run_stage):
    o = run_stage(Constant(BorderSpec(4, 4, ICE40), fill=9), **FRAMES)
    assert o["data"] == [9, 9, 1, 2, 3, 4, 5, 9, 9, 9, 6, 9]


def test_shrink_pads_with_both_extremes_and_marks_odd_counts(run_stage):
    o = run_stage(Shrink(BorderSpec(4, 5, ICE40)), data=[1, 2, 3, 4, 5], last=[0, 0, 0, 0, 1])
    assert o["data"] == [0, 15, 1, 2, 3, 4, 5, 15, 0]
    assert o["odd"][4:] == [1, 0, 1, 0, 1]


def test_each_channel_gets_its_own_ends_and_a_short_round_is_filled_up(run_stage):
    border = Nearest(BorderSpec(4, 3, ICE40, channels=2))
    o = run_stage(border, data=[1, 2, 3, 4, 5], last=[0, 0, 0, 1, 1])
    assert o["data"] == [1, 2, 1, 2, 3, 4, 3, 4] + [5, 0] * 3
    assert o["keep"] == [0, 0, 0, 0, 1, 1, 1, 1, 0, 0, 0, 0, 1, 1]
    assert o["last"] == [0] * 7 + [1] + [0] * 5 + [1]
