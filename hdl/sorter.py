"""The systolic sorter."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..golden.configs.sorter import SorterConfig
from .core import Core
from .parts.counting import window_full
from .parts.order import flip_sign
from .parts.pipeline import flag, wire
from .parts.sorted_row import SortedRow, sorted_window


class Sorter(Core):
    """Sorts packets, or a sliding window, at one key per clock. Equal keys keep their order.

    Both modes are one `SortedRow`. For packets it is a priority queue: a finished packet leaves at
    the bottom while the next is sorted in above it, and keys that do not fit fall off the top.

    Latency is 2 from a packet's last key to its first output, and 1 for a window. Logic grows with
    depth times the bits of key and payload.
    """

    config: SorterConfig

    def __init__(self, config: SorterConfig) -> None:
        lanes = config.depth if config.mode == "window" else 1
        super().__init__(
            config, lanes=(1, lanes), user_bits=(config.payload, lanes * config.payload)
        )
        self.latency = 1 if config.mode == "window" else 2

    def datapath(self, m: Module, i: Any, o: Any) -> None:
        config = self.config
        word = self._ascending(i.payload.data)
        word = wire(m, Cat(word, i.payload.user) if config.payload else word, "word")
        words = (self._window if config.mode == "window" else self._packets)(m, i, o, word)
        m.d.comb += [
            i.ready.eq(1),
            o.payload.data.eq(Cat(self._ascending(word[: config.width]) for word in words)),
        ]
        if config.payload:
            m.d.comb += o.payload.user.eq(Cat(word[config.width :] for word in words))

    def _ascending(self, key: Value) -> Value:
        """Unsigned bits that ascend in sort order, or the key back from them."""
        bits = flip_sign(key, self.config.signed)
        return ~bits if self.config.descending else bits

    def _window(self, m: Module, i: Any, o: Any, word: Value) -> list[Value]:
        config = self.config
        full = window_full(m, config.depth, i.valid, "fill")
        row = sorted_window(m, config.depth, word, config.width, i.valid, full)
        if config.framed:
            # The row just runs on: by a frame's first output, the previous frame has left it.
            full = window_full(m, config.depth, i.valid, "frame_fill", restart=i.payload.last)
            m.d.sync += o.payload.last.eq(i.payload.last)
        m.d.sync += o.valid.eq(i.valid & full)
        return [wire(m, row.merged(rank), f"sorted{rank}") for rank in range(config.depth)]

    def _packets(self, m: Module, i: Any, o: Any, word: Value) -> list[Value]:
        depth, width = self.config.depth, self.config.width
        row = SortedRow(m, depth, width, len(word))
        m.d.sync += row.pending.eq(~word)
        entering = flag(m, i.valid, "entering")
        closing = flag(m, i.valid & i.payload.last, "closing")
        # Thermometer codes from the bottom: cells in use, and cells of finished packets.
        used = Signal(depth)
        closed = Signal(depth)
        ends = Signal(depth)
        leaving = closed[0]

        def lowered(marks: Value) -> Value:
            return Mux(leaving, marks[1:], marks)

        staying = lowered(used)
        now_used = wire(m, Mux(entering, Cat(Const(1), staying)[:depth], staying), "now_used")
        m.d.sync += [
            used.eq(now_used),
            closed.eq(Mux(closing, now_used, lowered(closed))),
            ends.eq(lowered(ends) | Mux(closing, now_used & ~(now_used >> 1), 0)),
        ]

        cells_above, pending_above = row.above(word[:width])
        # A key goes above every finished packet, and below every free cell.
        marks = wire(m, ~used | Mux(closing, 0, ~closed & cells_above), "marks")
        pending = ~entering | (~closing & pending_above)
        m.d.comb += [
            row.gone.eq(leaving.replicate(depth)),
            row.after.eq(row.follow(marks, pending, "above", Const(1), ~i.valid, False)),
        ]
        row.move(Const(1), Const(0))
        m.d.comb += [o.valid.eq(leaving), o.payload.last.eq(ends[0])]
        return [~row.cells[0]]
