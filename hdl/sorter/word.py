"""The word sorter: a pipelined sorting network."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from amaranth import Cat, Const, Module, Mux, Value

from ...golden.families import Family
from ..base.stage import Stage, Transfer
from ..parts.compare import exceeds
from ..parts.registers import register, valid_chain, wire
from ..parts.select import any_of
from .networks import Block, sorting_network


@dataclass(frozen=True)
class Entry:
    """A key on its way through the network. `origins` are the values that `index` can have."""

    key: Value
    index: Value
    payload: Value
    origins: frozenset[int]


@dataclass(frozen=True)
class Registers:
    """What holds an entry. `index` has only those of the index's bits that are in `index_bits`."""

    key: Value
    index: Value
    index_bits: list[int]
    payload: Value


class SortWord(Stage):
    """Sorts the keys of each word in a pipelined network.

    It gives the first `keep` of `depth` keys, with their payloads and indices.

    A network is not stable by itself, so each key carries its index, which breaks ties. That is
    cheap, because the generator knows which indices can reach each wire: it stores only the bits
    that vary, and compares them only if the indices on two wires can interleave.

    Latency is one clock for each layer of comparators, and two for a layer of larger blocks. Logic
    grows with depth * log(keep)**2 * the bits of an entry.
    """

    def __init__(
        self,
        depth: int,
        keep: int,
        width: int,
        payload: int,
        family: Family,
        *,
        index: bool = False,
        descending: bool = False,
    ) -> None:
        self.network = sorting_network(depth, keep, 4 if family.lut_inputs >= 6 else 2)
        self._width, self._payload, self._family = width, payload, family
        self._descending = descending
        # With nothing beside the keys, nobody can tell in which order equal ones came out.
        self._index_bits = (depth - 1).bit_length() if index or payload else 0
        carried = {"data": width, "payload": payload}
        given = carried | {"index": self._index_bits * index}
        super().__init__(
            {name: bits * depth for name, bits in carried.items() if bits},
            {name: bits * keep for name, bits in given.items() if bits},
            self.network.clocks,
        )

    def build(self, m: Module, i: Transfer) -> Transfer:
        network, width, payload = self.network, self._width, self._payload
        # Descending keys ascend once they are inverted. The last registers invert them back.
        self._inverted = set(network.outputs if self._descending else ())
        if self._family.comparator != "lut":
            self._inverted |= {block.runs[1][0] for block in network.blocks}
        #: For the invariants: the first registers of each wire that a block gives.
        self.registers: dict[int, Registers] = {}
        entries = {}
        for lane in range(network.size):
            key = i.data[lane * width : (lane + 1) * width]
            entry = Entry(
                ~key if self._descending else key,
                Const(lane, self._index_bits) if self._index_bits else Cat(),
                i.payload[lane * payload : (lane + 1) * payload] if payload else Cat(),
                frozenset([lane]),
            )
            entries[lane] = self._wait(m, entry, lane)
        for number, block in enumerate(network.blocks):
            for output, entry in self._sort(m, block, entries, f"block{number}").items():
                entries[output] = self._wait(m, self._store(m, entry, output, 0), output)
        self.origins = {number: entry.origins for number, entry in entries.items()}
        result = [entries[output] for output in network.outputs]
        return Transfer(
            valid_chain(m, i.valid, self.latency, "valid")[-1],
            data=Cat(~entry.key if self._descending else entry.key for entry in result),
            payload=Cat(entry.payload for entry in result),
            index=Cat(entry.index for entry in result),
        )

    def _sort(
        self, m: Module, block: Block, entries: Mapping[int, Entry], name: str
    ) -> dict[int, Entry]:
        """Compare the keys of each block, and choose the entry for each of its ranks."""
        precedes = {}
        for a, b in block.pairs:
            swapped = wire(m, self._follows(entries[a], entries[b]), f"key{b}_before{a}")
            precedes[b, a], precedes[a, b] = swapped, ~swapped
        held = {number: entries[number] for number in block.inputs}
        if block.clocks > 1:
            waits = self.network.waits
            held = {n: self._store(m, entry, n, waits[n] + 1) for n, entry in held.items()}
        outputs = {}
        for rank, output in block.outputs.items():
            candidates = block.candidates(rank)
            hits = [_has_rank(block, number, rank, precedes) for number in candidates]
            select: Value = Cat(
                any_of([hit for n, hit in enumerate(hits) if n >> bit & 1])
                for bit in range((len(hits) - 1).bit_length())
            )
            if block.clocks > 1:
                select = register(m, select, f"{name}_select{rank}")
            choices = [held[number] for number in candidates]
            outputs[output] = Entry(
                _choose(select, [entry.key for entry in choices]),
                _choose(select, [entry.index for entry in choices]),
                _choose(select, [entry.payload for entry in choices]),
                frozenset().union(*(entry.origins for entry in choices)),
            )
        return outputs

    def _follows(self, a: Entry, b: Entry) -> Value:
        """Whether `a` sorts after `b`."""
        if not self._index_bits or max(a.origins) < min(b.origins):
            return exceeds(a.key, ~b.key, self._family)
        bits = _varying_bits(a.origins | b.origins)
        first, second = (Cat(*(entry.index[bit] for bit in bits), entry.key) for entry in (a, b))
        return exceeds(first, ~second, self._family)

    def _wait(self, m: Module, entry: Entry, number: int) -> Entry:
        """Delay the entries that wait for others."""
        for age in range(1, self.network.waits[number] + 1):
            entry = self._store(m, entry, number, age)
        return entry

    def _store(self, m: Module, entry: Entry, number: int, age: int) -> Entry:
        """Register the entries, inverted where a carry chain or the output wants that."""

        def stored(value: Value, part: str, inverted: bool) -> Value:
            if not len(value):
                return value
            name = f"{part}{number}" + f"_{age}" * (age > 0)
            return ~register(m, ~value, f"{name}_n") if inverted else register(m, value, name)

        inverted = number in self._inverted
        index = [Const(min(entry.origins) >> bit & 1, 1)[0] for bit in range(self._index_bits)]
        bits = _varying_bits(entry.origins) if index else []
        is_compared = inverted and number not in self.network.outputs
        varying = stored(Cat(entry.index[bit] for bit in bits), "index", is_compared)
        for place, bit in enumerate(bits):
            index[bit] = varying[place]
        key, payload = stored(entry.key, "key", inverted), stored(entry.payload, "payload", False)
        if not age:
            self.registers[number] = Registers(key, varying, bits, payload)
        return Entry(key, Cat(index), payload, entry.origins)


