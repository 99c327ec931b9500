import pytest

from rankcore.hdl.cfar.means import AddSides, Divide, LeadingChange, RunningSums


def test_a_side_changes_by_what_enters_less_what_leaves(run_stage, window, cells):
    found = run_stage(LeadingChange(window), data=cells, past_train=[n >= 3 for n in range(30)])
    assert found["data"] == [(a - b) % 32 for a, b in zip(cells, [0] * 3 + cells, strict=False)]
    assert found["older"][3:] == cells[:-3]


@pytest.mark.parametrize(
    ("together", "sums"),
    [
        (False, {"leading": [5, 9, 7, 1], "lagging": [0, 3, 4, 0]}),
        (True, {"noise": [5, 12, 11, 1]}),
    ],
)
def test_sums_restart_with_each_frame(run_stage, window, together, sums):
    changes = {"leading": [5, 4, -2, 1], "lagging": [9, 3, 1, 9]}
    marks = {"begun": [0, 1, 1, 0], "past_lag_start": [0, 1, 1, 0]}
    assert run_stage(RunningSums(window, together), **changes, **marks) == sums


def test_a_whole_side_counts_twice_at_an_edge(run_stage):
    whole = {"leading_whole": [1, 1, 0], "lagging_whole": [1, 0, 1]}
    assert run_stage(AddSides(3), leading=[7] * 3, lagging=[2] * 3, **whole)["noise"] == [9, 14, 4]


def test_a_mean_is_rounded_down(run_stage, window):
    assert run_stage(Divide(window, sides=2), noise=range(91))["noise"] == [
        n // 6 for n in range(91)
    ]
