"""The engines that plain `--arch auto` may pick, and the costs by which it chooses among them.

The engine decides a core's name, ports and latency, so a command that worked once must keep its
engine. Never refit these formulas, or add to them: a test holds their choices. Better forecasts
go in `Architecture.area`, which only `--optimize` follows.
"""

from collections.abc import Callable
from math import inf, log2
from typing import NamedTuple

from .base import Architecture, RankSpec
from .comparator import Comparator, TrackingComparator
from .heap import Heap
from .histogram import Histogram
from .network import Network
from .ranks import Ranks
from .shared import ChannelNetwork, ChannelRanks, ChannelSystolic, LaneNetwork, LaneRanks
from .systolic import Systolic


class Cost(NamedTuple):
    """An area, and a rate in words per microsecond. Both were fitted to measured designs."""

    area: float
    rate: float

    @property
    def merit(self) -> float:
        return 1000 * self.rate / self.area


def _comparator(spec: RankSpec) -> Cost:
    logic = 5 * spec.width + (3 + 3 * spec.runtime) * spec.window.bit_length() + 20
    area = spec.family.logic_area(logic) + 2 * spec.family.ram_area(spec.width, spec.window)
    return Cost(area, 140 / Comparator.interval(spec))


def _tracking_comparator(spec: RankSpec) -> Cost:
    width, bits = spec.width, spec.window.bit_length()
    trackers = len(spec.ranks)
    logic = trackers * (4 * width + bits + 10) + width + (3 + 3 * spec.runtime) * bits + 20
    area = spec.family.logic_area(logic) + spec.family.ram_area(
        width, TrackingComparator.words(spec)
    )
    area += (trackers - TrackingComparator.stores_result(spec)) * spec.line_area(
        width, spec.channels - 1
    )
    return Cost(area, 130 / TrackingComparator.interval(spec))


def _heap(spec: RankSpec) -> Cost:
    index_bits, bits, _, words = Heap.layout(spec)
    ram_area = spec.family.ram_area
    area = ram_area(spec.width + bits, words) + ram_area(index_bits + 1, words)
    area += spec.family.logic_area(5 * spec.width + 12 * bits + 50)
    return Cost(area, 130 / Heap.interval(spec))


def _histogram(spec: RankSpec) -> Cost:
    width, window, searches = spec.width, spec.window, len(spec.ranks)
    levels = Histogram.register_levels(spec.family)
    bits, in_ram = window.bit_length(), range(levels, width)
    ram_area = spec.family.ram_area
    counts = ((1 << min(width, levels)) - 1) * (bits * (1 + 0.7 * searches) + 4)
    counts += sum(2 * (1 + searches) * (ram_area(bits, 1 << n) + 2 * bits) for n in in_ram)
    stages = width * (3 * bits * searches + 4 * width + 8)
    history = min(1.7 * (window + 1) * width, ram_area(width, window + 1))
    area = counts + stages + history + 30
    if spec.family.comparator == "lut":
        return Cost(spec.family.logic_area(area), 220 if in_ram else 300)
    if spec.family.comparator == "gates":
        return Cost(area, 3000 / (7 + 1.6 * bits))
    return Cost(area, 125 if in_ram else 185)


def _network_rate(spec: RankSpec) -> float:
    """The clock rate of a comparator that steers a multiplexer."""
    crowding = 0.1 * spec.window.bit_length() * min(spec.depth, 4)
    return {
        "adder": 1000 / (3.3 + 0.1 * spec.width + crowding),
        "lut": 340,
        "gates": 3000 / (2 + 2.9 * log2(2 * spec.width)),
    }[spec.family.comparator]


def _merging_cells(spec: RankSpec) -> float:
    """The logic cells of a network's merges, if each kept `spec.depth` words."""
    window, depth = spec.window, spec.depth
    merges = window.bit_length() + window.bit_count() - 2
    merges = (window - 1).bit_length() if depth == 1 else merges
    return depth * merges * (2 * spec.width + 1) * log2(2 * depth)


def _network(spec: RankSpec) -> Cost:
    width, window, family = spec.width, spec.window, spec.family
    if Network.is_table(spec):
        # For each bit of each sample: its register, its comparator and its way to the output.
        per_bit = {"adder": 2.6, "lut": 1.45, "gates": 2.2}[family.comparator]
        return Cost(width * (per_bit * window - 1) + window * window, _network_rate(spec))
    levels = range((window - 1).bit_length())
    delays = spec.depth * sum(spec.line_area(width, 1 << level) for level in levels)
    return Cost(_merging_cells(spec) + delays + width, _network_rate(spec))


