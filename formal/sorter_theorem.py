"""What is proved of the sorter for all time."""

from collections.abc import Iterator
from typing import Any

from ..golden.configs.sorter import SorterConfig
from ..hdl.lemmas import order
from ..hdl.lemmas.frames import Frames
from ..hdl.lemmas.history import History
from ..hdl.lemmas.language import Clock, Fact, Steps, Wires, lemma
from ..hdl.lemmas.logic import Word, joined
from ..hdl.lemmas.packets import Follower, Packets
from ..hdl.sorter.invariants import QueueLink
from .theorem import Ports, Theorem
from .trailing import TrailingPace


class SorterTheorem(Theorem):
    config: SorterConfig

    def __init__(self, config: SorterConfig, ports: Ports, core: Any) -> None:
        super().__init__(config, ports, core)
        self.stage = core.datapath.stages["sort"]
        self.key, self.payload = self._lane(ports.offered, 0)

    def output(self, t: Clock, lane: int) -> Word:
        return joined(t[part] for part in self._lane(self.ports.given, lane))

    def _lane(self, fields: dict[str, Wires], lane: int) -> tuple[Wires, Wires]:
        """A key, in bits that ascend in sort order, and its payload."""
        config = self.config
        key = fields["data"].bits[lane * config.width :][: config.width]
        *low, top = (bit ^ config.descending for bit in key)
        payload = fields.get("user", Wires(())).bits[lane * config.payload :][: config.payload]
        return Wires((*low, top ^ config.signed)), Wires(payload)


class PacketTheorem(SorterTheorem):
    """Outputs come as `Packets` says, and any one input comes out where a `Follower` expects it."""

    def __init__(self, config: SorterConfig, ports: Ports, core: Any) -> None:
        super().__init__(config, ports, core)
        self.patience = ports.latency + config.depth - 1
        self._packets = Packets(config.depth, ports.take, ports.offered["last"])
        self._follower = Follower(self._packets, self.key, self.payload)
        self._link = QueueLink(self._follower, self.stage)

    def goals(self, t: Clock) -> Iterator[Fact]:
        yield from (self._flows(t), self._sorts(t, t.graph.word("key", self.config.width)))

    def covered(self, t: Clock) -> Word:
        return self._packets.at(t).ends == 1 << self.config.depth - 1

    @lemma()
    def _flows(self, t: Clock) -> Steps:
        ports, now = self.ports, self._packets.at(t)
        is_due, last = now.owed > 0, t[ports.given["last"]] == now.ends[0]
        fits = now.owed <= self.config.depth
        yield t[ports.ready] & fits & (t[ports.give] == is_due) & is_due.implies(last)
        yield self._link.fits(t)

    @lemma()
    def _sorts(self, t: Clock, key: Word) -> Steps:
        is_right = t[self.ports.give] & (self.output(t, 0) == self._follower.word(t, key))
        yield (self._follower.at(t, key).wait == 1).implies(is_right)
        yield from (self._link.holds(t, 0, key), self._link.counts(t, key))


class WindowTheorem(SorterTheorem):
    """Each lane holds the one input of the window that has its stable rank."""

    def __init__(self, config: SorterConfig, ports: Ports, core: Any) -> None:
        super().__init__(config, ports, core)
        self.patience = ports.latency
        last = ports.offered.get("last", Wires((0,)))
        self._pace = TrailingPace(ports, Frames(ports.take, last, config.depth + 2), config.depth)
        self._keys, self._payloads = (History(p, ports.take) for p in (self.key, self.payload))

    def goals(self, t: Clock) -> Iterator[Fact]:
        yield self._pace.flows(t)
        yield from (self._sorts(t, lane) for lane in range(self.config.depth))

    def covered(self, t: Clock) -> Word:
        return t[self.ports.give] & t[self.ports.given["data"]].any()

    @lemma(hiding=order.BOTH)
    def _sorts(self, t: Clock, lane: int) -> Steps:
        keys, payloads = (h.latest(t, self.config.depth) for h in (self._keys, self._payloads))
        words, ranks = list(map(joined, zip(keys, payloads, strict=True))), order.ranks(keys)
        is_some = joined(rank == lane for rank in ranks).any()
        is_right = is_some & order.stands_at(self.output(t, lane), words, ranks, lane)
        yield t[self.ports.give].implies(is_right)
        yield from (self.stage.row.merges(t, lane), order.permutation(keys, lane))
