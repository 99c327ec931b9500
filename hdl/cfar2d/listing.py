"""A map's detections as a list."""

from amaranth import Const, Module, Mux, Signal, Value

from ...golden.configs.cfar2d import PLACE_BITS
from ...golden.families import Family
from ..base.stage import Stage, Transfer, Wrapper
from ..median2d.raster import index_bits
from ..parts.compare import flip_sign
from ..parts.memory import delay_line
from ..parts.registers import wire


class MapListing(Wrapper):
    """Keeps the detections of the stage within, and ends each map's list with its last cell.

    It takes every step of the window, with `final`, and counts them for `column` and `row`. The
    step that brings the last cell may also complete a detection, so the last cell leaves one clock
    later. No other output needs that clock, because the next map's first step has no whole window.
    Untested cells are never listed, so no line has to be flushed.
    """

    def __init__(
        self,
        inner: Stage,
        reach: tuple[int, int],
        padding: int,
        line_width: int,
        signed: bool,
        family: Family,
    ) -> None:
        """Lines come with `padding` cells from their other end on each side."""
        self._reach, self._padding, self._signed, self._family = reach, padding, signed, family
        self._column_bits = index_bits(line_width)
        super().__init__(inner, {"final": 1}, {"column": PLACE_BITS, "row": PLACE_BITS}, 1)
        self.in_step = False

    def build(self, m: Module, i: Transfer) -> Transfer:
        (above, beside), padding, o = self._reach, self._padding, self.through(m, i)
        ahead = Transfer(i.valid, first=i.first, start=i.start, final=i.final)
        ahead = ahead.later(m, "ahead", self.inner.latency - 1)
        step = ahead.later(m, "step")
        # The place of the cell under test.
        column, row = (
            Signal(self._column_bits, reset_less=True),
            Signal(PLACE_BITS, reset_less=True),
        )
        with m.If(ahead.valid):
            m.d.sync += column.eq(Mux(ahead.first, -beside - padding, column + 1))
        with m.If(ahead.valid & ahead.first):
            m.d.sync += row.eq(Mux(ahead.start, -above, row + 1))

        found, ends = wire(m, o.valid & o.detect, "found"), step.valid & step.final
        empty = Signal(reset_less=True)  # The map's list has no entry yet.
        with m.If(step.valid):
            m.d.sync += empty.eq((step.start | empty) & ~found)
        entry = o.having(found, start=step.start | empty, last=0, column=column, row=row)
        if padding and not above:  # The last cell is itself the last one under test.
            return entry.having(found | ends, last=step.final).later(m, "listed")

        ending = Transfer(
            ends,
            start=entry.start & ~found,
            column=(column + (beside - padding))[: len(column)],
            row=row + above,
        ).later(m, "ending")
        ending = ending.having(data=self._last_cell(m, i), last=1)
        fields = {
            name: Mux(ending.valid, ending.fields.get(name, 0), entry.fields[name])
            for name in self.gives
        }
        return Transfer(found | ending.valid, **fields).later(m, "listed")

    def _last_cell(self, m: Module, i: Transfer) -> Value:
        cell = delay_line(m, i.data, self._padding, i.valid, "unpadded", self._family)
        cell = delay_line(m, cell, self.latency, Const(1), "last_cell", self._family)
        return flip_sign(cell, self._signed)
