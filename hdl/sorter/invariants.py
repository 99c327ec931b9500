"""The invariants of the packet sorter's row, and of its ring.

From the bottom, the row holds the keys that are owed, then the open packet in ascending order.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...golden.logic import Machine, Wires, Word, every, joined
from ..lemmas.history import phase
from ..lemmas.language import Clock, Fact, Steps, describe, lemma
from .ring import SortPacketsInRing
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
    """Ties the cells of a row to the `Packets`. The key that leaves next is at position 0."""

    def __init__(self, packets: Packets, stage: SortPackets) -> None:
        self._packets, self._stage = packets, stage
        self._cells = range(packets.depth)
        self._describe()

    @property
    def exits(self) -> Sequence[int]:
        """The cells from which a key can leave."""
        return [0]

    def position(self, t: Clock, cell: int) -> Word:
        return t.graph.constant(cell)

    def word(self, t: Clock, cell: int) -> Word:
        return ~t[self._stage.cells[cell]]

    def key(self, t: Clock, cell: int) -> Word:
        return self.word(t, cell)[: self._stage.width]

    def near(self, cell: int, below: int, above: int) -> Sequence[int]:
        return self._cells[max(cell - below, 0) : cell + above + 1]

    def _is_open(self, t: Clock, cell: int) -> Word:
        now, position = self._packets.at(t), self.position(t, cell)
        return (now.owed <= position) & (now.owed + now.length > position)

    def _is_above_pending(self, t: Clock, cell: int) -> Word:
        return self.key(t, cell) > ~t[self._stage.pending][: self._stage.width]

    @lemma()
    def fits(self, t: Clock) -> Steps:
        yield every(self._bounds(t))
        yield self.fits(t - 1)

    def _bounds(self, t: Clock) -> Iterator[Word]:
        now = self._packets.at(t)
        yield now.owed + now.length <= self._packets.depth
        yield from (now.ends[n].implies(now.owed > n) for n in self._cells)

    def _marks(self, t: Clock, name: str) -> Steps:
        now = self._packets.at(t)
        count = now.owed + now.length if name == "used" else now.owed
        yield now.ends if name == "ends" else joined(count > cell for cell in self._cells)
        yield self.fits(t - 1)

    def _describe(self) -> None:
        for name, marks in self._stage.marks.items():
            describe(marks, self._marks, name)
        describe(self._stage.row.after, self._after)

    def _after(self, t: Clock) -> Steps:
        owed = self._packets.at(t).owed
        yield joined(
            self._packets.entering(t)
            & self._is_open(t, cell).choose(self._is_above_pending(t, cell), owed <= cell)
            for cell in self._cells
        )
        yield from self.ordered(t - 1, self._cells)

    def ordered(self, t: Clock, cells: Sequence[int]) -> Iterator[Fact]:
        """The open keys ascend along these neighbouring cells."""
        yield self.fits(t)
        yield from (self._ascends(t, cell) for cell in cells[1:])

    @lemma()
    def _ascends(self, t: Clock, cell: int) -> Steps:
        both = self._is_open(t, cell - 1) & self._is_open(t, cell) & (self.position(t, cell) > 0)
        yield both.implies(self.key(t, cell - 1) <= self.key(t, cell))
        yield from self.ordered(t - 1, self.near(cell, 2, 1))


class RingLink(QueueLink):
    """The same for a ring, whose positions count from its head."""

    _stage: SortPacketsInRing

    @property
    def exits(self) -> Sequence[int]:
        return self._cells

    def position(self, t: Clock, cell: int) -> Word:
        depth = self._packets.depth
        head = phase(t, self._stage.leaving, depth)
        return head.select([(cell - each) % depth for each in self._cells])

    def near(self, cell: int, below: int, above: int) -> Sequence[int]:
        """No key of a ring moves down, so the cells above never matter."""
        return [n % self._packets.depth for n in range(cell - below, cell + 1)]

    def _bounds(self, t: Clock) -> Iterator[Word]:
        now = self._packets.at(t)
        yield from super()._bounds(t)
        yield from ((now.owed == n + 1).implies(now.ends[n]) for n in self._cells)

    def _describe(self) -> None:
        describe(self._stage.leaving, self._leaving)
        for cell in self._cells:
            describe(self._stage.displaced[cell], self._displaced, cell)
        for name, marks in self._stage.marks.items():
            describe(marks, self._marks, name)

    def _leaving(self, t: Clock) -> Steps:
        yield self._packets.at(t).owed > 0
        yield self.fits(t - 1)

    def _marks(self, t: Clock, name: str) -> Steps:
        yield joined(self._cell_marks(t, cell)[name] for cell in self._cells)
        yield self.fits(t - 1)

    def _cell_marks(self, t: Clock, cell: int) -> dict[str, Word]:
        now, position = self._packets.at(t), self.position(t, cell)
        return {
            "head": position == 0,
            "first": position == (now.owed == self._packets.depth).choose(0, now.owed),
            "open": self._is_open(t, cell),
            "ends": position.select(list(now.ends)),
        }

    def _displaced(self, t: Clock, cell: int) -> Steps:
        """The cell just above the open packet may be marked or not: it changes in any case."""
        now, depth = self._packets.at(t), self._packets.depth
        end = now.owed + now.length
        is_next = self.position(t, cell) == (end == depth).choose(0, end)
        known = self._packets.entering(t) & ~(is_next & (now.length > 0) & (now.length < depth))
        yield known, self._is_open(t, cell) & self._is_above_pending(t, cell)
        yield from self.ordered(t - 1, self.near(cell, 1, 0))


def link_for(packets: Packets, stage: SortPackets) -> QueueLink:
    return (RingLink if isinstance(stage, SortPacketsInRing) else QueueLink)(packets, stage)
