"""Work that is done on one sample at a time."""

from amaranth import Module, Signal

from ..base.stage import Stage, Transfer, Wrapper


class OneAtATime(Wrapper):
    """Takes no input until the last one has given its output."""

    def __init__(self, inner: Stage) -> None:
        super().__init__(inner, stalls=True)
        assert self.latency >= inner.spacing
        self.interval, self.spacing = self.latency, 1

    def build(self, m: Module, i: Transfer) -> Transfer:
        busy = Signal()
        free = ~busy | self.inner.o.valid
        m.d.comb += self.i.ready.eq(free & self.inner.i.ready)
        m.d.sync += busy.eq(~free | (i.valid & self.i.ready))
        return self.nest(m, "inner", self.inner, i.having(i.valid & free))
