"""Stages for a core that takes one word in `pace` clocks, and has no other back-pressure within."""

from collections.abc import Sequence

from amaranth import Const, Module

from ..base.pipeline import Pipeline
from ..base.stage import Fields, Stage, Transfer
from ..parts.paced import rested
from ..parts.registers import reset_register, wire


class Throttle(Stage):
    """Lets transfers pass at least `pace` clocks apart. It has no latency.

    The ready of a `bare` core is its port, so it is low in reset and for one clock after.
    """

    in_step = False

    def __init__(self, fields: Fields, pace: int, bare: bool, lead: int = 0) -> None:
        """Its source takes `lead` clocks from seeing the ready to a transfer, and loses no time."""
        assert lead < pace
        self.interval, self.lead, self._bare = pace, lead, bare
        self.startup = int(bare)
        super().__init__(fields, fields, 0, stalls=True, waits=True)

    def build(self, m: Module, i: Transfer) -> Transfer:
        taken = wire(m, i.valid & self.i.ready, "taken")
        awake = reset_register(m, Const(1), "awake") if self._bare else 1
        free = rested(m, taken, self.interval - self.lead, "free")
        m.d.comb += self.i.ready.eq(free & self.o.ready & awake)
        return i.having(taken)


class PacedPipeline(Pipeline):
    """A `Pipeline` whose transfers come at least `pace` clocks apart.

    A field that travels beside a stage then needs a register for each pace, not for each clock.
    """

    def __init__(
        self, pace: int, takes: Fields, gives: Sequence[str], /, **stages: Stage | None
    ) -> None:
        self._pace = pace
        super().__init__(takes, gives, **stages)


class AlwaysReady(Stage):
    """A stage that could stall, where the pace is too slow for that to happen."""

    def __init__(self, inner: Stage) -> None:
        self._inner = inner
        super().__init__(inner.takes, inner.gives, inner.latency, settings=inner.settings)

    def build(self, m: Module, i: Transfer) -> Transfer:
        return self.nest(m, "inner", self._inner, i)
