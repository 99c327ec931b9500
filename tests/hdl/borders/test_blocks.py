import pytest

from rankcore.golden.families import ICE40
from rankcore.hdl.borders.base import BorderSpec
from rankcore.hdl.borders.blocks import Blocks, HeldBlocks, InterpolatedBlocks


def test_the_last_sample_fills_up_a_short_block(run_stage):
    o = run_stage(Blocks(BorderSpec(4, 3, ICE40)), data=[1, 2, 3, 4], last=[0, 0, 0, 1])
    assert o["data"] == [1, 2, 3, 4, 4, 4]
    assert o["keep"] == [0, 0, 1, 0, 0, 1]
    assert o["real"] == [1, 1, 1, 1, 0, 0]
    assert o["last"] == [0, 0, 0, 0, 0, 1]


@pytest.mark.parametrize(
    ("kind", "expected"),
    [(HeldBlocks, [5, 5, 5, 7, 7, 7, 2, 2]), (InterpolatedBlocks, [5, 5, 5, 6, 7, 5, 3, 2])],
)
def test_medians_become_an_output_for_each_input(run_stage, kind, expected):
    medians = {"data": [0, 0, 5, 0, 0, 7, 0, 0, 2], "keep": [0, 0, 1] * 3}
    o = run_stage(kind(4, 3), **medians, real=[1] * 8 + [0], last=[0] * 8 + [1])
    assert o["data"] == expected
    assert o["last"] == [0] * 7 + [1]
