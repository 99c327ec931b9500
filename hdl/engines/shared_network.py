"""The forms of the selection network for several channels or lanes."""

import functools

from amaranth import Cat, Module

from ...golden.engines import ChannelNetwork, LaneNetwork, RankSpec
from ..base.stage import Transfer
from ..parts.network import Network, Tap
from ..parts.registers import register, valid_chain
from ..parts.select import split
from .base import RankEngine


class ChannelNetworkEngine(RankEngine, architecture=ChannelNetwork):
    """A merging network in which each delay is a whole round of the channels.

    Nothing feeds back, so any number of channels fits the pipeline. Latency is the network's
    depth. Each channel adds window - 1 words to the delay lines.
    """

    def __init__(self, spec: RankSpec) -> None:
        self._network, self._outputs = shared_network(spec)
        super().__init__(spec, max(self._network.clocks(self._outputs), 1))

    def build(self, m: Module, i: Transfer) -> Transfer:
        spec, valid = self.spec, valid_chain(m, i.valid, self.latency - 1, "valid")
        if spec.window == 1:
            return self.output(m, i.valid, [register(m, i.data, "result")] * len(spec.ranks))
        lanes = split(i.data, spec.width)
        words = self._network.build(m, lanes, valid, self._outputs, "node", spec.family)
        results = [Cat(words[n :: len(spec.ranks)]) for n in range(len(spec.ranks))]
        return self.output(m, valid[-1], results)


class LaneNetworkEngine(ChannelNetworkEngine, architecture=LaneNetwork):
    """A merging network that sorts only once what the windows of its lanes have in common.

    The lanes are halved again and again. Each half merges in the further samples that all its
    windows hold, and drops what can no longer reach the rank. Latency is the network's depth.
    """


def shared_network(spec: RankSpec) -> tuple[Network, list[Tap]]:
    """A network for the window of each lane. Its outputs go by lane, and then by rank."""
    window, lanes, depth = spec.window, spec.lanes, spec.depth
    lowest, highest = min(spec.ranks), max(spec.ranks)
    from_low_end = depth == highest + 1
    network = Network(lanes)

    def run(start: int, length: int) -> list[Tap]:
        """The `depth` lowest, or highest, of `length` successive samples, sorted.

        `start` counts samples from lane 0 of the present word, so earlier words are negative.
        """
        words, lane = divmod(start + length - 1, lanes)
        return [tap.older(-words * spec.channels) for tap in ending_in(lane, length)]

    @functools.cache
    def ending_in(lane: int, length: int) -> list[Tap]:
        if length <= 1:
            return [network.inputs[lane]] * length
        # Split off a run of 2**k samples, or of 2**k whole words. Other windows need the same run,
        # and so share its comparators.
        unit = lanes if length > lanes else 1
        newer = unit << ((length - 1) // unit).bit_length() - 1
        # Counting a sample twice changes no minimum or maximum, so there the halves may overlap.
        older = newer if depth == 1 and length > lanes else length - newer
        merged = network.merge(run(lane + 1 - newer, newer), run(lane + 1 - length, older))
        return merged[:depth] if from_low_end else merged[-depth:]

    def narrow(first: int, last: int, held: range, candidates: list[Tap], below: int) -> list[Tap]:
        """The outputs of the lanes from `first` to `last`.

        The samples `held` are already merged. `candidates` are those of them that may still have a
        wanted rank, and `below` counts those that were dropped for being too small.
        """
        common = range(last - window + 1, first + 1)
        if common:
            sides = [range(common.start, held.start), range(held.stop, common.stop)]
            for side in sides if held else [common]:
                added = run(side.start, len(side))
                candidates = network.merge(candidates, added)
                below += 0 if from_low_end else len(side) - len(added)
            dropped = max(lowest - (window - len(common)) - below, 0)
            candidates, below = candidates[dropped : highest + 1 - below], below + dropped
        if first == last:
            return [candidates[rank - below] for rank in spec.ranks]
        middle = first + (1 << (last - first).bit_length() - 1)
        halves = (first, middle - 1), (middle, last)
        return [tap for half in halves for tap in narrow(*half, common, candidates, below)]

    return network, narrow(0, lanes - 1, range(0), [], 0)
