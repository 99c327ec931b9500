"""The limits of `--arch heap`."""

from typing import NamedTuple

from .base import MAX_WINDOW, Architecture, RankSpec


class HeapLayout(NamedTuple):
    """How the heaps and the places lie in their RAMs."""

    #: The bits of an index into the larger heap.
    index_bits: int
    #: The bits of an address within one channel. They also hold a sample's slot in the window.
    address_bits: int
    #: Whether the heaps take the even and the odd words. If not, they grow from both ends.
    interleaved: bool
    words: int


class Heap(Architecture):
    name = "heap"
    has_runtime = True
    longest_window = MAX_WINDOW

    @classmethod
    def serves(cls, spec: RankSpec) -> bool:
        return spec.lanes == 1

    @classmethod
    def layout(cls, spec: RankSpec) -> HeapLayout:
        rank = spec.ranks[-1]
        larger = spec.window if spec.runtime else max(rank, spec.window - rank)
        index_bits, address_bits = (max((n - 1).bit_length(), 1) for n in (larger, spec.window))
        interleaved = index_bits < address_bits
        # Slots count from 1, so the last channel needs a word more than its window.
        used = max(2 * larger, spec.window + 1) if interleaved else 1 << address_bits
        words = (spec.channels - 1 << address_bits) + min(used, 1 << address_bits)
        return HeapLayout(index_bits, address_bits, interleaved, words)

    @classmethod
    def interval(cls, spec: RankSpec) -> int:
        return 4 * cls.layout(spec).index_bits + 6 + len(spec.ranks)

    @classmethod
    def area(cls, spec: RankSpec) -> float:
        index_bits, bits, _, words = cls.layout(spec)
        rams = spec.memory_area(spec.width + bits, words) + spec.memory_area(index_bits + 1, words)
        # Much of its logic is two-way multiplexers, which gain little from six inputs.
        return rams + (5 * spec.width + 16 * bits + 38) * (
            0.76 if spec.family.lut_inputs == 6 else 1
        )
