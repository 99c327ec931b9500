"""The minimum-hardware engine."""

from collections.abc import Iterator, Sequence

from amaranth import Cat, Module, Mux, Signal, Value

from ...golden.engines import Comparator, RankSpec
from ...golden.logic import Word
from ..base.stage import Transfer
from ..lemmas.language import Clock, Fact
from ..parts.compare import add_with_carry, exceeds
from ..parts.memory import Ram
from ..parts.registers import register, reset_register, valid_chain, wire
from .comparator_invariants import Pass, PassSignals
from .invariants import ProvedEngine


class ComparatorEngine(ProvedEngine, architecture=Comparator):
    """One magnitude comparator, whatever the window.

    One RAM holds the window sorted, and another in arrival order. Each sample takes one pass over
    the first: entries are written back in place, but for the first that equals the oldest sample.
    From the first entry above the new sample on, each is swapped with a carried word, which
    starts as the new sample. Then the result is read at its rank.

    Latency and interval are window + 4, and one more for a mean. Logic grows with the width, and
    with log(window).
    """

    limits_ranks = True

    def __init__(self, spec: RankSpec) -> None:
        self.interval = Comparator.interval(spec)
        super().__init__(spec, self.interval, stalls=True)

    def build(self, m: Module, i: Transfer) -> Transfer:
        width, longest, window = self.spec.width, self.spec.window, self.window
        bits = longest.bit_length()
        idle = Signal(init=not self.spec.bare)
        scanning = Signal()
        read_at = Signal(bits)  # While `entry` is looked at, its position counted from 1.
        at_end = wire(m, read_at == window, "at_end")
        starting = idle & self.i.valid
        ending, flushing, *fetching = valid_chain(
            m, scanning & at_end, 1 + len(self.spec.ranks), "finishing"
        )[1:]
        # A reset that leaves `idle` low looks like a pass's last clock, and so raises it next.
        fetching.append(reset_register(m, [flushing, *fetching][-1], "done", init=self.spec.bare))
        m.d.comb += self.i.ready.eq(idle)
        m.d.sync += [
            idle.eq((idle & ~self.i.valid) | fetching[-1]),
            scanning.eq(starting | (scanning & ~at_end)),
        ]
        self._address(m, read_at, scanning & ~at_end, idle, [flushing, *fetching])

        slot = Signal(bits, init=1)  # Of the new sample in `arrived`, from 1 to the window.
        empty = Signal(init=1)
        full = Signal()
        wrapping = register(m, slot == window, "wrapping")
        with m.If(flushing):
            m.d.sync += [slot.eq(Mux(wrapping, 1, slot + 1)), full.eq(full | wrapping), empty.eq(0)]

        # A window of a power of two needs no further word: its last slot wraps to address 0.
        arrived = Ram(m, "arrived", width, longest + (longest & (longest - 1) != 0))
        ordered = Ram(m, "ordered", width, longest)
        oldest_n, entry = arrived.read(slot, idle), ordered.read(read_at)
        carried_n = Signal(width, reset_less=True)
        swapping = Signal(reset_less=True)
        dropped = Signal(reset_less=True)
        write_at = Signal(bits, reset_less=True)
        # The first pass takes every entry for the greatest value, and the top one is dropped
        # until the window is full.
        passing = register(m, Mux(empty, -1, entry)[:width], "passing")
        differs = entry ^ ~oldest_n
        matches = register(m, Cat(differs[n : n + 8] == 0 for n in range(0, width, 8)), "matches")
        drop = wire(m, ~dropped & Mux(full, matches.all(), ending), "drop")
        holding = reset_register(m, scanning | ending, "holding")
        writing = wire(m, holding & ~drop, "writing")
        arrived.write(slot, carried_n, scanning & ~holding)
        ordered.write(write_at, Mux(swapping, ~carried_n, passing), writing)
        m.d.sync += [
            dropped.eq(holding & (dropped | drop)),
            swapping.eq(
                ending
                | (scanning & (empty | swapping | exceeds(entry, carried_n, self.spec.family)))
            ),
        ]
        with m.If(idle | (writing & swapping)):
            m.d.sync += carried_n.eq(~Mux(idle, i.data, passing))
        with m.If(idle | writing):
            m.d.sync += write_at.eq(Mux(idle, 0, write_at + 1))
        if not self.spec.runtime:
            control = idle, scanning, [ending, flushing, *fetching], holding, read_at, write_at
            words = oldest_n, entry, passing, carried_n
            signals = PassSignals(
                i.data, starting, *control, slot, empty, full, *words, swapping, drop, dropped
            )
            self._pass = Pass(self.spec, self.latency, signals)
            self.history = self._pass.history
        return self.output(m, fetching[-1] & ~empty, [passing, entry][-len(fetching) :], full)

    def pacing(self, t: Clock) -> Iterator[Fact]:
        yield from (self._pass.timed(t), self._pass.counted(t))

    def ranking(self, t: Clock, number: int, limit: Word) -> Iterator[Fact]:
        return self._pass.ranking(t, number, limit)

    def _address(
        self, m: Module, read_at: Signal, within: Value, idle: Value, steps: Sequence[Value]
    ) -> None:
        """Count through the pass, then jump to each rank in turn, and then rest at 0."""
        jumping = Cat(steps[:-1]).any()
        # What is added during a jump is ignored; this way each bit fits one look-up table.
        following: Value = add_with_carry(read_at, jumping.replicate(len(read_at)), Value.cast(1))
        resting = (idle & ~self.i.valid) | steps[-1]
        for n, rank in enumerate(self.ranks):
            following = Mux(steps[n], rank, following)
            if self.spec.runtime:
                met = Signal(name=f"met_rank{n}", reset_less=True)
                m.d.sync += met.eq(~idle & (met | (within & (read_at == rank))))
                resting |= steps[n] & ~met
        m.d.sync += read_at.eq(Mux(resting, 0, following))
