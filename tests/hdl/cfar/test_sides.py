import pytest

from rankcore.hdl.cfar.ranking import ReferenceRank
from rankcore.hdl.cfar.sides import ChooseSide, WholeSideAtEdges, side_ranks


@pytest.mark.parametrize(("greater", "noise"), [(True, [5, 6, 1, 2]), (False, [3, 4, 1, 2])])
def test_the_whole_side_wins_at_an_edge(run_stage, greater, noise):
    sides = {"leading": [3, 6, 1, 7], "lagging": [5, 4, 7, 2]}
    whole = {"leading_whole": [1, 1, 1, 0], "lagging_whole": [1, 1, 0, 1]}
    assert run_stage(ChooseSide(3, greater, edges=True), **sides, **whole)["noise"] == noise


@pytest.mark.parametrize(("leading", "lagging"), [(1, 1), (1, 0), (0, 1)])
def test_one_side_stands_in_for_both(run_stage, window, cells, leading, lagging):
    stage = WholeSideAtEdges(ReferenceRank(window, 2), side_ranks(window, 1))
    whole = {"leading_whole": [leading] * 30, "lagging_whole": [lagging] * 30}
    found = run_stage(stage, data=cells, past_lag_start=[1] * 30, **whole)
    used = [cells[n : n + 3] * lagging + cells[n + 6 : n + 9] * leading for n in range(22)]
    assert found["noise"][8:] == [sorted(each)[leading + lagging] for each in used]
