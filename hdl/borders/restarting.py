"""Run-time settings that change from frame to frame."""

from typing import Any

from amaranth import Module, Mux, Signal, Value

from ..parts.pipeline import register


def one_frame_at_a_time(m: Module, outer: Any, inner: Any, drained: Value) -> tuple[Value, Value]:
    """Let frames from `outer` to `inner` singly. Returns when to read settings, and when to reset.

    A frame's first sample waits here for a clock, while its settings settle. After its last
    sample nothing more is taken until the frame has `drained` and everything has been reset.
    """
    reading = Signal()
    resetting = Signal()
    offering = Signal()
    first = register(m, outer.payload, "first_sample", reading)
    m.d.comb += inner.payload.eq(Mux(offering, first, outer.payload))
    m.d.sync += resetting.eq(drained)
    with m.FSM(name="frame"):
        with m.State("read"):
            m.d.comb += [reading.eq(1), outer.ready.eq(1)]
            with m.If(outer.valid):
                m.next = "settle"
        with m.State("settle"):
            m.d.sync += offering.eq(1)
            m.next = "flow"
        with m.State("flow"):
            m.d.comb += [
                inner.valid.eq(offering | outer.valid),
                outer.ready.eq(inner.ready & ~offering),
            ]
            with m.If(inner.valid & inner.ready):
                m.d.sync += offering.eq(0)
                with m.If(inner.payload.last):
                    m.next = "drain"
        with m.State("drain"):
            with m.If(resetting):
                m.next = "read"
    return reading, resetting
