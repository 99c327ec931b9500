import pytest

from rankcore.golden.engines import RankSpec
from rankcore.golden.formats import SampleFormat
from rankcore.hdl.base.pipeline import Pipeline
from rankcore.hdl.engines import make_engine
from rankcore.hdl.stages.basic import Delay, Keep
from rankcore.hdl.stages.order import ToKeys

pytestmark = pytest.mark.filterwarnings("ignore::amaranth.hdl.UnusedElaboratable")


def flip_sign():
    return ToKeys(SampleFormat(4, signed=True), lanes=1, descending=False)


def test_fields_that_a_stage_does_not_touch_travel_beside_it(run_stage):
    stages = Pipeline(
        {"data": 4, "tag": 3}, ["data", "tag"], a=Delay(2), none=None, b=flip_sign(), c=Delay(1)
    )
    assert stages.latency == 3
    assert run_stage(stages, data=[1, 9, 2], tag=[5, 6, 7]) == {
        "data": [9, 1, 10],
        "tag": [5, 6, 7],
    }


def test_they_wait_beside_a_slow_stage(run_stage):
    slow = make_engine("comparator", RankSpec(4, 1, (0,)))
    stages = Pipeline({"data": 4, "tag": 3}, ["data", "tag"], slow=slow, late=Delay(2))
    assert (stages.interval, stages.latency, stages.stalls) == (5, 7, True)
    assert run_stage(stages, data=[3, 1, 2], tag=[5, 6, 7]) == {"data": [3, 1, 2], "tag": [5, 6, 7]}


def test_a_missing_or_narrower_field_is_refused():
    for takes in ({"sample": 4}, {"data": 3}):
        with pytest.raises(TypeError, match="stage 'flip' takes 'data'"):
            Pipeline(takes, ["data"], flip=flip_sign())


def test_no_field_travels_beside_a_stage_that_drops_transfers():
    with pytest.raises(TypeError, match="stage 'late' takes 'tag'"):
        Pipeline(
            {"data": 4, "keep": 1, "tag": 4},
            ["tag"],
            keep=Keep({"data": 4}),
            late=Keep({"tag": 4}),
        )


def test_a_stage_that_cannot_wait_cannot_feed_one_that_stalls(run_stage):
    slow = make_engine("comparator", RankSpec(4, 1, (0,)))
    with pytest.raises(TypeError, match="'early' cannot wait"):
        run_stage(Pipeline({"data": 4}, ["data"], early=Delay(), slow=slow), data=[1])
