"""Sorting networks for the word sorter: which keys meet where. There is no hardware here.

A network is made of blocks that each sort a few wires. The block of two is the usual comparator.
Where a look-up table can choose among four words, blocks of four do the work of two or three
layers of comparators with one multiplexer for each output.
"""

import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

#: Numbers of wires, in sort order.
Run = tuple[int, ...]
BLOCK_SIZES = (2, 4)


class Block(NamedTuple):
    """Merges `runs`, each of which is in order already. `outputs` has the wire for each rank."""

    runs: tuple[Run, ...]
    outputs: dict[int, int]

    @property
    def inputs(self) -> Run:
        return sum(self.runs, ())

    @property
    def clocks(self) -> int:
        """A comparator steers its multiplexers at once. A larger block registers their selects."""
        return 1 if len(self.inputs) == 2 else 2

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """The wires to compare: those of different runs whose order can decide an output."""
        return [
            (a, b)
            for first, second in itertools.combinations(self.runs, 2)
            for (i, a), (j, b) in itertools.product(enumerate(first), enumerate(second))
            if i + j <= max(self.outputs)
        ]

    def candidates(self, rank: int) -> Run:
        """The inputs that can have this rank."""
        return tuple(
            wire
            for run in self.runs
            for place, wire in enumerate(run)
            if place <= rank <= place + len(self.inputs) - len(run)
        )


@dataclass(frozen=True)
class SortingNetwork:
    """Wires 0 to `size - 1` are the inputs. Each wire is read once, by a block or as an output."""

    size: int
    blocks: tuple[Block, ...]
    outputs: Run

    @functools.cached_property
    def ready(self) -> dict[int, int]:
        """The clock at which each wire has its value, if every block starts as soon as it can."""
        ready = dict.fromkeys(range(self.size), 0)
        for block in self.blocks:
            start = max(ready[wire] for wire in block.inputs)
            ready |= dict.fromkeys(block.outputs.values(), start + block.clocks)
        return ready

    @property
    def clocks(self) -> int:
        return max(self.ready[wire] for wire in self.outputs)

    @functools.cached_property
    def waits(self) -> dict[int, int]:
        """The clocks for which each wire waits for the others that are read with it."""
        waits: dict[int, int] = {}
        for wires in (*(block.inputs for block in self.blocks), self.outputs):
            start = max(self.ready[wire] for wire in wires)
            for wire in wires:
                waits[wire] = start - self.ready[wire]
        return waits


def sorting_network(size: int, keep: int, block_size: int) -> SortingNetwork:
    """The smallest network that we can build for the first `keep` of `size` keys.

    `block_size` is one of `BLOCK_SIZES`.
    """
    # A table of four inputs has one register, so a register costs as much as a multiplexer or a
    # comparator's bit. One of six has two registers, and compares three bits in two tables.
    compare_cost, wait_cost = (1.0, 1.0) if block_size == 2 else (0.65, 0.2)

    def area(network: SortingNetwork) -> float:
        logic = sum(len(b.outputs) + compare_cost * len(b.pairs) for b in network.blocks)
        return logic + wait_cost * sum(network.waits.values())

    return min(_candidates(size, keep, block_size), key=area)


def _candidates(size: int, keep: int, block_size: int) -> Iterator[SortingNetwork]:
    splits = (True, False) if size.bit_count() > 1 else (True,)
    merges = (False, True) if keep < size else (False,)
    for aligned, bitonic in itertools.product(splits, merges):
        builder = _Builder(size, keep, block_size, aligned, bitonic)
        yield builder.network(builder.sort(tuple(range(size))))


class _Builder:
    """Sorts two parts of the input, and merges them. Every run is cut to `keep` keys.

    The first part is a power of two if `aligned`, and else half. With `bitonic`, a merge that
    would give too many keys first throws the surplus away.
    """

    def __init__(self, size: int, keep: int, block_size: int, aligned: bool, bitonic: bool) -> None:
        self._size, self._keep, self._block_size = size, keep, block_size
        self._aligned, self._bitonic = aligned, bitonic
        self._blocks: list[Block] = []
        self._wires = itertools.count(size)

    def network(self, outputs: Run) -> SortingNetwork:
        """The blocks so far, without all that `outputs` do not need."""
        if self._keep == self._size:
            return SortingNetwork(self._size, tuple(self._blocks), outputs)
        needed, blocks = set(outputs), []
        for block in reversed(self._blocks):
            if wanted := {rank: wire for rank, wire in block.outputs.items() if wire in needed}:
                blocks.append(Block(tuple(run[: max(wanted) + 1] for run in block.runs), wanted))
                needed.update(blocks[-1].inputs)
        return SortingNetwork(self._size, tuple(reversed(blocks)), outputs)

    def sort(self, wires: Run) -> Run:
        if len(wires) <= self._block_size:
            return self._block(*((wire,) for wire in wires))[: self._keep]
        split = 1 << (len(wires) - 1).bit_length() - 1 if self._aligned else (len(wires) + 1) // 2
        a, b = self.sort(wires[:split]), self.sort(wires[split:])
        if self._bitonic and len(a) + len(b) > self._keep:
            return self._merge_first(a, b)
        return self._merge(a, b)[: self._keep]

    def _block(self, *runs: Run) -> Run:
        runs = tuple(filter(None, runs))
        if len(runs) <= 1:
            return runs[0] if runs else ()
        outputs = tuple(itertools.islice(self._wires, sum(map(len, runs))))
        self._blocks.append(Block(runs, dict(enumerate(outputs))))
        return outputs

    def _merge(self, a: Run, b: Run) -> Run:
        """Batcher's odd-even merge, for runs of any lengths."""
        if not a or not b or len(a) + len(b) <= self._block_size:
            return self._block(a, b)
        even, odd = self._merge(a[::2], b[::2]), self._merge(a[1::2], b[1::2])
        merged = even[:1]
        for place in range(max(len(odd), len(even) - 1)):
            merged += self._block(odd[place : place + 1], even[place + 1 : place + 2])
        return merged

    def _merge_first(self, a: Run, b: Run) -> Run:
        """The first `keep` of two runs.

        With one run reversed beside the other, each pair has one key that is among the first
        `keep`. Those keys rise and then fall, which Batcher's bitonic merge puts in order.
        """
        keep = self._keep
        winners = [self._block(a[n : n + 1], b[keep - 1 - n : keep - n])[:1] for n in range(keep)]
        # The bitonic merge needs a power of two. An empty run stands for a key below all others.
        padding: list[Run] = [()] * ((1 << (keep - 1).bit_length()) - keep)
        return self._sort_bitonic(padding + winners)

    def _sort_bitonic(self, keys: Sequence[Run]) -> Run:
        if sum(map(len, keys)) <= self._block_size:
            return self._block(*keys)
        half = len(keys) // 2
        pairs = [self._block(a, b) for a, b in zip(keys[:half], keys[half:], strict=True)]
        low, high = [pair[:-1] for pair in pairs], [pair[-1:] for pair in pairs]
        return self._sort_bitonic(low) + self._sort_bitonic(high)
