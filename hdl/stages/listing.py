"""A list of detections, in place of a verdict for every cell."""

from amaranth import Module

from ..base.stage import Fields, Stage, Transfer
from ..parts.counters import frame_position


class Listing(Stage):
    """Keeps only the detections, and the last cell of each frame.

    `fields` include `detect` and `last`. With `index_bits` it adds `index`, the cell's place in its
    frame, which wraps. It has no latency.
    """

    in_step = False

    def __init__(self, fields: Fields, index_bits: int = 0) -> None:
        self._index_bits = index_bits
        super().__init__(fields, {**fields, "index": index_bits} if index_bits else fields, 0)

    def build(self, m: Module, i: Transfer) -> Transfer:
        index = frame_position(m, self._index_bits, i.valid, i.last, "index")
        return i.having(i.valid & (i.detect | i.last), index=index)
