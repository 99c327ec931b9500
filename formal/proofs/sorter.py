"""How the sorter's row and its network meet the specifications of their modes."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from ...golden.logic import Word, every, joined
from ...hdl.lemmas import order
from ...hdl.lemmas.language import Clock, Fact, Steps, describe, lemma
from ...hdl.lemmas.links import stages_in
from ...hdl.sorter.core import Sorter
from ...hdl.sorter.invariants import Packets, link_for
from ...hdl.sorter.numbering import Numbered
from ...hdl.sorter.row import SortPackets, SortWindow
from ...hdl.sorter.word import SortWord
from ...hdl.sorter.word_invariants import IdealNetwork
from ..kernel.theorem import Derivation
from ..spec.scoreboard import Sampling
from ..spec.sorter import PacketSpec, WindowSpec, WordSpec
from .trailing import TrailingPace

#: Each output lane needs the ranks of all keys, so the lemmas grow with the cube of the depth.
MAX_RANKED = 64


def sorter_derivation(core: Sorter) -> type[Derivation] | None:
    config = core.config
    if max(stream.lanes for stream in config.ports) > MAX_RANKED:
        return None
    return MODES.get(config.mode)


class PacketDerivation:
    """The followed key lies in the row at its rank, and the picked result where the queue says."""

    def __init__(self, spec: PacketSpec, core: Sorter) -> None:
        ports, depth = spec.transfers, core.config.depth
        ((stage, _),) = stages_in(core.datapath, SortPackets)
        self._spec, self._packets = spec, Packets(depth, ports.take, ports.offered["last"])
        self._queue, self._stage = link_for(self._packets, stage), stage
        self.scoreboard = Sampling(spec, ports, lag=1, patience=0, most=depth)
        for numbered, _ in stages_in(core.datapath, Numbered):
            describe(numbered.position, self._position)

    def facts(self, t: Clock) -> Iterator[Fact]:
        yield from (self._counts(t), self._queue.fits(t))
        yield from (self._picked(t, cell) for cell in self._queue.exits)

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

    def _position(self, t: Clock) -> Word:
        own = self._spec.at(t)
        return own.ended.choose(0, own.place)

    @lemma()
    def _holds(self, t: Clock, cell: int) -> Steps:
        """In the latest packet, the followed word is at its rank, and the others on their sides."""
        own, due = self._spec.at(t - 1), self._spec.due(t - 1)
        start, held = self._packets.at(t).owed.less_by(due), self._queue.key(t, cell)
        config, place = self._spec.config, self._queue.position(t, cell)
        carried = own.payload[: config.payload], own.number[: config.index_width]
        followed = joined([own.key, *carried])
        is_word = self._queue.word(t, cell) == followed
        above = (start + own.rank == place).choose(is_word, held >= own.key)
        above = own.found.choose(above, held > own.key)
        in_packet = (~own.ended | (due > 0)) & (start <= place) & (start + own.length > place)
        yield in_packet.implies((start + own.rank > place).choose(held <= own.key, above))
        near = self._queue.near(cell, 1, 1)
        yield from (self._holds(t - 1, each) for each in near)
        yield from (self._counts(t - 1), *self._queue.ordered(t - 1, near))

    @lemma()
    def _picked(self, t: Clock, cell: int) -> Steps:
        sample, width = self.scoreboard.sample(t), self._stage.width
        word, place = self._queue.word(t, cell), self._queue.position(t, cell)
        last = place.select(list(self._packets.at(t).ends))
        split = width + self._spec.config.payload
        carried = {"payload": word[width:split], "index": word[split:], "last": last}
        fields = self._spec.fields(word[:width], **carried)
        output = joined(fields[name] for name in self._spec.transfers.given)
        yield place.select(list(sample.place)).implies(output == sample.wanted)
        yield from (self._picked(t - 1, each) for each in self._queue.near(cell, 0, 1))
        yield from (self._holds(t, cell), self._counts(t), self._counts(t - 1))
        yield self._queue.fits(t - 1)


class LaneByLane(ABC):
    """For a core that gives a whole sorted word at a fixed latency."""

    def __init__(self, spec: WindowSpec | WordSpec, core: Sorter) -> None:
        self._pace, self._valid = TrailingPace(spec, core.latency), spec.transfers.valid
        self.scoreboard = self._pace.scoreboard

    @abstractmethod
    def lanes(self, t: Clock) -> Iterator[Fact]:
        """The facts that each lane of this clock's output is right."""

    def facts(self, t: Clock) -> Iterator[Fact]:
        yield from (self._pace.flows(t), self._matches(t))

    @lemma(hiding=order.BOTH)
    def _matches(self, t: Clock) -> Steps:
        yield t[self._valid].implies(self.scoreboard.matches(t))
        yield from (self._pace.flows(t), *self.lanes(t))


class WindowDerivation(LaneByLane):
    def __init__(self, spec: WindowSpec, core: Sorter) -> None:
        super().__init__(spec, core)
        ((self._stage, _),) = stages_in(core.datapath, SortWindow)
        self._spec = spec

    def lanes(self, t: Clock) -> Iterator[Fact]:
        return (self._sorts(t, lane) for lane in range(self._spec.config.depth))

    @lemma(hiding=order.BOTH)
    def _sorts(self, t: Clock, lane: int) -> Steps:
        (word, is_right), row = self._spec.lane(t, lane), self._stage.row
        merged = t[row.merged(lane)][: len(word)]
        yield (t[self._spec.transfers.valid] & is_right).implies(merged == word)
        yield row.merges(t, lane)


class WordDerivation(LaneByLane):
    """An output and an input of the same rank are each not below the other, and so are equal."""

    def __init__(self, spec: WordSpec, core: Sorter) -> None:
        super().__init__(spec, core)
        ((stage, _),) = stages_in(core.datapath, SortWord)
        self._spec, self._network = spec, stage.network
        self._ideal = IdealNetwork(stage, spec.transfers.take, spec.keys, spec.payloads)

    def lanes(self, t: Clock) -> Iterator[Fact]:
        for lane, wire in enumerate(self._network.outputs):
            yield self._sorts(t - self._network.waits[wire], lane)

    @lemma(hiding=order.BOTH, cases=True)
    def _sorts(self, t: Clock, lane: int) -> Steps:
        """The clock is the one in which the lane's wire gets its entry."""
        ideal, wire = self._ideal, self._network.outputs[lane]
        seen = t - (self._network.ready[wire] - 1)
        self._spec.entries(seen - 1)  # So that the latest input is followed back to the ports.
        (word, is_right), entry = self._spec.lane(seen, lane), ideal.entry(t, wire)
        yield (ideal.is_live(t, wire) & is_right).implies(entry == word)
        own, keys = entry[: ideal.compared], [e[: ideal.compared] for e in ideal.inputs(t, wire)]
        yield from (ideal.is_an_input(t, wire), ideal.has_rank(t, lane, own))
        for key in keys:
            yield from (ideal.has_rank(t, lane, key), order.place(keys, key, own))
            yield _equal_or_ordered(key, own)


@lemma()
def _equal_or_ordered(a: Word, b: Word) -> Word:
    return (a == b) | order.less(a, b) | order.less(b, a)


#: The merge sorter has no invariants, and is searched.
MODES: dict[str, type[Derivation]] = {
    "packet": PacketDerivation,
    "window": WindowDerivation,
    "word": WordDerivation,
}
