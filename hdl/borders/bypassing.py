"""Borders whose outer outputs do not come from the engine: `pass` and `hold`."""

from amaranth import Module, Mux, Signal, Value

from ..base.stage import Behind, Stage, Transfer, Wrapper
from ..parts.counters import fill_counter
from ..parts.registers import reset_register, valid_chain, wire
from .base import Border, Flow
from .padding import Nearest
from .rounds import closes_round


class Pass(Nearest):
    """Marks each window with any padding as `raw`, so that its output is its centre sample.

    It still pads like `nearest`, since those steps move the last inputs to the window's centre.
    """

    marks = ("raw",)

    def feed(self, m: Module, i: Transfer, flow: Flow) -> tuple[Transfer, Value]:
        o, under_way = super().feed(m, i, flow)
        counted = closes_round(o) & (o.real | o.last)
        full = fill_counter(m, self.extent[0], counted, "sample_fill", restart=o.last)
        return o.having(raw=~(full & o.real)), under_way


class Hold(Border):
    """Repeats the results of the first and the last full window, for the outputs beyond them.

    It counts the inputs that still lack an output, and sends a `repeat` step for each: after the
    first full window for the frame's start, and after the frame for its end.
    """

    clocks = 1
    marks = ("raw", "repeat")

    @property
    def waiting_rounds(self) -> int:
        return self.spec.window  # No output is known before the first window is full.

    def longest_wait(self, behind: Behind) -> int:
        spec = self.spec
        # A repeat skips a slow engine, but still waits for the step before it to leave this stage.
        clocks = 2 if spec.paced and not spec.spaced else behind.interval
        return super().longest_wait(behind) + (spec.window - 1) * spec.channels * clocks

    def feed(self, m: Module, i: Transfer, flow: Flow) -> tuple[Transfer, Value]:
        (step, ready, rounds), (window, _, after) = flow, self.extent
        due = Signal(range(self.spec.window + 1))
        filled = Signal()
        ended = Signal()
        repeating = wire(m, ended | (filled & (due != after)), "repeating")
        full = filled | (due == window - 1)
        last = Mux(repeating, ended & (due == 1), i.last & full & (due == 0))
        valid = step & (repeating | i.valid)
        m.d.comb += ready.eq(step & ~repeating)
        with m.If(valid & rounds.closing):
            with m.If(repeating):
                m.d.sync += due.eq(due - 1)
            with m.Else():
                m.d.sync += [due.eq(due + ~full), filled.eq(full), ended.eq(i.last)]
            with m.If(last):
                m.d.sync += [filled.eq(0), ended.eq(0)]
        o = rounds.counted(i.having(valid, last=last, repeat=repeating, raw=repeating & ~filled))
        o = o.having(keep=valid & (repeating | full)).later(m, "held", strobes=["keep"])
        return o, o.valid


class Skip(Wrapper):
    """Lets the steps that are marked `repeat` go past an engine without moving its window."""

    def __init__(self, engine: Stage) -> None:
        super().__init__(engine, takes={"repeat": 1})

    def build(self, m: Module, i: Transfer) -> Transfer:
        o = self.through(m, i.having(i.valid & ~i.repeat))
        if self.interval == 1:
            return o.having(valid_chain(m, i.valid, self.latency, "step")[-1])
        return o.having(o.valid | reset_register(m, i.valid & i.repeat, "skipped"))
