"""What is claimed of `sorter`: every key stands at its stable rank, with its payload."""

from collections.abc import Callable
from typing import NamedTuple

from ...golden.configs.sorter import SorterConfig
from ...golden.logic import Machine, Time, Wires, Word, every, joined, marks, ones, recalled, some
from .base import OutOfReach, Result, Spec, witness
from .bus import Transfers
from .sliding import MOST_KEPT, Sliding


class SorterSpec(Spec[SorterConfig]):
    def __init__(self, config: SorterConfig, transfers: Transfers, small: bool) -> None:
        super().__init__(config, transfers, small)
        #: The input's keys, inverted under `--descending` so that they always ascend; its payloads.
        self.keys = Wires(tuple(bit ^ config.descending for bit in transfers.offered["keys"].bits))
        self.payloads = transfers.offered.get("payload", Wires(()))
        #: For a statement: what comes out beside the keys.
        self.carried = "its payloads, " * bool(config.payload) + "its indices, " * config.index
        self.carried = " and ".join(self.carried.rsplit(", ", 1))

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
            f"{config.depth} keys, with {self.carried}tlast in place"
        )
        widths = {"key": config.width, "payload": config.payload, "found": 1}
        widths |= dict.fromkeys(("place", "number"), config.index_width)
        words = {name: ((1 << width) - 1, 0) for name, width in widths.items()}
        count = config.depth, 0
        Machine.__init__(self, Packet, ended=(1, 1), length=count, rank=count, **words)

    def following(self, t: Time) -> Packet:
        now, depth, new = self.at(t), self.config.depth, t[self.keys]
        closed = self.closed(t)
        key = closed.choose(t.choice("key", self.config.width), now.key)
        length, place, found, rank = (
            closed.choose(0, each) for each in (now.length, now.place, now.found, now.rank)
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

    def closed(self, t: Time) -> Word:
        """Whether the latest input was the last of those that are sorted together."""
        return self.ended(t)

    def completed(self, t: Time) -> Word:
        return self.closed(t).choose(self.at(t).length, 0)

    def result(self, t: Time, later: Word) -> Result:
        now = self.at(t)
        last = now.ended & (later == 0)
        fields = self.fields(now.key, payload=now.payload, index=now.number, last=last)
        return Result(now.found & (now.rank + later + 1 == now.length), fields)

    def is_typical(self, t: Time, later: Word) -> Word:
        return (self.at(t).length == self.config.depth) & (later == 0)


class MergeSpec(PacketSpec):
    """As for packets, but a long frame is sorted in runs of `depth` keys, and none is left out."""

    def __init__(self, config: SorterConfig, transfers: Transfers, small: bool) -> None:
        super().__init__(config, transfers, small)
        if config.depth > MOST_KEPT:  # No search would get as far as one full run.
            raise OutOfReach
        self.padding = config.depth  # A short frame may take as long as a full one.
        self.statement = (
            f"each frame, of any length, comes out as ordered, stable permutations of "
            f"{config.depth} keys at a time, with {self.carried}tlast in place"
        )

    def closed(self, t: Time) -> Word:
        return self.ended(t) | (self.at(t).length == self.config.depth)


class WordSpec(SorterSpec, Sliding[SorterConfig]):
    """Each lane of the output holds the lane of the input that has its stable rank."""

    def __init__(self, config: SorterConfig, transfers: Transfers, small: bool) -> None:
        super().__init__(config, transfers, small)
        self.keep(1)
        self.lanes, self._index_bits = config.ports.output.lanes, (config.depth - 1).bit_length()
        self.statement = (
            f"each word comes out as an ordered, stable permutation cut to {self.lanes} keys, "
            f"with {self.carried}{'tlast in place' if config.framed else 'no gap or repeat'}"
        )

    def waiting(self, t: Time) -> Word:
        return t.graph.constant(0)

    def entries(self, t: Time) -> list[Word]:
        """For each lane of the latest input, from bit 0: its index, its key and its payload."""
        config, take = self.config, self.transfers.take
        keys, payloads = (recalled(t, part, take, 0) for part in (self.keys, self.payloads))
        return [
            joined(
                [
                    t.graph.constant(n, self._index_bits),
                    key,
                    payloads[n * config.payload :][: config.payload],
                ]
            )
            for n, key in enumerate(keys.lanes(config.width))
        ]

    def lane(self, t: Time, number: int) -> tuple[Word, Word]:
        """The solver's proposal for a lane's entry, and whether it is right."""
        entries = self.entries(t)
        # With their indices below them all keys differ, and equal ones keep their order.
        keys = [entry[: self._index_bits + self.config.width] for entry in entries]
        word = witness(t, number, len(entries[0]))
        inputs = zip(keys, entries, strict=True)
        return word, some((ones(marks(keys, k)) == number) & (word == each) for k, each in inputs)

    def parts(self, entries: list[Word]) -> dict[str, Word]:
        """The fields of an output that has these entries in its lanes."""
        low, high = self._index_bits, self._index_bits + self.config.width
        index, payload = joined(e[:low] for e in entries), joined(e[high:] for e in entries)
        return self.fields(joined(e[low:high] for e in entries), payload=payload, index=index)

    def result(self, t: Time, later: Word) -> Result:
        entries, are_right = zip(*(self.lane(t, n) for n in range(self.lanes)), strict=True)
        last = {"last": self.ended(t)} if self.config.framed else {}
        return Result(every(are_right), self.parts(list(entries)) | last)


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
    "word": WordSpec,
    "merge": MergeSpec,
}


def sorter_spec(config: SorterConfig, transfers: Transfers, small: bool) -> SorterSpec:
    return MODES[config.mode](config, transfers, small)
