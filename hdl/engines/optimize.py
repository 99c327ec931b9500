"""What `--optimize` and `--latency` ask of a core's hardware."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from amaranth import Module, ResetSignal

from ...golden.configs.optimize import OptimizeConfig
from ...golden.errors import Refusal
from ..base.stage import Stage, Transfer

_Plan = TypeVar("_Plan")
_Stage = TypeVar("_Stage", bound=Stage)


def first_within(
    latency: int | None, plans: Iterable[_Plan], make: Callable[[_Plan], _Stage]
) -> tuple[_Plan, _Stage]:
    """The first of `plans` whose hardware takes at most `latency` clocks, and that hardware."""
    too_slow = []
    for plan in plans:
        stage = make(plan)
        if latency is None or stage.latency <= latency:
            return plan, stage
        too_slow.append(stage.latency)
    raise Refusal(
        f"--latency {latency} is out of reach with these options: give --latency {min(too_slow)}"
    )


class ReadyPort(Stage):
    """A ready that is low only in reset, for stages that never refuse a sample."""

    def __init__(self) -> None:
        super().__init__({}, {}, 0, stalls=True)

    def build(self, m: Module, i: Transfer) -> Transfer:
        # A register here would stay low for a clock after reset, and so need a gate on `valid`.
        m.d.comb += self.i.ready.eq(~ResetSignal(allow_reset_less=True))
        return i


def ready_port(config: OptimizeConfig, behind: Stage) -> Stage | None:
    """The stage that gives a bare core its `i_ready` under `--optimize`, if those `behind` do not.

    The ports then stay the same whichever engine is picked.
    """
    return ReadyPort() if config.optimize and not (config.framed or behind.stalls) else None
