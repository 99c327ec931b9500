import pytest

from rankcore.golden import CfarConfig, Refusal
from rankcore.golden.cfar_plan import Plan
from rankcore.golden.cfar_rates import METHODS


@pytest.mark.parametrize("method", [*METHODS, "any"])
@pytest.mark.parametrize("no_noise", [False, True])
def test_the_pace_never_exceeds_the_interval(method, no_noise):
    options = {"method": method, "no_noise": no_noise, "runtime": True, "scale": 5, "width": 16}
    for interval in (*range(1, 40), 10**9):
        plan = CfarConfig(train=32, interval=interval, **options).plan
        assert plan.pace <= min(interval, 80)
        assert plan.pace > plan.depth or "rings" not in (plan.counting, plan.pooled, plan.side)


def test_each_interval_gets_the_form_that_suits_the_chip():
    def plan(**options):
        return CfarConfig(train=32, width=16, **options).plan

    assert plan(no_noise=True, interval=40) == Plan(40, 32, counting="rams")
    assert plan(no_noise=True, interval=8, family="xilinx") == Plan(8, 7, counting="rings")
    assert plan(no_noise=True, interval=18) == Plan(18, 16, counting="rams")
    assert plan(interval=8) == Plan(8, 7, pooled="rings")
    assert plan(interval=8, family="xilinx") == Plan(8, pooled="pipeheap")
    assert plan(interval=100) == Plan(71, pooled="heap")
    assert plan(interval=3) == Plan()


def test_an_interval_lifts_the_limit_on_the_window():
    with pytest.raises(Refusal, match="an --interval from 4"):
        CfarConfig(train=1024, guard=1024, interval=3)
    assert CfarConfig(train=1024, guard=1024, interval=4).plan.pooled == "rings"
    assert CfarConfig(train=1, guard=1024, interval=4).plan.pooled == "rings"
