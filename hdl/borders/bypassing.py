"""Borders whose outer outputs do not come from the engine: `pass` and `hold`."""

from typing import Any

from amaranth import Module, Mux, Signal, Value

from ..parts.counting import window_full
from ..parts.memory import queue
from ..parts.pipeline import wire
from .base import Beat, Border, retag, staged
from .padding import Nearest


class _Bypassing(Border):
    """Every input waits in a queue until its output is due, in case that is to be the input."""

    trail = 2

    def deliver(self, m: Module, fed: Beat, result: Beat, in_flight: int) -> Beat:
        push, pop = fed.valid & fed.tag.real, result.valid & result.tag.keep
        original = queue(m, fed.data, push, pop, self.config.window + in_flight, "originals")
        held = staged(m, result, "filtered", load=result.valid & ~result.tag.repeat)
        return staged(m, held._replace(data=Mux(held.tag.raw, original, held.data)), "chosen")


class Pass(_Bypassing, Nearest):
    """Pads like `nearest`, only to keep time: a window with any padding gives its input."""

    def feed(self, m: Module, i: Any, step: Value) -> tuple[Beat, Value]:
        beat, busy = Nearest.feed(self, m, i, step)
        counted = beat.valid & (beat.tag.real | beat.tag.last)
        full = window_full(m, self.extent.window, counted, "sample_fill", restart=beat.tag.last)
        return beat._replace(tag=retag(m, beat.tag, "passed", raw=~(full & beat.tag.real))), busy


class Hold(_Bypassing):
    """Counts the outputs that it owes, and pays after the first full window and after the frame."""

    lead = 1

    def feed(self, m: Module, i: Any, step: Value) -> tuple[Beat, Value]:
        window, _, after = self.extent
        owed = Signal(range(self.config.window + 1))
        filled = Signal()
        ended = Signal()
        paying = wire(m, ended | (filled & (owed != after)), "paying")
        full = filled | (owed == window - 1)
        last = Mux(paying, ended & (owed == 1), i.payload.last & full & (owed == 0))
        valid = step & (paying | i.valid)
        m.d.comb += i.ready.eq(step & ~paying)
        with m.If(valid):
            with m.If(paying):
                m.d.sync += owed.eq(owed - 1)
            with m.Else():
                m.d.sync += [owed.eq(owed + ~full), filled.eq(full), ended.eq(i.payload.last)]
            with m.If(last):
                m.d.sync += [filled.eq(0), ended.eq(0)]
        tag = retag(
            m,
            0,
            "arriving",
            keep=paying | full,
            last=last,
            real=~paying,
            repeat=paying,
            raw=paying & ~filled,
        )
        beat = staged(m, Beat(valid, i.payload.data, tag), "held")
        return beat, beat.valid
