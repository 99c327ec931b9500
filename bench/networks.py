"""Check the word sorter's network for every depth and every --keep, by the zero-one principle.

A network of minima and maxima that sorts all inputs of zeros and ones sorts anything. There are
2**128 of those, but a part of the network that has sorted n of them can be in only n + 1 states. So
we follow the states of each part that is not yet connected to the others, and combine them where
a block connects two parts.
"""

import argparse
import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rankcore.golden.configs.sorter import MODES
from rankcore.hdl.sorter.networks import BLOCK_SIZES, SortingNetwork, sorting_network

#: A sound network of 128 keys has 65 * 65 states at most. A broken one may have any number.
MOST_STATES = 1 << 20


@dataclass
class Part:
    """For each state that a part can be in: the zeros among its inputs, and its unread wires."""

    zeros: NDArray[np.uint8]
    wires: dict[int, NDArray[np.bool_]]

    def distinct(self) -> NDArray[np.uint8]:
        """One column for each state: the zeros, and then the wires."""
        states = np.column_stack([self.zeros, *self.wires.values()])
        found = {state.tobytes(): None for state in states}
        return np.frombuffer(b"".join(found), np.uint8).reshape(len(found), -1).T


def _connect(a: Part, b: Part) -> Part:
    first, second = a.distinct(), b.distinct()
    if first.shape[1] * second.shape[1] > MOST_STATES:
        raise OverflowError("the network has too many states to check")
    first, second = np.repeat(first, second.shape[1], 1), np.tile(second, first.shape[1])
    values = np.concatenate([first[1:], second[1:]]).view(np.bool_)
    return Part(first[0] + second[0], dict(zip([*a.wires, *b.wires], values, strict=True)))


def sorts(network: SortingNetwork) -> bool:
    """Whether the outputs are the least inputs in order, and each block's runs are in order."""
    parts = {
        wire: Part(np.array([1, 0], np.uint8), {wire: np.array([False, True])})
        for wire in range(network.size)
    }

    def part_of(wires: tuple[int, ...]) -> Part:
        part = parts[wires[0]]
        for wire in wires:
            if wire not in part.wires:
                part = _connect(part, parts[wire])
                parts.update(dict.fromkeys(part.wires, part))
        return part

    for block in network.blocks:
        part = part_of(block.inputs)
        for low, high in itertools.chain(*map(itertools.pairwise, block.runs)):
            if (part.wires[low] > part.wires[high]).any():
                return False
        values = [part.wires.pop(wire) for wire in block.inputs]
        for a, b in itertools.combinations(range(len(values)), 2):
            values[a], values[b] = values[a] & values[b], values[a] | values[b]
        for rank, wire in block.outputs.items():
            part.wires[wire], parts[wire] = values[rank], part
    part = part_of(network.outputs)
    return part.zeros.max() == network.size and all(
        (part.wires[wire] == (part.zeros <= rank)).all()
        for rank, wire in enumerate(network.outputs)
    )


def main() -> int:
    depths = MODES["word"].depths
    parser = argparse.ArgumentParser(prog="python -m bench.networks", description=__doc__)
    parser.add_argument("--depth", type=int, default=depths[-1], help="the largest to check")
    sizes = [
        (n, k) for n in range(depths[0], parser.parse_args().depth + 1) for k in range(1, n + 1)
    ]
    faults = 0
    for (depth, keep), block_size in itertools.product(sizes, BLOCK_SIZES):
        network = sorting_network(depth, keep, block_size)
        if len(network.outputs) != keep or not sorts(network):
            print(f"FAIL --depth {depth} --keep {keep}, in blocks of {block_size}", flush=True)
            faults += 1
    print(f"{len(sizes) * len(BLOCK_SIZES)} networks checked, {faults} wrong")
    return int(faults > 0)


if __name__ == "__main__":
    raise SystemExit(main())
