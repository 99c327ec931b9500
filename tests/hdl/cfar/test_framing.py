from rankcore.hdl.cfar.framing import Flush, Gapless, Replay


def test_fillers_follow_each_frame(run_stage, window):
    steps = run_stage(Flush(window), data=[1, 2, 3], last=[0, 1, 1])
    assert steps["real"] == [1, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0]
    assert steps["final"] == steps["last"] == [0] * 5 + [1] + [0] * 4 + [1]
    assert [steps["data"][n] for n in (0, 1, 6)] == [1, 2, 3]


def test_a_long_frame_is_replayed_as_circles(run_stage, window):
    steps = run_stage(Replay(window, max_frame=3), data=[1, 2, 3, 4], last=[0, 0, 0, 1])
    assert steps["data"] == [3, 1, 2, 3, 1, 2, 3, 1, 2, 3, 1] + [4] * 9
    assert steps["final"] == [0] * 10 + [1] + [0] * 8 + [1]
    assert steps["last"] == [0] * 19 + [1]


def test_a_start_discards_the_open_circle(run_stage, window):
    stage = Replay(window, max_frame=4, restarts=True)
    steps = run_stage(stage, data=[1, 2, 3, 4], last=[0, 0, 0, 1], start=[1, 0, 1, 0])
    assert steps["data"] == [3, 4] * 5


def test_without_fillers_the_last_cell_is_the_final_step(run_stage, window):
    steps = run_stage(Gapless(window), data=[1, 2, 3], last=[0, 1, 1])
    assert (steps["data"], steps["final"]) == ([1, 2, 3], [0, 1, 1])
