"""Forecasts of the picojoules that one word takes on an ASIC, for `--optimize energy`.

The numbers are fitted to `report --energy` in SkyWater's 130 nm cells, on uniform noise and with
RAMs of flip-flops. Only the order of the forecasts decides anything.
"""

from collections.abc import Callable
from math import log2

from .base import Architecture, RankSpec
from .comparator import Comparator, TrackingComparator
from .heap import Heap
from .still import Compact, Still
from .systolic import Systolic
from .trees import FastHeap, PipeHeap, words_for

#: For each unit of area and each clock, in a circuit where nearly every register loads.
BUSY = 0.05
#: For each clock and each word of a RAM: its clock gate.
RAM_WORD = 0.04
#: For each clock and each bit of a RAM: its share of the multiplexer and of the write bus. A scan
#: changes the address and the data in every clock, and a heap only in some.
SCANNED_BIT, HEAP_BIT = 0.014, 0.006


def _ram(width: int, words: int, bit: float = HEAP_BIT) -> float:
    """For one clock."""
    return words * (RAM_WORD + width * bit)


def _still(spec: RankSpec) -> float:
    slots = Still.slots(spec) * (0.021 * spec.width + 0.1)
    return slots + spec.window * (0.06 * Still.tag_bits(spec) + 0.08) + 1.2 + 0.6 * len(spec.ranks)


def _compact(spec: RankSpec) -> float:
    # It saves a slot and the count's register, which decides in a short window. But the count's
    # glitches then reach the whole row, and a longer count has more.
    return _still(spec) * (0.55 + 0.165 * log2(spec.window))


def _systolic(spec: RankSpec) -> float | None:
    return None if spec.runtime else spec.window * (0.06 * spec.width + 0.6) + 0.5


def _comparator(spec: RankSpec) -> float:
    rams = 2 * _ram(spec.width, spec.window, SCANNED_BIT)
    return Comparator.interval(spec) * (rams + 0.5 * spec.width)


def _tracking_comparator(spec: RankSpec) -> float:
    ram = _ram(spec.width, TrackingComparator.words(spec), SCANNED_BIT)
    return Comparator.interval(spec) * (ram + 0.5 * spec.width * len(spec.ranks))


def _heap(spec: RankSpec) -> float:
    index_bits, address_bits, _, words = Heap.layout(spec)
    rams = _ram(spec.width + address_bits, words) + _ram(index_bits + 1, words)
    return Heap.interval(spec) * (rams + 0.35 * (spec.width + address_bits))


def _fast_heap(spec: RankSpec) -> float:
    levels, nodes = FastHeap.tree(spec)
    words = words_for(spec, nodes)
    rams = _ram(spec.width, words) + 2 * _ram(levels + 1, words)
    return FastHeap.interval(spec) * (rams + 0.7 * (spec.width + levels))


def _pipe_heap(spec: RankSpec) -> float:
    levels, nodes = PipeHeap.tree(spec)
    words, bits = words_for(spec, nodes), spec.width + levels + 1
    return PipeHeap.interval(spec) * (_ram(bits, words) + levels * (_ram(1, words) + 0.33 * bits))


#: The forms that leave most of their registers idle. Any other, or one that gives None, is `BUSY`.
ENERGIES: dict[type[Architecture], Callable[[RankSpec], float | None]] = {
    Still: _still,
    Compact: _compact,
    Systolic: _systolic,
    Comparator: _comparator,
    TrackingComparator: _tracking_comparator,
    Heap: _heap,
    FastHeap: _fast_heap,
    PipeHeap: _pipe_heap,
}
