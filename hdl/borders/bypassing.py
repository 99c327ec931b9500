"""Borders whose outer outputs do not come from the engine: `pass` and `hold`."""

from amaranth import Module, Mux, Signal, Value

from ..parts.counters import fill_counter
from ..parts.memory import queue
from ..parts.registers import reset_register, valid_chain, wire
from ..stage import Stage, Transfer, Wrapper
from .base import Border
from .padding import Nearest


class Pass(Nearest):
    """Pads like `nearest`, only to keep time: a window with any padding gives its input."""

    marks = ("real", "raw")

    def feed(self, m: Module, i: Transfer, step: Value, ready: Value) -> tuple[Transfer, Value]:
        o, under_way = super().feed(m, i, step, ready)
        counted = o.valid & (o.real | o.last)
        full = fill_counter(m, self.extent[0], counted, "sample_fill", restart=o.last)
        return o.having(raw=~(full & o.real)), under_way


class Hold(Border):
    """Counts the outputs that are due, and repeats a result to make them up.

    That happens after the first full window, and after the frame.
    """

    clocks = 1
    marks = ("real", "raw", "repeat")

    def feed(self, m: Module, i: Transfer, step: Value, ready: Value) -> tuple[Transfer, Value]:
        window, _, after = self.extent
        due = Signal(range(self.spec.window + 1))
        filled = Signal()
        ended = Signal()
        repeating = wire(m, ended | (filled & (due != after)), "repeating")
        full = filled | (due == window - 1)
        last = Mux(repeating, ended & (due == 1), i.last & full & (due == 0))
        valid = step & (repeating | i.valid)
        m.d.comb += ready.eq(step & ~repeating)
        with m.If(valid):
            with m.If(repeating):
                m.d.sync += due.eq(due - 1)
            with m.Else():
                m.d.sync += [due.eq(due + ~full), filled.eq(full), ended.eq(i.last)]
            with m.If(last):
                m.d.sync += [filled.eq(0), ended.eq(0)]
        o = i.having(valid, last=last, real=~repeating, repeat=repeating, raw=repeating & ~filled)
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


class Originals(Wrapper):
    """Keeps each input in a queue, and gives it as `original` beside its output.

    Inputs are marked `real`, and outputs `keep`. Across a `repeat`, `data` stays as it was.
    """

    def __init__(self, inner: Stage, width: int, window: int) -> None:
        super().__init__(inner, takes={"real": 1}, gives={"original": width}, clocks=1)
        self._words = window + 2 + (inner.latency if inner.interval == 1 else 1)

    def build(self, m: Module, i: Transfer) -> Transfer:
        o = self.through(m, i)
        original = queue(m, i.data, i.valid & i.real, o.keep, self._words, "originals")
        fresh = o.valid & ~o.repeat if "repeat" in o.fields else o.valid
        return o.later(m, "filtered", strobes=["keep"], data=fresh).having(original=original)


class Restore(Stage):
    """Puts the original sample in place of a result that is marked `raw`."""

    def __init__(self, width: int) -> None:
        super().__init__({"data": width, "original": width, "raw": 1}, {"data": width}, 1)

    def build(self, m: Module, i: Transfer) -> Transfer:
        return Transfer(i.valid, data=Mux(i.raw, i.original, i.data)).later(m, "chosen")
