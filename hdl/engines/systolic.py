"""The unit-delay engine."""

from collections.abc import Iterator

from amaranth import Cat, Const, Module, Mux, Value

from ...golden.engines import RankSpec, Systolic
from ..base.stage import Transfer
from ..lemmas.language import Clock, Fact
from ..parts.counters import fill_counter
from ..parts.memory import queue
from ..parts.registers import delayed, register, valid_chain, wire
from ..parts.select import pick, pick_clocks
from ..parts.sorted_row import sorted_window
from .invariants import ProvedEngine

#: With run-time settings, the clocks until a sample reaches the row: the oldest is fetched first.
ROW_CLOCK = 3


class SystolicEngine(ProvedEngine, architecture=Systolic):
    """A row of identical cells holds the window sorted.

    See `SortedRow`. Latency is 1. Run-time settings make it 6 or a little more, for a history of
    variable length and a choice among all cells. Logic grows with window times width.
    """

    def __init__(self, spec: RankSpec) -> None:
        self._variable = spec.runtime and spec.window > 1
        super().__init__(
            spec, ROW_CLOCK + 2 + pick_clocks(spec.window - 1) if self._variable else 1
        )

    def build(self, m: Module, i: Transfer) -> Transfer:
        if self._variable:
            return self._build_variable(m, i)
        width, window, valid = self.spec.width, self.spec.window, i.valid
        full = fill_counter(m, window, valid, "fill")
        row = sorted_window(m, window, i.data, width, valid, full, self.spec.family)
        self._row, self.history = row, row.keys
        return self.output(m, valid, [row.merged(rank)[:width] for rank in self.spec.ranks], full)

    def selection(self, t: Clock, number: int) -> Iterator[Fact]:
        yield self._row.merges(t, self.spec.ranks[number])

    def _build_variable(self, m: Module, i: Transfer) -> Transfer:
        width, window = self.spec.width, self.spec.window
        valid = valid_chain(m, i.valid, self.latency, "valid")
        size = Value.cast(self.window)
        sample = register(m, i.data, "sample")
        full = valid[1] & fill_counter(m, size, valid[1], "fill")
        complete = valid_chain(m, full, self.latency - 1, "complete")
        oldest = queue(m, sample, valid[1], complete[0], window, "history")
        row = sorted_window(
            m,
            window,
            delayed(m, sample, ROW_CLOCK - 1, "newest"),
            width,
            valid[ROW_CLOCK],
            complete[ROW_CLOCK - 1] & register(m, size != 1, "has_history"),
            self.spec.family,
            register(m, oldest, "oldest"),
        )
        clocks = pick_clocks(window - 1)
        pending = delayed(m, row.pending, clocks, "pending_late_n")
        results = []
        for n, rank in enumerate(map(Value.cast, self.ranks)):
            # A short window sits at the top of the row, above cells that keep the least key.
            place = register(m, (rank + window - size)[: len(rank)], f"place{n}")
            hot: Value = Cat(place == cell for cell in range(window))
            hot = register(m, Mux(size == 1, 0, hot), f"place{n}_hot")
            selects = wire(m, (hot[1:] & row.after) | (hot[:-1] & ~row.after), f"select{n}")
            marked = pick(m, selects, [Cat(cell, Const(1)) for cell in row.cells], f"pick{n}")
            results.append(register(m, ~Mux(marked[-1], marked[:-1], pending), f"result{n}"))
        return Transfer(valid[-1], full=complete[-1], **self.named(results))
