"""The systolic sorter's two modes: a row of cells that stays sorted."""

from collections.abc import Sequence

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ...golden.families import Family
from ..base.stage import Stage, Transfer
from ..parts.counters import fill_counter
from ..parts.registers import register, reset_register, wire
from ..parts.sorted_row import SortedRow, sorted_window


class _Sorting(Stage):
    """Takes a key in `data` with its `payload`, and gives `lanes` of each."""

    in_step = False

    def __init__(self, width: int, payload: int, lanes: int, framed: bool, latency: int) -> None:
        self.width, self.lanes = width, lanes

        def fields(count: int) -> dict[str, int]:
            bits = {"data": width * count, "last": int(framed), "payload": payload * count}
            return {name: size for name, size in bits.items() if size}

        super().__init__(fields(1), fields(lanes), latency)

    def word(self, m: Module, i: Transfer) -> Value:
        return wire(m, Cat(i.data, i.fields.get("payload", ())), "word")

    def output(self, valid: Value, words: Sequence[Value], last: Value) -> Transfer:
        keys, payloads = Cat(w[: self.width] for w in words), Cat(w[self.width :] for w in words)
        return Transfer(valid, data=keys, payload=payloads, last=last)


class SortWindow(_Sorting):
    """Gives the latest keys in ascending order, once a frame has enough of them."""

    def __init__(self, depth: int, width: int, payload: int, family: Family, framed: bool) -> None:
        super().__init__(width, payload, depth, framed, 1)
        self._family = family

    def build(self, m: Module, i: Transfer) -> Transfer:
        depth, last = self.lanes, i.fields.get("last", Const(0))
        word, full = self.word(m, i), fill_counter(m, depth, i.valid, "fill")
        row = self.row = sorted_window(m, depth, word, self.width, i.valid, full, self._family)
        if "last" in self.takes:
            # The row just runs on: by a frame's first output, the previous frame has left it.
            full = fill_counter(m, depth, i.valid, "frame_fill", restart=last)
        words = [wire(m, row.merged(rank)[: len(word)], f"sorted{rank}") for rank in range(depth)]
        valid = reset_register(m, i.valid & full, "result_valid")
        return self.output(valid, words, register(m, last, "result_last"))


class SortPackets(_Sorting):
    """A priority queue that gives each packet's least keys in ascending order.

    A finished packet leaves at the bottom while the next is sorted in above it, and keys that do
    not fit fall off the top.
    """

    def __init__(self, depth: int, width: int, payload: int, family: Family) -> None:
        super().__init__(width, payload, 1, True, 2)
        self._depth, self._family = depth, family

    def build(self, m: Module, i: Transfer) -> Transfer:
        depth, word = self._depth, self.word(m, i)
        row = self.row = SortedRow(m, depth, self.width, word, self._family)
        self.cells, self.pending = row.cells, row.pending
        entering = reset_register(m, i.valid, "entering")
        closing = reset_register(m, i.valid & i.last, "closing")
        # Thermometer codes from the bottom: cells in use, and cells of finished packets.
        used = Signal(depth)
        closed = Signal(depth)
        ends = Signal(depth)
        leaving = closed[0]
        self.marks = {"used": used, "closed": closed, "ends": ends}  # For the invariants.

        def lowered(marks: Value) -> Value:
            return Mux(leaving, marks[1:], marks)

        staying = lowered(used)
        now_used = wire(m, Mux(entering, Cat(Const(1), staying)[:depth], staying), "now_used")
        m.d.sync += [
            used.eq(now_used),
            closed.eq(Mux(closing, now_used, lowered(closed))),
            ends.eq(lowered(ends) | Mux(closing, now_used & ~(now_used >> 1), 0)),
        ]

        cells_above, pending_above = row.above()
        # A key goes above every finished packet, and below every free cell.
        marks = wire(m, ~used | Mux(closing, 0, ~closed & cells_above), "marks")
        pending = ~entering | (~closing & pending_above)
        m.d.comb += [
            row.gone.eq(leaving.replicate(depth)),
            row.after.eq(row.follow(marks, pending, "above", i.valid)),
        ]
        row.move(Const(0))
        return self.output(leaving, [~row.cells[0]], ends[0])
