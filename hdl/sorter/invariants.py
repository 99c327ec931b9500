"""How the packet sorter's row follows `Packets` and a `Follower`.

From the bottom, the row holds the keys that are owed, then the open packet in ascending order.
"""

from collections.abc import Iterator

from ..lemmas.language import Clock, Fact, Steps, describe, lemma
from ..lemmas.logic import Word, every, joined
from ..lemmas.packets import Follower
from .row import SortPackets


class QueueLink:
    def __init__(self, follower: Follower, stage: SortPackets) -> None:
        self._follower, self._packets = follower, follower.packets
        self._row, self._width, self._cells = stage.row, stage.width, range(follower.packets.depth)
        for name, marks in stage.marks.items():
            describe(marks, self._marks, name)
        describe(stage.row.after, self._after)

    def _key(self, t: Clock, cell: int) -> Word:
        return ~t[self._row.cells[cell]][: self._width]

    def _is_open(self, t: Clock, cell: int) -> Word:
        now = self._packets.at(t)
        return (now.owed <= cell) & (now.owed + now.length > cell)

    def _near(self, cell: int, below: int, above: int) -> range:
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
            & self._is_open(t, cell).choose(self._key(t, cell) > pending, now.owed <= cell)
            for cell in self._cells
        )
        yield from self._ordered(t - 1, self._cells)

    def _ordered(self, t: Clock, cells: range) -> Iterator[Fact]:
        yield self.fits(t)
        yield from (self._ascends(t, cell) for cell in cells[1:])

    @lemma()
    def _ascends(self, t: Clock, cell: int) -> Steps:
        both = self._is_open(t, cell - 1) & self._is_open(t, cell)
        yield both.implies(self._key(t, cell - 1) <= self._key(t, cell))
        yield from self._ordered(t - 1, self._near(cell, 2, 1))

    @lemma()
    def counts(self, t: Clock, key: Word) -> Steps:
        """The follower's counts lie within the row's."""
        now, own = self._packets.at(t), self._follower.at(t, key)
        is_cut = (own.rank == self._packets.depth) & (now.length == own.rank)
        in_packet = is_cut | (own.rank + own.found <= now.length)
        yield own.settled.choose(own.found & (own.wait <= now.owed), in_packet & (own.wait == 0))
        yield from (self.counts(t - 1, key), self.fits(t - 1))

    @lemma()
    def holds(self, t: Clock, cell: int, key: Word) -> Steps:
        """The followed word is at its place, and the open packet's others are on their sides."""
        own, held = self._follower.at(t, key), self._key(t, cell)
        place = self._packets.at(t).owed + own.rank
        is_word = ~t[self._row.cells[cell]] == self._follower.word(t, key)
        above = own.found.choose((place == cell).choose(is_word, held >= key), held > key)
        in_order = (place > cell).choose(held <= key, above)
        yield every(
            [
                (own.wait == cell + 1).implies(is_word),
                (~own.settled & self._is_open(t, cell)).implies(in_order),
            ]
        )
        near = self._near(cell, 1, 1)
        yield from (self.holds(t - 1, each, key) for each in near)
        yield from (self.counts(t - 1, key), *self._ordered(t - 1, near))
