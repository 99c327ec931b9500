from rankcore.hdl.stages.listing import Listing


def test_detections_and_last_cells_stay_and_the_index_wraps(run_stage):
    stage = Listing({"data": 4, "detect": 1, "last": 1}, index_bits=2)
    detect, last = [0, 1, 0, 0, 1, 0, 1, 0, 0], [0, 0, 0, 0, 0, 1, 1, 0, 1]
    found = run_stage(stage, data=range(9), detect=detect, last=last)
    assert (found["data"], found["index"]) == ([1, 4, 5, 6, 8], [1, 0, 1, 0, 1])
