import pytest

from rankcore.hdl.cfar.ranking import ReferenceRank


@pytest.mark.parametrize("rank", [0, 3, 5])
def test_the_guards_and_the_centre_are_not_ranked(run_stage, window, cells, rank):
    found = run_stage(ReferenceRank(window, rank), data=cells)
    ranked = [sorted(cells[n : n + 3] + cells[n + 6 : n + 9])[rank] for n in range(22)]
    assert found["noise"][8:] == ranked
    assert found["older"][8:] == cells[4:-4]
