"""The ordered statistic of a map's reference cells: its value, or only the verdict."""

import numpy as np
from amaranth import Module, Value

from ...golden.families import Family
from ...golden.footprints import Footprint
from ..base.pipeline import Pipeline
from ..base.stage import Stage, Transfer
from ..cfar.counted import head_start
from ..cfar.threshold import Rule
from ..median2d.radix import RadixSelection
from ..median2d.raster import PixelWord, position_fields
from ..median2d.selection import choose_selection
from ..median2d.window import ImageWindow, WindowRegisters
from ..parts.popcount import popcount
from ..parts.registers import delayed, register
from ..stages.counting import CountBelow
from .limit import Limit
from .lines import line, steps_passed


class BeatenReferences(Stage):
    """Whether the cell under test beats at least k of its reference cells, as the field `above`.

    That is the same as beating the k-th smallest, so nothing is ranked, and the cost is linear in
    the window. If `k` is None, it comes with each cell as the field `k`.
    """

    def __init__(self, rule: Rule, footprint: Footprint, k: int | None) -> None:
        rows, columns = footprint.shape
        self._cell, self._lead, cells = line(rows // 2), columns // 2, int(footprint.sum())
        limit = Limit(rule, rows, self._lead)
        taps = [np.flatnonzero(row).tolist() for row in footprint]
        count = CountBelow(limit.bits, taps, rule.family, head_start(cells, k) if k else 0)
        self._count = Pipeline(limit.takes, ["count"], limit=limit, count=count)
        takes = {"references": limit.takes["column"], self._cell: rule.width, "first": 1}
        field = {} if k else {"k": cells.bit_length()}
        super().__init__(takes | field, {"above": 1}, 1 + self._count.latency + (not k))

    def build(self, m: Module, i: Transfer) -> Transfer:
        # In a line's first steps the cell under test is left over from whatever came before.
        known = steps_passed(m, i.valid, i.first, [self._lead], "columns")[self._lead]
        i = i.later(m, "column")  # Synthesis shares these registers with the line buffers.
        step = Transfer(i.valid, column=i.references, cell=i.fields[self._cell], known=known)
        o = self.nest(m, "count", self._count, step)
        if "k" not in self.takes:
            return o.having(above=o.count[-1])
        o = o.later(m, "counted")
        return o.having(above=o.count >= delayed(m, i.k, self.latency - 1, "k"))


class RankedReference(Stage):
    """The k-th smallest reference cell, as `noise`, by the image filter's selection.

    If `k` is None, it comes with each cell as the field `k`. There is an output only for a window
    that lies within its line.
    """

    in_step = False

    def __init__(self, width: int, footprint: Footprint, k: int | None, family: Family) -> None:
        rows, columns = footprint.shape
        self.selection = (
            choose_selection(footprint, k - 1, width, 1, family)
            if k
            else RadixSelectionOfK(footprint, width, family)
        )
        field = {} if k else {"k": int(footprint.sum()).bit_length()}
        self._window = ImageWindow(
            PixelWord(width), (rows, columns), "valid", 0, field, noise=self.selection
        )
        takes = {"references": rows * width, **position_fields(1), **field}
        super().__init__(takes, {"noise": width}, self._window.latency)

    def build(self, m: Module, i: Transfer) -> Transfer:
        return self.nest(m, "window", self._window, i.having(data=i.references))


class RadixSelectionOfK(RadixSelection):
    """A radix selection whose rank is the field `k`, from 1. Each vote takes a clock more."""

    def __init__(self, footprint: Footprint, width: int, family: Family) -> None:
        super().__init__(footprint, 0, width, 1, family)
        self.clocks_per_bit += 1
        self.latency = self.clocks_per_bit * width

    def build(
        self, m: Module, window: WindowRegisters, columns: list[list[Value]], name: str
    ) -> list[Value]:
        self._k = delayed(m, window.ahead.k, self.clocks_per_bit - 1, f"{name}_k")
        return super().build(m, window, columns, name)

    def winner(self, m: Module, votes: Value, label: str) -> Value:
        """The bit is 1 unless k pixels vote for 0. Then `k` moves on to the next vote."""
        k, self._k = self._k, delayed(m, self._k, self.clocks_per_bit, f"{label}_k")
        wait = self.clocks_per_bit - 2
        zeros = popcount(m, ~votes, label, self._family, clocks=wait, levels_behind=2)
        return register(m, zeros < k, f"{label}_winner")
