from rankcore.hdl.cfar.peaks import Peaks
from rankcore.hdl.stages.basic import Delay


def test_a_flat_top_counts_once_and_a_shoulder_never(run_stage, window):
    cells = [5, 1, 3, 3, 2, 4, 4, 6, 0, 7] + [9] * 4
    marks = {"begun": [0] + [1] * 13, "leading_whole": [1] * 10 + [0] * 4, "rising": [1] * 14}
    found = run_stage(Peaks(window, Delay(3)), data=cells, **marks)
    assert found["peak"][4:] == [1, 0, 0, 1, 0, 0, 0, 1, 0, 1]