def _has_rank(
    block: Block, number: int, rank: int, precedes: Mapping[tuple[int, int], Value]
) -> Value:
    """Whether `rank` of the block's other inputs precede this one."""
    own = next(run for run in block.runs if number in run)
    others = [run for run in block.runs if run is not own]
    ways = []
    for counts in itertools.product(*(range(len(run) + 1) for run in others)):
        if own.index(number) + sum(counts) == rank:
            # A run is in order, so it is enough to ask its two keys on either side of the count.
            terms = []
            for run, count in zip(others, counts, strict=True):
                terms += [precedes[other, number] for other in run[:count][-1:]]
                terms += [precedes[number, other] for other in run[count:][:1]]
            ways.append(Cat(terms).all())
    return any_of(ways)


def _choose(select: Value, values: Sequence[Value]) -> Value:
    """`values[select]`."""
    if len(values) == 1 or not len(values[0]):
        return values[0]
    bit = (len(values) - 1).bit_length() - 1
    return Mux(
        select[bit], _choose(select, values[1 << bit :]), _choose(select, values[: 1 << bit])
    )


def _varying_bits(numbers: frozenset[int]) -> list[int]:
    """The bits in which some of the numbers differ."""
    least = min(numbers)
    return [
        b for b in range(max(numbers).bit_length()) if any((n ^ least) >> b & 1 for n in numbers)
    ]
