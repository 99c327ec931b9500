"""The form of the systolic engine for several channels."""

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ...golden.engines import ChannelSystolic, RankSpec
from ..base.stage import Transfer
from ..parts.compare import exceeds
from ..parts.counters import fill_counter
from ..parts.memory import delay_line, queue
from ..parts.registers import delayed, register, reset_register, valid_chain, wire
from ..parts.select import pick, pick_clocks, split
from .base import RankEngine

ROW_CLOCK = 3  # Clocks until a sample meets its channel's row: the oldest is fetched first.


class ChannelSystolicEngine(RankEngine, architecture=ChannelSystolic):
    """Each channel's sorted window comes round from a delay line to one row of cells.

    The row holds all but the newest sample. As the row is loaded, it is compared with the newest
    and the oldest. On its way back to the line it drops the oldest and takes in the newest. That
    loop is two samples long, so two channels are enough to fill it. A short window sits at the
    bottom of the row, below cells that keep the greatest value.

    Latency is 5, or a little more with run-time settings. Logic grows with window times width.
    """

    def __init__(self, spec: RankSpec) -> None:
        self._cells = max(spec.window - 1, 1)
        self._picking = pick_clocks(self._cells) * spec.runtime
        super().__init__(spec, ROW_CLOCK + 2 + self._picking)

    def build(self, m: Module, i: Transfer) -> Transfer:
        spec, count = self.spec, self._cells
        width, family = spec.width, spec.family
        valid = valid_chain(m, i.valid, self.latency, "valid")
        step = valid[ROW_CLOCK]
        sample = register(m, i.data, "sample")
        round_ends = valid[1] & self.count_channels(m, valid[1])[1]
        full = valid[1] & fill_counter(m, self.window, round_ends, "fill")
        complete = valid_chain(m, full, self.latency - 1, "complete")
        # A window of one keeps nothing, so its row stays as empty as in the first round.
        first = reset_register(m, Value.cast(self.window == 1), "first_round", round_ends, init=1)
        empty = delayed(m, first, ROW_CLOCK - 1, "empty")
        # A sample is stored a clock after the oldest is read, so it can overwrite the oldest.
        stored = register(m, sample, "stored")
        history = queue(m, stored, valid[2], full, count * spec.channels - 1, "history")
        oldest, newest = register(m, history, "oldest"), register(m, stored, "newest")

        # Only adders need the rows inverted. Elsewhere that would cost an inverter for each bit.
        flip = Const((1 << width) - 1 if family.comparator == "adder" else 0, width)
        leaving = Signal(count * width)
        row = delay_line(m, leaving, spec.channels - 1, step, "rows", family)
        stored_n = [~word ^ flip for word in split(row, width)]
        cells = [
            register(m, Mux(empty, -1, ~word)[:width], f"cell{n}", step)
            for n, word in enumerate(stored_n)
        ]
        pending = register(m, newest, "pending", step)
        # Two thermometer codes: the cells that sort after the newest, and those from the oldest up.
        after = Cat(empty | ~exceeds(newest, word, family) for word in stored_n)
        leaves = complete[ROW_CLOCK - 1] & ~empty
        gone = Cat(leaves & ~exceeds(oldest, word, family) for word in stored_n)
        after, gone = register(m, after, "after", step), register(m, gone, "gone", step)

        def merged(rank: int) -> Value:
            """The word of this rank among the cells and the pending one."""
            word = Mux(after[rank], pending, cells[rank]) if rank < count else pending
            return Mux(after[rank - 1], cells[rank - 1], word) if rank else word

        moved = []
        for n in range(count):
            lower, upper = max(n - 1, 0), min(n + 1, count - 1)
            changes = Mux(after[n], ~gone[n - 1] if n else 1, gone[n])
            rises = after[n - 1] if n else Const(0)
            falls = ~after[n + 1] if n + 1 < count else Const(0)
            word = Mux(rises, cells[lower], Mux(falls, cells[upper], pending))
            moved.append(Mux(changes, word, cells[n]))
        m.d.comb += leaving.eq(Cat(moved) ^ flip.replicate(count))

        results = []
        for n, rank in enumerate(self.ranks):
            if isinstance(rank, int):
                word = merged(rank)
            else:
                hot = register(m, Cat(rank == place for place in range(count + 1)), f"rank{n}_hot")
                selects = wire(m, (hot[1:] & after) | (hot[:-1] & ~after), f"select{n}")
                marked = pick(m, selects, [Cat(cell, Const(1)) for cell in cells], f"pick{n}")
                word = Mux(
                    marked[-1], marked[:-1], delayed(m, pending, self._picking, f"pending{n}")
                )
            results.append(register(m, word, f"result{n}"))
        return Transfer(valid[-1], full=complete[-1], **self.named(results))
