"""The unit-delay engine."""

from amaranth import Cat, Const, Module, Mux, Value

from ..parts.counting import window_full
from ..parts.memory import queue, ram_area
from ..parts.picking import pick, pick_clocks
from ..parts.pipeline import delayed, flag, register, valid_chain, wire
from ..parts.sorted_row import sorted_window
from .base import Cost, RankEngine, Selection

ROW_CLOCK = 3  # With run-time settings, when a sample reaches the row.


class SystolicEngine(RankEngine):
    """A row of identical cells holds the window sorted; see `SortedRow`.

    Latency is 1. Run-time settings make it 6 or a little more, for a history of variable length
    and a choice among all cells. Logic grows with window times width.
    """

    adjustable = True
    strength = "holds the window sorted, which suits run-time settings and very narrow samples"

    def __init__(self, selection: Selection) -> None:
        super().__init__(selection)
        self._variable = selection.runtime and selection.window > 1
        self.latency = ROW_CLOCK + 2 + pick_clocks(selection.window - 1) if self._variable else 1

    @classmethod
    def forecast(cls, selection: Selection) -> Cost:
        width, window = selection.width, selection.window
        cell = 4 * width + 9 + (width + 5) * selection.runtime * len(selection.ranks)
        history = min((window - 1) * width, ram_area(width, window))
        return Cost((window - 1) * cell + history + 3 * width, 1000 / (4.8 + 0.17 * width))

    def build(self, m: Module) -> tuple[Value, list[Value]]:
        if self._variable:
            return self._build_variable(m)
        width, window, valid = self.selection.width, self.selection.window, self.i.valid
        full = window_full(m, window, valid, "fill")
        row = sorted_window(m, window, self.i.payload, width, valid, full)
        return flag(m, valid & full, "result_valid"), [row.merged(r) for r in self.selection.ranks]

    def _build_variable(self, m: Module) -> tuple[Value, list[Value]]:
        width, window = self.selection.width, self.selection.window
        valid = valid_chain(m, self.i.valid, ROW_CLOCK, "valid")
        sample = register(m, self.i.payload, "sample")
        complete = valid[1] & window_full(m, self.window, valid[1], "fill")
        complete = valid_chain(m, complete, self.latency - 1, "complete")
        oldest = queue(m, sample, valid[1], complete[0], window, "history")
        row = sorted_window(
            m,
            window,
            delayed(m, sample, ROW_CLOCK - 1, "newest"),
            width,
            valid[ROW_CLOCK],
            complete[ROW_CLOCK - 1] & register(m, self.window != 1, "has_history"),
            register(m, oldest, "oldest"),
        )
        clocks = pick_clocks(window - 1)
        pending = delayed(m, row.pending, clocks, "pending_late_n")
        results = []
        for n, rank in enumerate(self.ranks):
            # A short window sits at the top of the row, above cells that keep the least key.
            place = register(m, (rank + window - self.window)[: len(rank)], f"place{n}")
            hot = Cat(place == cell for cell in range(window))
            hot = register(m, Mux(self.window == 1, 0, hot), f"place{n}_hot")
            selects = wire(m, (hot[1:] & row.after) | (hot[:-1] & ~row.after), f"select{n}")
            marked = pick(m, selects, [Cat(cell, Const(1)) for cell in row.cells], f"pick{n}")
            results.append(register(m, ~Mux(marked[-1], marked[:-1], pending), f"result{n}"))
        return complete[-1], results
