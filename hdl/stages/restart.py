"""Run-time settings that change from frame to frame."""

from amaranth import Module, Mux, ResetInserter, Signal

from ..base.stage import Behind, Stage, Transfer, Wrapper
from ..parts.registers import register, reset_register


class OneFrameAtATime(Wrapper):
    """Lets frames through a stage singly, and resets it between them.

    A frame's first sample waits here for a clock, while its settings settle. After its last
    sample nothing more is taken until the frame has drained and the stage has been reset.
    """

    def __init__(self, inner: Stage) -> None:
        super().__init__(inner, stalls=True)
        #: High until a frame's first sample has been taken: when to read the settings.
        self.reading = Signal(name="reading")

    def longest_wait(self, behind: Behind) -> int:
        # The longest wait follows a frame's first sample. That settles and is offered, which hides
        # two clocks of the startup, and the stage sends its steps. After the last step, the next
        # sample waits out the interval; or, if the frame has ended, the drain and the reset.
        steps = self.inner.longest_wait(Behind()) - (self.interval - 1)
        return max(self.inner.startup, 2) + steps + max(self.latency + 1, self.interval - 1)

    def build(self, m: Module, i: Transfer) -> Transfer:
        valid = Signal()
        offering = Signal()
        fields = {
            name: Mux(offering, register(m, value, f"first_{name}", self.reading), value)
            for name, value in i.fields.items()
        }
        fed, ready, restarted = Transfer(valid, **fields), self.inner.i.ready, Module()
        o = self.nest(restarted, "inner", self.inner, fed)
        resetting = reset_register(m, o.valid & o.last, "resetting")
        m.submodules.restarted = ResetInserter(resetting)(restarted)
        with m.FSM(name="frame"):
            with m.State("read"):
                m.d.comb += [self.reading.eq(1), self.i.ready.eq(1)]
                with m.If(i.valid):
                    m.next = "settle"
            with m.State("settle"):
                m.d.sync += offering.eq(1)
                m.next = "flow"
            with m.State("flow"):
                m.d.comb += [valid.eq(offering | i.valid), self.i.ready.eq(ready & ~offering)]
                with m.If(valid & ready):
                    m.d.sync += offering.eq(0)
                    with m.If(fed.last):
                        m.next = "drain"
            with m.State("drain"):
                with m.If(resetting):
                    m.next = "read"
        return o
