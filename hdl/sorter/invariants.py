"""The invariants of the packet sorter's row.

From the bottom, the row holds the keys that are owed, then the open packet in ascending order.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ...golden.logic import Machine, Wires, Word, every, joined
from ..lemmas.language import Clock, Fact, Steps, describe, lemma
from .row import SortPackets


class Backlog(NamedTuple):
    length: Word  # The keys of the open packet, up to the depth.
    owed: Word  # The keys of finished packets. One of them leaves in every clock.
    ends: Word  # A bit for each of those, the next lowest: whether it ends its packet.


class Packets(Machine[Backlog]):
    """How the row fills and empties. Each input counts from the clock after it was taken."""

    def __init__(self, depth: int, take: Wires, last: Wires) -> None:
        self.depth, self._take, self._last = depth, take, last
        super().__init__(Backlog, length=(depth, 0), owed=(depth, 0), ends=((1 << depth) - 1, 0))

    def entering(self, t: Clock) -> Word:
        return (t - 1)[self._take]

    def closing(self, t: Clock) -> Word:
        return self.entering(t) & (t - 1)[self._last]

    def staying(self, t: Clock) -> Word:
        """The keys that are still owed after this clock's output."""
        owed = self.at(t).owed
        return (owed - (owed > 0))[:-1]

    def following(self, t: Clock) -> Backlog:
        now, closing = self.at(t), self.closing(t)
        length = now.length + (self.entering(t) & (now.length < self.depth))
        owed = self.staying(t) + closing.choose(length, 0)
        end = joined(closing & (owed == n + 1) for n in range(self.depth))
        return Backlog(closing.choose(0, length), owed, end | now.ends[1:])


class QueueLink:
    def __init__(self, packets: Packets, stage: SortPackets) -> None:
        self._packets, self._row, self._width = packets, stage.row, stage.width
        self._cells = range(packets.depth)
        for name, marks in stage.marks.items():
            describe(marks, self._marks, name)
        describe(stage.row.after, self._after)

    def key(self, t: Clock, cell: int) -> Word:
        return ~t[self._row.cells[cell]][: self._width]

    def _is_open(self, t: Clock, cell: int) -> Word:
        now = self._packets.at(t)
        return (now.owed <= cell) & (now.owed + now.length > cell)

    def near(self, cell: int, below: int, above: int) -> range:
        return self._cells[max(cell - below, 0) : cell + above + 1]

    @lemma()
    def fits(self, t: Clock) -> Steps:
        now = self._packets.at(t)
        marked = (now.ends[cell].implies(now.owed > cell) for cell in self._cells)
        yield every([now.owed + now.length <= self._packets.depth, *marked])
        yield self.fits(t - 1)

    def _marks(self, t: Clock, name: str) -> Steps:
        now = self._packets.at(t)
        count = now.owed + now.length if name == "used" else now.owed
        yield now.ends if name == "ends" else joined(count > cell for cell in self._cells)
        yield self.fits(t - 1)

    def _after(self, t: Clock) -> Steps:
        now, pending = self._packets.at(t), ~t[self._row.pending][: self._width]
        yield joined(
            self._packets.entering(t)
            & self._is_open(t, cell).choose(self.key(t, cell) > pending, now.owed <= cell)
            for cell in self._cells
        )
        yield from self.ordered(t - 1, self._cells)

    def ordered(self, t: Clock, cells: range) -> Iterator[Fact]:
        yield self.fits(t)
        yield from (self._ascends(t, cell) for cell in cells[1:])

    @lemma()
    def _ascends(self, t: Clock, cell: int) -> Steps:
        both = self._is_open(t, cell - 1) & self._is_open(t, cell)
        yield both.implies(self.key(t, cell - 1) <= self.key(t, cell))
        yield from self.ordered(t - 1, self.near(cell, 2, 1))
