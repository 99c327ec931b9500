"""How the sorter's row meets the specifications of packets and of windows."""

from collections.abc import Iterator

from ...golden.logic import Word, every, joined
from ...hdl.lemmas import order
from ...hdl.lemmas.language import Clock, Fact, Steps, lemma
from ...hdl.lemmas.links import stages_in
from ...hdl.sorter.core import Sorter
from ...hdl.sorter.invariants import Packets, QueueLink
from ...hdl.sorter.row import SortPackets, SortWindow
from ..kernel.theorem import Derivation
from ..spec.scoreboard import Sampling
from ..spec.sorter import PacketSpec, WindowSpec
from .trailing import TrailingPace

#: Each lane of a window needs the ranks of all keys, so the lemmas grow with the cube of the depth.
MAX_WINDOW = 64


def sorter_derivation(core: Sorter) -> type[Derivation] | None:
    config = core.config
    if config.index or (config.mode == "window" and config.depth > MAX_WINDOW):
        return None
    return MODES.get(config.mode)


class PacketDerivation:
    """The followed key lies in the row at its rank, and the picked result where the queue says."""

    def __init__(self, spec: PacketSpec, core: Sorter) -> None:
        ports, depth = spec.transfers, core.config.depth
        ((stage, _),) = stages_in(core.datapath, SortPackets)
        self._spec, self._packets = spec, Packets(depth, ports.take, ports.offered["last"])
        self._queue, self._stage = QueueLink(self._packets, stage), stage
        self.scoreboard = Sampling(spec, ports, lag=1, patience=0, most=depth)

    def facts(self, t: Clock) -> Iterator[Fact]:
        yield from (self._counts(t), self._picked(t, 0), self._queue.fits(t))

    @lemma()
    def _counts(self, t: Clock) -> Steps:
        """The counts of the specification and of the scoreboard are those of the row."""
        board, depth, due = self.scoreboard, self._packets.depth, self._spec.due(t - 1)
        now, own, sample = self._packets.at(t), self._spec.at(t - 1), board.sample(t)
        is_cut = (own.rank == depth) & (own.length == depth)
        just_closed = [(now.owed > n) & (now.owed - due <= n) for n in range(depth)]
        yield every(
            [
                now.length == own.ended.choose(0, own.length),
                (own.length <= depth) & (due <= now.owed),
                is_cut | (own.rank + own.found <= own.length),
                sample.owed == joined(now.owed > n for n in range(depth + 1)),
                (sample.place & ~sample.owed) == 0,
                joined(board.at(t)) == 0,
                *(c.implies(now.ends[n] == (now.owed == n + 1)) for n, c in enumerate(just_closed)),
            ]
        )
        yield from (self._counts(t - 1), self._queue.fits(t - 1), self._queue.fits(t))

    def _word(self, t: Clock, cell: int) -> Word:
        return ~t[self._stage.row.cells[cell]]

    @lemma()
    def _holds(self, t: Clock, cell: int) -> Steps:
        """In the latest packet, the followed word is at its rank, and the others on their sides."""
        own, due = self._spec.at(t - 1), self._spec.due(t - 1)
        start, held = self._packets.at(t).owed.less_by(due), self._queue.key(t, cell)
        followed = joined([own.key, own.payload[: self._spec.config.payload]])
        is_word = self._word(t, cell) == followed
        above = (start + own.rank == cell).choose(is_word, held >= own.key)
        above = own.found.choose(above, held > own.key)
        in_packet = (~own.ended | (due > 0)) & (start <= cell) & (start + own.length > cell)
        yield in_packet.implies((start + own.rank > cell).choose(held <= own.key, above))
        near = self._queue.near(cell, 1, 1)
        yield from (self._holds(t - 1, each) for each in near)
        yield from (self._counts(t - 1), *self._queue.ordered(t - 1, near))

    @lemma()
    def _picked(self, t: Clock, cell: int) -> Steps:
        sample, word, width = self.scoreboard.sample(t), self._word(t, cell), self._stage.width
        last = self._packets.at(t).ends[cell]
        fields = self._spec.fields(word[:width], payload=word[width:], last=last)
        output = joined(fields[name] for name in self._spec.transfers.given)
        yield sample.place[cell].implies(output == sample.wanted)
        yield from (self._picked(t - 1, each) for each in self._queue.near(cell, 0, 1))
        yield from (self._holds(t, cell), self._counts(t), self._counts(t - 1))
        yield self._queue.fits(t - 1)


class WindowDerivation:
    def __init__(self, spec: WindowSpec, core: Sorter) -> None:
        ((self._stage, _),) = stages_in(core.datapath, SortWindow)
        self._spec, self._pace = spec, TrailingPace(spec, core.latency)
        self.scoreboard = self._pace.scoreboard

    def facts(self, t: Clock) -> Iterator[Fact]:
        yield from (self._pace.flows(t), self._matches(t))

    @lemma(hiding=order.BOTH)
    def _matches(self, t: Clock) -> Steps:
        yield t[self._spec.transfers.valid].implies(self.scoreboard.matches(t))
        yield self._pace.flows(t)
        yield from (self._sorts(t, lane) for lane in range(self._spec.config.depth))

    @lemma(hiding=order.BOTH)
    def _sorts(self, t: Clock, lane: int) -> Steps:
        (word, is_right), row = self._spec.lane(t, lane), self._stage.row
        merged = t[row.merged(lane)][: len(word)]
        yield (t[self._spec.transfers.valid] & is_right).implies(merged == word)
        yield row.merges(t, lane)


MODES: dict[str, type[Derivation]] = {"packet": PacketDerivation, "window": WindowDerivation}
