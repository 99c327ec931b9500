"""The minimum-hardware engine."""

from amaranth import Module, Mux, Signal, Value

from ..parts.memory import Ram
from ..parts.order import exceeds
from ..parts.pipeline import flag, register, wire
from .base import RankEngine, Selection


class ComparatorEngine(RankEngine):
    """One magnitude comparator, whatever the window.

    One RAM holds the window sorted, and another in arrival order. Each sample takes one pass over
    the first: entries are written back in place, but for the first that equals the oldest sample.
    From the first entry above the new sample on, each is swapped with a carried word, which
    starts as the new sample. Results are copied as they are written.

    Latency and interval are window + 4. Logic grows with the width, and with log(window).
    """

    adjustable = True
    limits_ranks = True

    def __init__(self, selection: Selection) -> None:
        super().__init__(selection, always_ready=False)
        self.latency = self.interval = selection.window + 4

    def build(self, m: Module) -> tuple[Value, list[Value]]:
        width, window = self.selection.width, self.selection.window
        bits = window.bit_length()
        idle = Signal(init=1)
        scanning = Signal()
        full = Signal()
        carried_n = Signal(width, reset_less=True)
        read_at = Signal(bits, reset_less=True)
        write_at = Signal(bits, reset_less=True)
        slot = Signal(bits, init=1)  # Of the new sample in `arrived`, from 1 to the window.
        dropped = Signal(reset_less=True)
        swapping = Signal(reset_less=True)
        m.d.comb += self.i.ready.eq(idle)
        starting = flag(m, idle & self.i.valid, "starting")

        # A window of a power of two needs no further word: its last slot wraps to address 0.
        arrived = Ram(m, "arrived", width, window + (window & (window - 1) != 0))
        oldest_n = arrived.read(slot, idle)
        arrived.write(slot, carried_n, starting)
        ordered = Ram(m, "ordered", width, window)
        entry = ordered.read(read_at)

        # While `entry` is looked at, `read_at` is its position counted from 1. A window that is
        # still filling ends at the new sample's slot, whose stale entry is the one to drop.
        at_top = wire(m, read_at == self.present_window, "at_top")
        at_slot = wire(m, read_at == slot, "at_slot")
        at_end = Mux(full, at_top, at_slot)
        drop = wire(m, scanning & ~dropped & Mux(full, entry == ~oldest_n, at_slot), "drop")
        ending = flag(m, scanning & at_end, "ending")
        wrapping = register(m, at_top & at_slot, "wrapping")
        flushing = flag(m, ending, "flushing")
        writing = flag(m, (scanning & ~drop) | ending, "writing")
        m.d.sync += [
            idle.eq((idle & ~self.i.valid) | flushing),
            scanning.eq(starting | (scanning & ~at_end)),
            read_at.eq(Mux(idle, 0, read_at + 1)),
            dropped.eq(scanning & (dropped | drop)),
            swapping.eq(ending | (scanning & (swapping | exceeds(entry, carried_n)))),
        ]
        with m.If(ending):
            m.d.sync += [slot.eq(Mux(wrapping, 1, slot + 1)), full.eq(full | wrapping)]

        passing = register(m, entry, "passing")
        written = wire(m, Mux(swapping, ~carried_n, passing), "written")
        ordered.write(write_at, written, writing)
        with m.If(idle | (writing & swapping)):
            m.d.sync += carried_n.eq(~Mux(idle, self.i.payload, passing))
        with m.If(idle | writing):
            m.d.sync += write_at.eq(Mux(idle, 0, write_at + 1))

        results = []
        for n, rank in enumerate(self.present_ranks):
            found = Signal(name=f"found{n}", reset_less=True)
            m.d.sync += found.eq(~idle & (found | (writing & (write_at == rank))))
            results.append(register(m, written, f"result{n}", ~found))
        return flag(m, flushing & full, "result_valid"), results
