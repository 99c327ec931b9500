"""The cell under test, and its neighbours."""

import itertools

from amaranth import Cat, Const, Module

from ...golden.families import Family
from ..base.stage import Stage, Transfer
from ..median2d.lines import count_rows
from ..median2d.raster import PixelWord, position_fields
from ..median2d.window import CentrePixel, ImageWindow
from ..parts.compare import exceeds, reaches
from ..parts.memory import delay_line, queue
from ..parts.registers import delayed, register, valid_chain
from .lines import line


class CellUnderTest(Stage):
    """Takes the middle line through the image filter's window, which marks the map's edges.

    Gives the cell as `data`, with `start`, `last` and `tested`, after at least `clocks` clocks.
    `borders` has an entry for each direction, across and along the lines: `pass` gives the untested
    cells too, and `valid` drops them. The line buffers usually find the map's top edge. The mean
    has no such buffers, so with `counts_lines` this stage counts the lines itself.

    If a RAM is smaller than the window's registers, the cells wait in that RAM, and only their
    marks go through the window.
    """

    in_step = False

    def __init__(
        self,
        width: int,
        reach: tuple[int, int],
        borders: tuple[str, str],
        clocks: int,
        family: Family,
        *,
        counts_lines: bool,
    ) -> None:
        self._reach, self._borders, self._family = reach, borders, family
        self._counts_lines = counts_lines and reach[0] > 0
        self._window = ImageWindow(
            PixelWord(width), (1, 2 * reach[1] + 1), borders[1], data=CentrePixel(width)
        )
        takes = {line(reach[0]): width, **position_fields(1)}
        gives = {"data": width, "start": 1, "last": 1, "tested": 1}
        super().__init__(takes, gives, max(self._counts_lines + self._window.latency, clocks))

    def build(self, m: Module, i: Transfer) -> Transfer:
        (above, beside), family = self._reach, self._family
        if self._counts_lines:
            i = count_rows(m, i, above, self._borders[0])
            i = i.having(i.keep)
        cell, clocks = i.fields[line(above)], self.latency - self._counts_lines
        o = self.nest(m, "window", self._window, i.having(data=cell))
        wait, held = clocks - self._window.latency, beside + clocks
        marks = Transfer(o.valid, start=o.start, last=o.last, tested=~o.overhang)
        if self._borders[1] == "valid" or not beside:  # No cells drain at a line's end.
            cell = delay_line(m, cell, beside, i.valid, "centre", family)
            cell = delay_line(m, cell, clocks, Const(1), "waiting", family)
        elif wait and family.ram_area(len(cell), held) < family.line_area(len(cell), held):
            marks, wait = marks.later(m, "popping", wait - 1), 1
            cell = queue(m, cell, i.valid, marks.valid, held, "cells")
        else:
            cell = delayed(m, o.data, wait, "waiting")
        return marks.later(m, "marks", wait).having(data=cell)


class MapPeaks(Stage):
    """Whether the cell under test is a local maximum, as the field `peak`.

    It is compared with its neighbours as soon as the column to its right has come, and only the
    answer waits for the rest of the window. Latency is 3.
    """

    def __init__(self, width: int, reach: tuple[int, int], family: Family) -> None:
        self._reach, self._family = reach, family
        #: The lines that it takes, newest first.
        self.ages = range(reach[0] - 1, reach[0] + 2) if reach[0] else range(1)
        super().__init__({line(age): width for age in self.ages}, {"peak": 1}, 3)

    def build(self, m: Module, i: Transfer) -> Transfer:
        (above, beside), family = self._reach, self._family
        columns, cells = range(3 if beside else 1), {}
        for age in self.ages:
            cell = i.fields[line(age)]
            for column in columns:
                cell = cells[age, column] = register(m, cell, f"{line(age)}_age{column}", i.valid)
        centre = above, len(columns) // 2
        # A flat top counts at its last cell, so a later neighbour must be lower.
        beaten = Cat(
            (reaches if place < centre else exceeds)(cells[place], ~cells[centre], family)
            for place in itertools.product(self.ages, columns)
            if place != centre
        )
        valid = valid_chain(m, i.valid, 3, "valid")
        peak = ~register(m, beaten, "beaten").any()
        peak = delay_line(m, peak, max(beside - 1, 0), valid[2], "waiting", family)
        return Transfer(valid[3], peak=register(m, peak, "peak"))
