"""The limits and the costs of `--arch pipeheap` and `--arch fastheap`.

Both keep the window in one tree. The wanted rank is its root, with a max-heap of the lower samples
on one side and a min-heap of the higher ones on the other.
"""

from typing import NamedTuple

from .base import MAX_WINDOW, Architecture, RankSpec


class Tree(NamedTuple):
    """The size of the tree. With `runtime`, that of the largest tree.

    A node's number is twice its index in its heap, which counts from 1, and one more in the high
    heap. The root is node 1, as if it had index 0 in the high heap.
    """

    #: Below the root; also the bits of an index.
    levels: int
    #: One more than the greatest number of a node.
    nodes: int


def words_for(spec: RankSpec, words: int) -> int:
    """The depth of a RAM with `words` for each channel. The channel is its top address bits."""
    return (spec.channels - 1 << (words - 1).bit_length()) + words


class TreeEngine(Architecture):
    """What the two engines have in common."""

    has_runtime = True
    longest_window = MAX_WINDOW
    is_paced = True

    FEWEST_LEVELS = 1

    @classmethod
    def serves(cls, spec: RankSpec) -> bool:
        return spec.lanes == 1

    @classmethod
    def tree(cls, spec: RankSpec) -> Tree:
        low, high = spec.ranks[-1], spec.window - 1 - spec.ranks[-1]
        if spec.runtime:
            low = high = spec.window - 1
        levels = max(max(low, high).bit_length(), cls.FEWEST_LEVELS)
        # The lowest level always has its first node, so that every address has all of its bits.
        return Tree(levels, max(2 * low + 1, 2 * high + 2, (1 << levels) + 2))

    @classmethod
    def shared_area(cls, spec: RankSpec) -> float:
        """The result, the counter of tags and the pacing; and a mean's second result."""
        counters = (3 + 6 * spec.runtime) * cls.tree(spec).levels + 10
        lower = spec.memory_area(spec.width, spec.channels) * (len(spec.ranks) - 1)
        return spec.family.logic_area(spec.width + counters) + lower


class PipeHeap(TreeEngine):
    name = "pipeheap"

    @classmethod
    def interval(cls, spec: RankSpec) -> int:
        return 4  # A level's RAM has one port, which each sample uses four times.

    @classmethod
    def level_words(cls, spec: RankSpec, level: int) -> int:
        """How many nodes a level has, for one channel."""
        return min(1 << level, cls.tree(spec).nodes - (1 << level))

    @classmethod
    def area(cls, spec: RankSpec) -> float:
        width, family, (levels, nodes) = spec.width, spec.family, cls.tree(spec)
        bits, area = width + levels + 1, cls.shared_area(spec)
        for level in range(1, levels + 1):
            words = words_for(spec, cls.level_words(spec, level))
            area += spec.memory_area(bits, words, one_address=True)
            area += spec.memory_area(1, words_for(spec, nodes), one_address=True)
            area += spec.memory_area(1, words // 2)
            area += family.logic_area(4.3 * width + 5.7 * levels + 20)
            if len(family.rams) == 1 and words > 4:
                area += 3 * bits  # Where all RAM is block RAM, logic must make it read first.
        return area + spec.memory_area(bits, spec.channels) * (spec.channels > 1)


class FastHeap(TreeEngine):
    name = "fastheap"

    FEWEST_LEVELS = 2  # The way down to the oldest sample must outlast a comparison with the root.

    @classmethod
    def interval(cls, spec: RankSpec) -> int:
        return 2 * cls.tree(spec).levels + 4

    @classmethod
    def area(cls, spec: RankSpec) -> float:
        levels, nodes = cls.tree(spec)
        rams = 2 * spec.memory_area(spec.width, words_for(spec, cls.parents(spec)))
        rams += 2 * spec.memory_area(levels + 1, words_for(spec, nodes))
        return (
            rams
            + cls.shared_area(spec)
            + spec.family.logic_area(6.6 * spec.width + 14 * levels + 20)
        )

    @classmethod
    def parents(cls, spec: RankSpec) -> int:
        """The depth of the RAM of even children, and of that of odd ones, for one channel."""
        nodes = cls.tree(spec).nodes
        return nodes // 4 * 2 + min(nodes % 4, 2)
