"""The form of the comparator engine that has one RAM."""

from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed

from ...golden.engines import RankSpec, TrackingComparator
from ..base.stage import Transfer
from ..parts.compare import exceeds
from ..parts.counters import fill_counter
from ..parts.memory import Ram, delay_line
from ..parts.registers import register, reset_register, valid_chain, wire
from .base import RankEngine


class _Pass(NamedTuple):
    """The clocks of one pass over a window."""

    starting: Value
    #: The new sample is the entry for two clocks: to set the direction, and then to be counted.
    aiming: Value
    counting: Value
    deciding: Value
    entry_n: Value


class TrackingEngine(RankEngine, architecture=TrackingComparator):
    """One pass over the unsorted window moves the last result by at most one place.

    If the new sample is above the last result, the result stays or becomes the least sample above
    it; if not, it stays or becomes the greatest below. The pass finds that neighbour, and counts
    the samples to see whether it is needed. It also shifts the window by a word, so the channels
    lie end to end in one RAM, behind one counter. After reset all windows count as zeros.

    Latency and interval are window + 4, and one more for a mean. Logic grows with the width, and
    with log(window).
    """

    def __init__(self, spec: RankSpec) -> None:
        self.interval = TrackingComparator.interval(spec)
        super().__init__(spec, self.interval, stalls=True)

    def build(self, m: Module, i: Transfer) -> Transfer:
        spec, in_ram = self.spec, TrackingComparator.stores_result(self.spec)
        scanning = Signal()
        position = Signal(spec.window.bit_length(), reset_less=True)
        at_end = wire(m, position == self.window, "at_end")
        finishing = valid_chain(m, scanning & at_end, 2 + len(spec.ranks), "finishing")
        idle = self.idle(m, finishing[-1])
        starting = wire(m, idle & i.valid, "starting")
        m.d.sync += [
            scanning.eq(starting | (scanning & ~at_end)),
            position.eq(Mux(idle, 1, position + 1)),
        ]
        last_channel = self.count_channels(m, finishing[-1])[1]
        round_ends = finishing[-1] & last_channel
        empty = reset_register(m, Const(0), "empty", round_ends, init=1)

        windows = Ram(m, "windows", spec.width, TrackingComparator.words(spec))
        address = Signal(range(TrackingComparator.words(spec)))
        reading = scanning & ~at_end
        with m.If(reading | (starting & in_ram) | (finishing[1] & last_channel)):
            m.d.sync += address.eq(Mux(finishing[1], 0, address + 1))
        word_n = Mux(empty, -1, windows.read(address))[: spec.width]
        aiming = reset_register(m, starting, "aiming")
        entry_n = register(m, Mux(idle, ~i.data, word_n), "entry_n", ~aiming)
        scan = _Pass(
            starting, aiming, reset_register(m, scanning, "counting"), finishing[3], entry_n
        )

        results = [
            Signal(spec.width, name=f"result{n}", reset_less=True) for n in range(len(spec.ranks))
        ]
        for n, (result, rank) in enumerate(zip(results, self.ranks, strict=True)):
            if in_ram and n == 0:
                previous = ~word_n
            else:
                line = delay_line(
                    m,
                    result,
                    spec.channels - 1,
                    starting,
                    f"results{n}",
                    spec.family,
                    registered=False,
                )
                previous = Mux(empty, 0, line)
            self._track(m, scan, result, previous, rank)

        # A result that is stored goes in the word before its window, as it is given out.
        storing = finishing[-1] if in_ram else Const(0)
        windows.write(
            register(
                m, Mux(storing, register(m, address, "start", idle), address), "write_address"
            ),
            Mux(register(m, storing, "storing"), ~results[0], entry_n),
            reset_register(m, reading | storing, "writing"),
        )
        return self.output(
            m, finishing[-1], results, fill_counter(m, self.window, round_ends, "fill")
        )

    def _track(
        self, m: Module, scan: _Pass, result: Signal, previous: Value, rank: int | Value
    ) -> None:
        """Find the result's nearest neighbour during the pass, and move there if need be.

        `result` starts each pass as the channel's `previous` one.
        """
        name, family = result.name, self.spec.family
        rising = Signal(name=f"{name}_rising")
        found = Signal(name=f"{name}_found", reset_less=True)
        neighbour = Signal.like(result, name=f"{name}_neighbour")
        # A sample that equals the result is low on the way up, and high on the way down.
        low = exceeds(Cat(rising, result), Cat(1, scan.entry_n), family)
        nearer = ~found | (exceeds(neighbour, scan.entry_n, family) == rising)
        with m.If(scan.aiming):
            m.d.sync += rising.eq(~low)
        with m.If(scan.counting & (low != rising) & nearer):
            m.d.sync += neighbour.eq(~scan.entry_n)
        # The rank, less the low samples so far.
        margin = Signal(
            signed(self.spec.window.bit_length() + 1), name=f"{name}_margin", reset_less=True
        )
        was_low = register(m, scan.counting & low, f"{name}_was_low")
        m.d.sync += [
            found.eq(~scan.aiming & (found | (low != rising))),
            margin.eq(Mux(register(m, scan.aiming, f"{name}_aimed"), rank, margin - was_low)),
        ]
        with m.If(scan.starting | (scan.deciding & (margin[-1] != rising))):
            m.d.sync += result.eq(Mux(scan.deciding, neighbour, previous))
