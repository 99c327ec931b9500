"""The borders `reflect` and `mirror`."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.utils import ceil_log2

from ..parts.memory import Ram
from ..parts.pipeline import flag, wire
from .base import Beat, Border, retag, staged
from .padding import keep_full_windows


class Folded(Border):
    """A pointer walks over the latest samples in a RAM, and bounces off the frame's two ends.

    It first walks away from the frame's start, to find the outermost pad, and then turns round
    and gives a beat at every step. Frames shorter than the window simply bounce more often.
    """

    lead = 3

    def feed(self, m: Module, i: Any, step: Value) -> tuple[Beat, Value]:
        window, before, after = self.extent
        lingers = self.config.border == "reflect"  # A bounce repeats the end sample.
        bits = ceil_log2(self.config.window // 2 + 2)
        at = Signal(bits, reset_less=True)
        ahead = Signal(bits, reset_less=True)
        left = Signal(bits, reset_less=True)
        rising = Signal(reset_less=True)
        ended = Signal(reset_less=True)
        wrapped = Signal(reset_less=True)
        at_start = wire(m, (at == 0) & ~wrapped, "at_start")
        at_newest = wire(m, ahead == 0, "at_newest")
        at_end, done = at_newest & ended, left == 0

        walking = Signal()
        emitting = Signal()
        first = Signal()
        last = Signal()
        hungry = rising & at_newest & ~ended
        moves = wire(m, step & walking & (i.valid | ~hungry), "moves")
        m.d.comb += i.ready.eq(step & (first | (walking & hungry)))
        with m.If(moves):
            bounces = Mux(rising, at_end, at_start)
            m.d.sync += [rising.eq(rising ^ bounces), left.eq(left - 1)]
            with m.If(hungry):
                m.d.sync += [
                    at.eq(at + 1),
                    ended.eq(i.payload.last),
                    wrapped.eq(wrapped | at.all()),
                ]
            with m.Elif(~(bounces if lingers else at_start & at_end)):
                up = rising ^ bounces
                m.d.sync += [at.eq(at + Mux(up, 1, -1)), ahead.eq(ahead + Mux(up, -1, 1))]

        with m.FSM(name="phase"):
            with m.State("first"):
                m.d.comb += first.eq(1)
                m.d.sync += [at.eq(0), ahead.eq(0), rising.eq(1), wrapped.eq(0)]
                outward = Mux(before != 0, before - lingers, 0)
                m.d.sync += [ended.eq(i.payload.last), left.eq(outward)]
                with m.If(step & i.valid):
                    m.next = "seek"
            with m.State("seek"):
                m.d.comb += walking.eq(~done)
                with m.If(step & done):
                    m.d.comb += emitting.eq(1)
                    m.d.sync += [rising.eq(rising ^ (before != 0)), left.eq(before)]
                    m.next = "head"
            with m.State("head"):
                m.d.comb += [walking.eq(~done), emitting.eq(moves)]
                m.d.comb += last.eq(done & at_end & (after == 0))
                with m.If(done):
                    m.next = "body"
            with m.State("body"):
                m.d.comb += [
                    walking.eq(~at_end),
                    emitting.eq(moves),
                    last.eq(at_end & (after == 0)),
                ]
                with m.If(at_end):
                    m.d.sync += left.eq(after)
                    m.next = "tail"
            with m.State("tail"):
                m.d.comb += [walking.eq(~done), emitting.eq(moves), last.eq(done)]
                with m.If(done):
                    m.next = "first"

        recent = Ram(m, "recent", self.config.width, 1 << bits)
        recent.write(Mux(first, 0, at + 1), i.payload.data, i.valid & i.ready)
        # `last` describes where the pointer stands, so it is known in the clock after a move.
        reading = flag(m, emitting, "reading")
        read = staged(m, Beat(reading, at, retag(m, 0, "arriving", last=last)), "read")
        beat = staged(m, read._replace(data=recent.read(at)), "folded")
        return keep_full_windows(m, beat, window), reading | read.valid | beat.valid
