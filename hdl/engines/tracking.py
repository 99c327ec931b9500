"""The form of the comparator engine that has one RAM."""

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed

from ...golden.engines import RankSpec, TrackingComparator
from ..parts.compare import exceeds
from ..parts.memory import Ram, delay_line
from ..parts.registers import register, reset_register, valid_chain, wire
from ..stage import Transfer
from .base import RankEngine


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
        spec = self.spec
        idle, scanning = Signal(), Signal()
        starting = wire(m, idle & i.valid, "starting")
        position = Signal(spec.window.bit_length(), reset_less=True)
        at_end = wire(m, position == self.window, "at_end")
        m.d.sync += [
            scanning.eq(starting | (scanning & ~at_end)),
            position.eq(Mux(idle, 1, position + 1)),
        ]
        finishing = valid_chain(m, scanning & at_end, 2 + len(spec.ranks), "finishing")
        self.be_idle(m, idle, finishing[-1])
        round_ends = finishing[-1] & self.count_channels(m, finishing[-1])[1]
        empty = reset_register(m, Const(0), "empty", round_ends, init=1)

        words = max(spec.channels * (spec.window - 1), 2)
        windows = Ram(m, "windows", spec.width, words)
        address = Signal(range(words))
        reading = scanning & ~at_end
        with m.If(reading | round_ends):
            m.d.sync += address.eq(Mux(scanning, address + 1, 0))
        # The new sample stays for two clocks: to set the direction, and to be counted.
        started = reset_register(m, starting, "started")
        older_n = Mux(empty, -1, windows.read(address))[: spec.width]
        entry_n = register(m, Mux(idle, ~i.data, older_n), "entry_n", ~started)
        writing = reset_register(m, reading, "writing")
        windows.write(register(m, address, "write_address"), entry_n, writing)

        counting = reset_register(m, scanning, "counting")
        results: list[Value] = []
        for n, rank in enumerate(self.ranks):
            result, neighbour = (
                Signal(spec.width, name=f"{name}{n}", reset_less=True)
                for name in ("result", "neighbour")
            )
            rising, found = Signal(name=f"rising{n}"), Signal(name=f"found{n}", reset_less=True)
            # A sample that equals the result is low on the way up, and high on the way down.
            low = exceeds(Cat(rising, result), Cat(1, entry_n), spec.family)
            nearer = ~found | (exceeds(neighbour, entry_n, spec.family) == rising)
            with m.If(started):
                m.d.sync += rising.eq(~low)
            with m.If(nearer & (low != rising) & counting):
                m.d.sync += neighbour.eq(~entry_n)
            m.d.sync += found.eq(~started & (found | (low != rising)))
            # The rank, less the low samples so far.
            margin = Signal(signed(len(position) + 1), name=f"margin{n}", reset_less=True)
            counted = register(m, counting & low, f"was_low{n}")
            m.d.sync += margin.eq(Mux(register(m, started, f"loading{n}"), rank, margin - counted))
            earlier = delay_line(
                m, result, spec.channels - 1, starting, f"results{n}", spec.family, registered=False
            )
            with m.If(starting | (finishing[3] & (margin[-1] != rising))):
                m.d.sync += result.eq(Mux(idle, Mux(empty, 0, earlier), neighbour))
            results.append(result)
        return self.output(m, finishing[-1], results)