def _ranks(spec: RankSpec) -> Cost:
    width, window = spec.width, spec.window
    family, searches = spec.family, len(spec.ranks)
    if family.comparator == "lut":
        slot = family.compare_area(width) + 1.5 * log2(window) + 1
        store = min(width * window / 2.2, family.ram_area(width, 2 * window) + window / 2)
        return Cost((window - 1) * slot + store * searches + 15, max(420 - 30 * log2(window), 220))
    if family.comparator == "gates":
        slot = width * (1.7 + 0.3 * searches) + 3.9 * log2(window) + 2
        return Cost(window * slot + 6 * width, 3000 / (4.5 + 2.5 * log2(2 * width)))
    slot = 1.1 * width + 0.5 + 3.35 * log2(window)
    store = min(width * (3 + window * 5 / 3), family.ram_area(width, 2 * window) + window)
    area = window * slot + store * searches + width * (2 + width / 22) + 10
    return Cost(area, max(240 - 12 * log2(window), 120))


def _systolic(spec: RankSpec) -> Cost:
    width, window = spec.width, spec.window
    family, picks = spec.family, spec.runtime * len(spec.ranks)
    history = min(family.line_area(width, window - 1), family.ram_area(width, window))
    if family.comparator == "lut":
        cell = 2.3 * width + 6 + (width + 5) * picks / 2.2
        return Cost((window - 1) * cell + history + 3 * width, 260)
    if family.comparator == "gates":
        # Without run-time settings, tags take the place of the history and its comparators.
        oldest = min(1.65 * width, inf if picks else 2.1 * log2(window))
        cell = 2.35 * width + 4.5 + oldest + 0.4 * (width + 5) * picks
        return Cost((window - 1) * cell + 2 * width, 3000 / (2.5 + 2.7 * log2(2 * width)))
    cell = 4 * width + 9 + (width + 5) * picks
    return Cost((window - 1) * cell + history + 3 * width, 1000 / (4.8 + 0.17 * width))


def _channel_network(spec: RankSpec) -> Cost:
    width, window, depth = spec.width, spec.window, spec.depth
    # Each merge meets a sorted run with the same run, as many rounds older as it is long.
    runs = [1 << level for level in range((window - 1).bit_length())]
    lines = sum(
        min(run, depth, window - run) * spec.line_area(width, run * spec.channels) for run in runs
    )
    logic = _merging_cells(spec) * (1 if depth == 1 else 0.42)
    return Cost(spec.family.logic_area(logic) + lines + width, _network_rate(spec))


def _lane_network(spec: RankSpec) -> Cost:
    lane = 2 * spec.width * (spec.window - 1).bit_length() + 0.21 * _merging_cells(spec)
    cells = spec.lanes * lane + spec.window * spec.width
    return Cost(spec.family.logic_area(cells), _network_rate(spec))


def _channel_systolic(spec: RankSpec) -> Cost:
    width, cells = spec.width, max(spec.window - 1, 1)
    logic = spec.family.logic_area((5.5 * cells + 4) * width)
    rows = spec.line_area(cells * width, spec.channels - 1)
    history = spec.line_area(width, cells * spec.channels)
    return Cost(logic + rows + history, _systolic(spec).rate)


def _lane_ranks(spec: RankSpec) -> Cost:
    cells = (spec.lanes + 1) * spec.window * (1.5 * spec.width + 0.85 * spec.window)
    return Cost(spec.family.logic_area(cells), _network_rate(spec))


def _channel_ranks(spec: RankSpec) -> Cost:
    area, rate = _ranks(spec)
    bits, waits = spec.width + 6, spec.channels - 1
    # Where look-up tables are shift registers, short waits fit the spare flip-flops.
    share = min(waits / 4, 1) if spec.family.shift_bits > 1 else 1
    return Cost(area + share * spec.window * spec.family.line_area(bits, waits), rate)


COSTS: dict[type[Architecture], Callable[[RankSpec], Cost]] = {
    Comparator: _comparator,
    TrackingComparator: _tracking_comparator,
    Heap: _heap,
    Histogram: _histogram,
    Network: _network,
    Ranks: _ranks,
    Systolic: _systolic,
    ChannelNetwork: _channel_network,
    LaneNetwork: _lane_network,
    ChannelSystolic: _channel_systolic,
    LaneRanks: _lane_ranks,
    ChannelRanks: _channel_ranks,
}
NAMES = {form.name for form in COSTS}
