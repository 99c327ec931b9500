"""Selection networks, for small windows and for ranks near the minimum or the maximum."""

from collections.abc import Sequence

from amaranth import Const, Module, Value

from ...golden.families import Family
from ...golden.footprints import Footprint
from ..parts.network import Network, Tap
from .window import Kernel, WindowRegisters
from .zero_one import is_checkable, selects_rank


class NetworkSelection(Kernel):
    """Compare-exchange networks before and after the window.

    In a full rectangle each column is sorted once, as it arrives, and serves every window that
    holds it. Sorting each row then leaves the window ordered both ways, so that only a few places
    can hold the rank: three of the nine for the 3 by 3 median. A merge picks among those. For other
    shapes, the merge starts from single pixels. The windows of one word share their common steps,
    and steps that no result depends on are left out.
    """

    name = "network"

    def __init__(
        self, footprint: Footprint, rank: int, width: int, pixels: int, family: Family
    ) -> None:
        self.footprint, self.rank, self.width, self._family = footprint, rank, width, family
        rows, columns = self.footprint.shape
        self.column_network = Network(rows)
        self.window_network = Network(rows * (columns + pixels - 1))
        self.grid = [self.window_network.inputs[row::rows] for row in range(rows)]
        self.results = [self._result(pixel) for pixel in range(pixels)]

        self._used = _inputs_of(self.window_network, self.results)
        column = self.column_network.inputs
        if self.footprint.all():
            column = _sort(self.column_network, column, 0, rows, 2 * self.rank > rows * columns)
        #: What the window holds of each column, by row.
        self.kept = {row: column[row] for row in sorted({node % rows for node in self._used})}
        self._column_clocks = self.column_network.clocks(list(self.kept.values()))
        self.latency = self._column_clocks + self.window_network.clocks(self.results)

    @staticmethod
    def suits(footprint: Footprint, rank: int) -> bool:
        """Whether the 0-1 check is quick. Larger networks lose to the radix selection anyway."""
        rows, columns = footprint.shape
        count = int(footprint.sum())
        if not footprint.all():
            return is_checkable(count, 1, rank)
        deepest = min(rank, count - 1 - rank, rows // 2)
        return is_checkable(columns, rows, rank) and is_checkable(rows, 1, deepest)

    @property
    def cells(self) -> float:
        """Roughly the logic cells for one channel."""
        pixels, columns = len(self.results), self.footprint.shape[1]
        sorting = pixels * _words(self.column_network, list(self.kept.values()))
        window = len(self._used) + len(self.kept) * max(columns // 2, pixels)
        selecting = _words(self.window_network, self.results)
        return (self.width + 0.3) * int(sorting + window * (columns > 1) + selecting)

    def is_correct(self) -> bool:
        """Check both networks by the 0-1 principle."""
        if self.footprint.all():
            singles = [[tap] for tap in self.column_network.inputs]
            for row, tap in self.kept.items():
                if not selects_rank(self.column_network, singles, tap, row):
                    return False
        return all(
            selects_rank(self.window_network, self._sorted_groups(pixel), result, self.rank)
            for pixel, result in enumerate(self.results)
        )

    def build(
        self, m: Module, window: WindowRegisters, columns: list[list[Value]], name: str
    ) -> list[Value]:
        always, outputs = [Const(1)] * (self.latency + 1), list(self.kept.values())
        ordered = [
            self.column_network.build(m, column, always, outputs, f"{name}_column{n}", self._family)
            for n, column in enumerate(columns)
        ]
        inputs: list[Value] = [window.fill] * len(self.window_network.inputs)
        for row, samples in zip(self.kept, zip(*ordered, strict=True), strict=True):
            slid = window.slide(list(samples), window.fill, self._column_clocks, f"{name}_row{row}")
            for column, tap in enumerate(self.grid[row]):
                if tap.node in self._used:
                    inputs[tap.node] = slid(column)
        return self.window_network.build(m, inputs, always, self.results, name, self._family)

    def _sorted_groups(self, pixel: int) -> list[list[Tap]]:
        """One window's inputs, in groups that are known to ascend."""
        rows, columns = self.footprint.shape
        if self.footprint.all():
            return [[self.grid[y][x + pixel] for y in range(rows)] for x in range(columns)]
        members = zip(*self.footprint.T.nonzero(), strict=True)
        return [[self.grid[y][x + pixel]] for x, y in members]

    def _result(self, pixel: int) -> Tap:
        if not self.footprint.all():
            return _select(self.window_network, self._sorted_groups(pixel), self.rank)
        rows, columns = self.footprint.shape
        runs, rank = [], self.rank
        for y in range(rows):
            # Place (y, x) is at least the (y + 1)(x + 1) places up to it, and at most the
            # (rows - y)(columns - x) from it on. So only `low` to `high` can hold the rank.
            low = sum(
                (rows - y) * (columns - x) > rows * columns - self.rank for x in range(columns)
            )
            high = sum((y + 1) * (x + 1) <= self.rank + 1 for x in range(columns))
            rank -= low
            if low < high:
                stretch, for_top = (pixel, pixel + columns), low > columns - high
                runs.append(_sort(self.window_network, self.grid[y], *stretch, for_top)[low:high])
        return _select(self.window_network, runs, rank)


class _Mirror(Network):
    """Builds in another network, with minima and maxima swapped."""

    def __init__(self, network: Network) -> None:
        self._network = network

    def extreme(self, is_max: bool, a: Tap, b: Tap) -> Tap:
        return self._network.extreme(not is_max, a, b)


def _merge(network: Network, a: list[Tap], b: list[Tap], for_top: bool) -> list[Tap]:
    """Batcher's merge finds its lowest outputs cheaply, so its mirror image serves the highest."""
    return _Mirror(network).merge(a[::-1], b[::-1])[::-1] if for_top else network.merge(a, b)


def _sort(network: Network, taps: list[Tap], start: int, stop: int, for_top: bool) -> list[Tap]:
    """Sort a stretch. All stretches split at the same places, so neighbours share their merges."""
    if stop - start == 1:
        return [taps[start]]
    third = (stop - start + 1) // 3
    middle = max(range(start + third, stop - third + 1), key=lambda place: (place + 1) & ~place)
    halves = (_sort(network, taps, *ends, for_top) for ends in ((start, middle), (middle, stop)))
    return _merge(network, next(halves), next(halves), for_top)


def _select(network: Network, runs: list[list[Tap]], rank: int) -> Tap:
    """Merge ascending runs, and drop what can no longer have the rank.

    The shortest runs are merged first, and among equals those that are ready first, so that few
    values wait in registers.
    """
    count, stage = sum(map(len, runs)), network.stages([tap for run in runs for tap in run])
    runs = sorted(runs, key=lambda run: max(stage[tap.node] for tap in run))
    while len(runs) > 2:
        a, b, *runs = sorted(runs, key=len)
        merged = _merge(network, a, b, 2 * rank > count)
        low = max(rank - (count - len(merged)), 0)
        kept = merged[low : rank + 1]
        runs, rank, count = [*runs, kept], rank - low, count - len(merged) + len(kept)
    return network.select(runs[-1], runs[0], rank) if len(runs) > 1 else runs[0][rank]


def _inputs_of(network: Network, outputs: Sequence[Tap]) -> set[int]:
    operands = [tap for node in network.needed(outputs).values() for tap in (node.a, node.b)]
    return {tap.node for tap in (*operands, *outputs) if tap.node < len(network.inputs)}


def _words(network: Network, outputs: Sequence[Tap]) -> int:
    """The cost in words: comparators, and registers that hold each value until its last use."""
    nodes, stages = network.needed(outputs), network.stages(outputs)
    uses = [(stages[n] - 1, tap.node) for n, node in nodes.items() for tap in (node.a, node.b)]
    uses += [(max(stages.values()), tap.node) for tap in outputs]
    last_use = {node: stage for stage, node in sorted(uses)}
    waiting = sum(stage - stages[node] for node, stage in last_use.items())
    return len({(node.a, node.b) for node in nodes.values()}) + len(nodes) + waiting
