from rankcore.hdl.stages.basic import Keep, sign_flipper


def test_flipping_the_sign_keeps_the_order_in_every_lane(run_stage):
    assert sign_flipper(4, signed=False) is None
    assert run_stage(sign_flipper(4, True, lanes=2), data=[0x7_8, 0x0_F])["data"] == [0xF_0, 0x8_7]


def test_keep_drops_what_is_not_marked(run_stage):
    assert run_stage(Keep({"data": 4}), data=[1, 2, 3], keep=[1, 0, 1]) == {"data": [1, 3]}
