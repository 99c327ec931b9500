import pytest

from rankcore.hdl.cfar.window import Position


@pytest.mark.parametrize(
    ("edge", "keep", "tested"),
    [
        ("skip", "00001111111111", "00000000110000"),
        ("side", "00001111111111", "11111111111111"),
        ("wrap", "00000000111111", "11111111111111"),
    ],
)
def test_each_frame_is_marked_afresh(run_stage, window, edge, keep, tested):
    real, final = [1] * 10 + [0] * 4, [0] * 13 + [1]
    marks = run_stage(Position(window, edge), real=real * 2, final=final * 2)
    assert marks["keep"] == [int(bit) for bit in keep * 2]
    assert marks["tested"] == [int(bit) for bit in tested * 2]
    for name, age in {"begun": 1, "past_train": 3, "past_lag_start": 6}.items():
        assert marks[name] == [step >= age for step in range(14)] * 2
