"""The selection-network engine."""

import functools
import itertools
from math import log2

from amaranth import Cat, Const, Module, Mux, Value

from ...golden.configs.median import MAX_WINDOW
from ..parts.counting import window_full
from ..parts.memory import ram_area
from ..parts.network import Network, Tap
from ..parts.order import exceeds
from ..parts.picking import any_of
from ..parts.pipeline import flag, register, valid_chain, wire
from .base import Cost, RankEngine, Selection

LONGEST_TABLE = 5  # Each sample then has four comparisons, which one look-up table decodes.
LONGEST_FULL = 256  # The longest window of which it reaches every rank.
DEEPEST = 16  # How far it reaches from either end of a longer one.


class NetworkEngine(RankEngine):
    """Fixed comparators and multiplexers, whose comparisons successive windows share.

    Up to a window of 5, a new sample meets each of the others once, and the remembered results
    steer one multiplexer; latency is 2. Longer windows merge sorted halves, where one half is the
    other one delayed, and keep only what can reach the rank; latency is the network's depth.
    A median then grows with width * window * log(window), but a minimum or a maximum needs only
    log2(window) comparators.
    """

    longest_window = MAX_WINDOW
    strength = "shares comparisons between windows, which suits tiny windows and extreme ranks"

    def __init__(self, selection: Selection) -> None:
        super().__init__(selection)
        self._network, self._outputs = window_network(selection.window, selection.ranks)
        self.latency = 2 if _is_table(selection) else max(self._network.clocks(self._outputs), 1)

    @classmethod
    def obstacle(cls, selection: Selection) -> str | None:
        if selection.window > LONGEST_FULL and selection.depth > DEEPEST:
            return f"has only the {DEEPEST} lowest and highest ranks past --window {LONGEST_FULL}"
        return super().obstacle(selection)

    @classmethod
    def forecast(cls, selection: Selection) -> Cost:
        width, window, depth = selection.width, selection.window, selection.depth
        rate = 1000 / (3.3 + 0.1 * width + 0.1 * window.bit_length() * min(depth, 4))
        if _is_table(selection):
            return Cost(width * (2.6 * window - 1) + window * window, rate)
        levels = (window - 1).bit_length()
        merges = levels if depth == 1 else window.bit_length() + window.bit_count() - 2
        delays = sum(min(width << level, ram_area(width, 1 << level)) for level in range(levels))
        return Cost(depth * (merges * (2 * width + 1) * log2(2 * depth) + delays) + width, rate)

    def build(self, m: Module) -> tuple[Value, list[Value]]:
        window, sample = self.selection.window, self.i.payload
        valid = valid_chain(m, self.i.valid, self.latency - 1, "valid")
        if window == 1:
            results = [register(m, sample, "result")] * len(self._outputs)
        elif _is_table(self.selection):
            results = self._table(m)
        else:
            results = self._network.build(m, [sample], valid, self._outputs, "node")
        return flag(
            m, valid[-1] & window_full(m, window, valid[-1], "fill"), "result_valid"
        ), results

    def _table(self, m: Module) -> list[Value]:
        window, sample, valid = self.selection.window, self.i.payload, self.i.valid
        line = [~sample]
        for age in range(window):
            line.append(register(m, line[-1], f"age{age}_n", valid))
        above = {}  # Whether the sample of the first age is above that of the second.
        for lag in range(1, window):
            older_above = ~exceeds(sample, line[lag])
            for age in range(window - lag):
                older_above = register(m, older_above, f"age{age + lag}_above{age}", valid)
                above[age + lag, age], above[age, age + lag] = older_above, ~older_above
        results = []
        for rank in self.selection.ranks:
            chosen = [
                _exactly(rank, [above[age, other] for other in range(window) if other != age])
                for age in range(window)
            ]
            chosen = wire(m, Cat(chosen), f"has_rank{rank}")
            result = line[window]
            for age in range(window - 1):
                result = Mux(chosen[age], line[age + 1], result)
            results.append(register(m, ~result, f"result{rank}"))
        return results


def window_network(window: int, ranks: tuple[int, ...]) -> tuple[Network, list[Tap]]:
    """A network for these ranks of a sliding window, and its outputs."""
    network = Network()
    depth = Selection(1, window, ranks).depth
    from_low_end = depth == max(ranks) + 1

    def halves(length: int) -> tuple[list[Tap], list[Tap]]:
        first = 1 << (length - 1).bit_length() - 1
        # An extreme is not changed by counting samples twice, so its halves may overlap.
        second = first if depth == 1 else length - first
        return nearest_end(first), [tap.older(length - second) for tap in nearest_end(second)]

    @functools.cache
    def nearest_end(length: int) -> list[Tap]:
        """The `depth` lowest, or highest, of the latest samples, in ascending order."""
        merged = network.merge(*halves(length)) if length > 1 else network.inputs
        return merged[:depth] if from_low_end else merged[-depth:]

    if window == 1:
        return network, network.inputs * len(ranks)
    a, b = halves(window)
    left_out = 0 if from_low_end else window - len(a) - len(b)
    return network, [network.select(a, b, rank - left_out) for rank in ranks]


def _is_table(selection: Selection) -> bool:
    return 2 < selection.window <= LONGEST_TABLE and selection.depth > 1


def _exactly(count: int, bits: list[Value]) -> Value:
    """Whether `count` of a few bits are set, as plain gates."""
    patterns = itertools.combinations(range(len(bits)), count)
    return any_of([Cat(bits) == Const(sum(1 << n for n in ones), len(bits)) for ones in patterns])
