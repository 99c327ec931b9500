from rankcore.hdl.stages.basic import Keep


def test_keep_drops_what_is_not_marked(run_stage):
    assert run_stage(Keep({"data": 4}), data=[1, 2, 3], keep=[1, 0, 1]) == {"data": [1, 3]}
