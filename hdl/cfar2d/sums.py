"""The mean of a map's reference cells, from running sums both ways."""

import functools
import itertools

import numpy as np
from amaranth import Const, Module, Mux, Shape, Signal, Value, signed

from ...golden.families import Family
from ...golden.footprints import Footprint
from ..base.stage import Stage, Transfer
from ..parts.compare import add_with_carry
from ..parts.division import Divider
from ..parts.memory import delay_line
from ..parts.registers import delayed, register
from .lines import LINE_CLOCKS, line, lines_before, steps_passed

#: How often each line's cell is added or subtracted, by age.
Weights = tuple[int, ...]


class WindowMean(Stage):
    """The mean of the cells under `footprint`, rounded down, as the field `noise`.

    The footprint's difference along and across the lines is zero except at its corners: eight for
    a box less its guard. So the corners' cells are added and subtracted, and two running sums undo
    the differences: one along the line, and one down each column, in a line of memory.

    Takes every cell of the map from the first line on, with the lines in `ages`. The logic grows
    only by the delays from corner to corner.
    """

    def __init__(self, width: int, footprint: Footprint, line_words: int, family: Family) -> None:
        self._width, self._line_words, self._family = width, line_words, family
        self._down, self._along = (side > 1 for side in footprint.shape)
        corners = footprint.astype(int)
        for axis in np.flatnonzero([self._down, self._along]):
            corners = np.diff(corners, axis=axis, prepend=0, append=0)
        self._columns = {age: each for age, each in enumerate(corners.T) if each.any()}
        self.ages: list[int] = np.flatnonzero(corners.any(axis=1)).tolist()
        # The cells of a column are subtracted in pairs, and several pairs take a second clock.
        self._column_clocks = 1 + int(np.abs(corners).sum(axis=0).max() > 2)
        self._divider = Divider(width, int(footprint.sum()), family)
        takes = {line(age): width for age in self.ages} | {"first": 1, "last": 1, "start": 1}
        latency = self._column_clocks + 1 + self._along + self._down + self._divider.clocks
        super().__init__(takes, {"noise": width}, latency)

    def build(self, m: Module, i: Transfer) -> Transfer:
        marks = [Transfer(i.valid, first=i.first, last=i.last, start=i.start)]
        for clock in range(1, self.latency + 1):
            marks.append(marks[-1].later(m, f"clock{clock}"))
        clock, bits = self._column_clocks, self._divider.bits
        change = register(m, self._corners(m, i, marks[clock - 1], marks[clock].valid), "corners")
        total, clock = _resized(m, change, signed(bits), "change"), clock + 1
        if self._along:
            running = Signal(bits, name="along_line", reset_less=True)
            with m.If(marks[clock].valid):
                m.d.sync += running.eq(Mux(marks[clock].first, total, running + total))
            total, clock = running, clock + 1
        if self._down:
            running, early = Signal(bits, name="down_column"), marks[clock - LINE_CLOCKS]
            above = lines_before(m, early, running, 1, self._line_words, "sum_above")
            m.d.comb += running.eq(above + total)
            total = register(m, running, "total")
        return Transfer(marks[-1].valid, noise=self._divider.build(m, total.as_unsigned()))

    def _corners(self, m: Module, i: Transfer, ahead: Transfer, valid: Value) -> Value:
        """The corners' sum. Each column's share joins it on its way through a row of delays."""
        ages = sorted({0, *self._columns})
        gaps = [older - newer for newer, older in itertools.pairwise(ages)]
        past = steps_passed(m, ahead.valid, ahead.first, gaps, "columns")
        column = functools.cache(functools.partial(self._column, m, i))
        # Columns come in opposite pairs, which share their adders. So the sum so far is negated
        # wherever the sign changes, by inverting it before its delay and then adding 1.
        signs = {age: np.sign(w[w != 0][0]) for age, w in self._columns.items()}
        shares = {age: column(tuple(w * signs[age])) for age, w in self._columns.items()}
        total, terms = shares[ages[-1]], np.abs(self._columns[ages[-1]]).sum()
        for newer, older in reversed(list(itertools.pairwise(ages))):
            negated = signs.get(newer, 1) != signs[older]
            total = ~total if negated else total
            waited = delay_line(m, total, older - newer, valid, f"from{older}", self._family)
            terms += np.abs(self._columns.get(newer, 0)).sum()
            shape = signed(self._width + int(terms - 1).bit_length() + (not self._down))
            share = _resized(m, shares.get(newer, Const(0)), shape, f"share{newer}")
            waited = _resized(m, waited.as_signed(), shape, f"waited{newer}")
            joined = add_with_carry(waited, share, Const(int(negated), 1))
            total = _resized(m, Mux(past[older - newer], joined, share), shape, f"sum{newer}")
        return total

    def _column(self, m: Module, i: Transfer, weights: Weights) -> Value:
        added, taken = (
            [
                i.fields[line(age)]
                for age, weight in enumerate(weights)
                for _ in range(weight * sign)
            ]
            for sign in (1, -1)
        )
        name = "lines_" + "_".join(str(age) for age, weight in enumerate(weights) if weight)
        first, *rest = (
            register(m, plus - minus, f"{name}_pair{n}")
            for n, (plus, minus) in enumerate(
                itertools.zip_longest(added, taken, fillvalue=Const(0))
            )
        )
        return delayed(m, sum(rest, first), self._column_clocks - 1, name)


def _resized(m: Module, value: Value, shape: Shape, name: str) -> Value:
    resized = Signal(shape, name=name)
    m.d.comb += resized.eq(value)
    return resized
