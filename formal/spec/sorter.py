"""What is claimed of `sorter`: every key stands at its stable rank, with its payload."""

from collections.abc import Callable
from typing import NamedTuple

from ...golden.configs.sorter import SorterConfig
from ...golden.errors import Refusal
from ...golden.logic import Machine, Time, Wires, Word, every, joined, marks, ones, recalled
from .base import Result, Spec, witness
from .bus import Transfers
from .sliding import Sliding


class SorterSpec(Spec[SorterConfig]):
    def __init__(self, config: SorterConfig, transfers: Transfers, small: bool) -> None:
        super().__init__(config, transfers, small)
        #: The input's keys, inverted under `--descending` so that they always ascend; its payloads.
        self.keys = Wires(tuple(bit ^ config.descending for bit in transfers.offered["keys"].bits))
        self.payloads = transfers.offered.get("payload", Wires(()))

    def fields(self, keys: Word, **others: Word) -> dict[str, Word]:
        """Those of an output that the options give it."""
        data = self.samples(~keys if self.config.descending else keys)
        return {"data": data} | {n: word for n, word in others.items() if n in self.transfers.given}


class Packet(NamedTuple):
    """The latest packet so far, and one input of it that the solver has chosen to follow."""

    ended: Word
    length: Word  # The count stops at the depth.
    place: Word  # Of the next input, modulo what an index can hold.
    key: Word  # Chosen as the packet starts.
    found: Word  # An input with that key has come, and the solver has chosen it.
    payload: Word
    number: Word  # Its index.
    rank: Word  # The keys so far that sort before it. The count stops at the depth.


class PacketSpec(SorterSpec, Machine[Packet]):
    """Whichever input is followed, it comes out after just the keys that sort before it."""

    def __init__(self, config: SorterConfig, transfers: Transfers, small: bool) -> None:
        super().__init__(config, transfers, small)
        self.backlog = config.depth
        self.statement = (
            f"each frame, of any length, comes out as an ordered, stable permutation cut to "
            f"{config.depth} keys, with {'its payloads and ' * bool(config.payload)}tlast in place"
        )
        widths = {"key": config.width, "payload": config.payload, "found": 1}
        widths |= dict.fromkeys(("place", "number"), config.index_width)
        words = {name: ((1 << width) - 1, 0) for name, width in widths.items()}
        count = config.depth, 0
        Machine.__init__(self, Packet, ended=(1, 1), length=count, rank=count, **words)

    def following(self, t: Time) -> Packet:
        now, depth, new = self.at(t), self.config.depth, t[self.keys]
        key = now.ended.choose(t.choice("key", self.config.width), now.key)
        length, place, found, rank = (
            now.ended.choose(0, each) for each in (now.length, now.place, now.found, now.rank)
        )
        finds = ~found & (new == key) & t.choice("follow")
        precedes = ~finds & found.choose(new < key, new <= key)  # Of equal keys, the earlier does.
        moved = Packet(
            ended=t[self.transfers.offered["last"]],
            length=length + (length < depth),
            place=place + int(self.config.index),
            key=key,
            found=found | finds,
            payload=finds.choose(t[self.payloads], now.payload),
            number=finds.choose(place, now.number),
            rank=rank + (precedes & (rank < depth)),
        )
        return Packet(*map(t[self.transfers.take].choose, moved, now))

    def ended(self, t: Time) -> Word:
        return self.at(t).ended

    def completed(self, t: Time) -> Word:
        return self.ended(t).choose(self.at(t).length, 0)

    def result(self, t: Time, later: Word) -> Result:
        now = self.at(t)
        fields = self.fields(now.key, payload=now.payload, index=now.number, last=later == 0)
        return Result(now.found & (now.rank + later + 1 == now.length), fields)

    def is_typical(self, t: Time, later: Word) -> Word:
        return (self.at(t).length == self.config.depth) & (later == 0)


class WindowSpec(SorterSpec, Sliding[SorterConfig]):
    """Each lane holds the input of the window that has its stable rank."""

    def __init__(self, config: SorterConfig, transfers: Transfers, small: bool) -> None:
        super().__init__(config, transfers, small)
        self.keep(config.depth)
        self.statement = "each output is an ordered, stable permutation of its window" + (
            ", with tlast in place, in frames of any length" if config.framed else ", for ever"
        )

    def waiting(self, t: Time) -> Word:
        return t.graph.constant(0)

    def completed(self, t: Time) -> Word:
        return self.at(t).length >= self.config.depth

    def window(self, t: Time) -> tuple[list[Word], list[Word]]:
        """The keys and the payloads, the newest first."""
        keys, payloads = (
            [recalled(t, part, self.transfers.take, age) for age in range(self.config.depth)]
            for part in (self.keys, self.payloads)
        )
        return keys, payloads

    def lane(self, t: Time, number: int) -> tuple[Word, Word]:
        """The solver's proposal for a lane's key and payload, and whether it is right."""
        keys, payloads = self.window(t)
        word = witness(t, number, self.config.width + self.config.payload)
        inputs = zip(stable_ranks(keys), map(joined, zip(keys, payloads, strict=True)), strict=True)
        return word, joined((rank == number) & (word == each) for rank, each in inputs).any()

    def result(self, t: Time, later: Word) -> Result:
        width, lanes = self.config.width, [self.lane(t, n) for n in range(self.config.depth)]
        keys, payloads = joined(w[:width] for w, _ in lanes), joined(w[width:] for w, _ in lanes)
        fields = self.fields(keys, payload=payloads, last=self.ended(t))
        return Result(every(is_right for _, is_right in lanes), fields)


def stable_ranks(keys: list[Word]) -> list[Word]:
    """For keys that are listed newest first: how many are smaller, or equal and older."""
    # 13 bits below each key number the keys by age, which makes them all differ.
    distinct = [joined([key.graph.constant(len(keys) - n, 13), key]) for n, key in enumerate(keys)]
    return [ones(marks(distinct, each)) for each in distinct]


MODES: dict[str, Callable[[SorterConfig, Transfers, bool], SorterSpec]] = {
    "packet": PacketSpec,
    "window": WindowSpec,
}


def sorter_spec(config: SorterConfig, transfers: Transfers, small: bool) -> SorterSpec:
    if config.mode not in MODES:
        raise Refusal(f"--formal has no specification of --mode {config.mode}: drop --formal")
    return MODES[config.mode](config, transfers, small)
