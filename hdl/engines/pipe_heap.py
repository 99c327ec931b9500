"""The engine that has a stage for each level of a tree of two heaps."""

from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ...golden.engines import PipeHeap, RankSpec
from ...golden.engines.trees import words_for
from ..base.stage import Transfer
from ..parts.compare import exceeds
from ..parts.memory import Ram
from ..parts.registers import delayed, register, reset_register, valid_chain, wire
from .tree import TreeEngine, Turn, address, copy_clocks


class _Journey(NamedTuple):
    """Delay each sample and its tag to the clocks at which the levels need them."""

    #: High in that clock. The sample's transfer is clock 0.
    at: list[Value]
    #: Each is good for three more clocks.
    turns: list[Turn]
    #: The sample itself, under `polarity`. From entry 1 on, each is good for one more clock.
    new: list[Value]
    #: The size of the heap that it sinks into, from entry 2 on.
    size: list[Value]


class _Level:
    """What one level of the tree shows to its neighbours. Its first clock is clock `number`."""

    def __init__(self, number: int, bits: int) -> None:
        self.number, self.name = number, f"level{number}" if number else "root"
        #: A sample, with its tag above it. In the second clock it is the one that the push
        #: displaced, in the third the better child, and in the fourth that child's sibling.
        self.word = Signal(bits, name=f"{self.name}_word")
        #: The node that is read or written: the push's in the first clock, and then the sink's.
        #: Bit 0 is set in the high heap, and each further bit picks a child.
        self.path = Signal(max(number, 1), name=f"{self.name}_path")
        #: In the first clock: the push writes to this level.
        self.pushed = Signal(name=f"{self.name}_pushed")
        #: In the third clock: the better child beats the new sample, and so moves up.
        self.moves = Signal(name=f"{self.name}_moves")
        #: In the third clock: what the sink's path has of an index is at most those same bits of
        #: the heap's size.
        self.within: Value = Const(1)
        self.written = Signal(bits, name=f"{self.name}_written")
        self.writing = Signal(name=f"{self.name}_writing")


class PipeHeapEngine(TreeEngine, architecture=PipeHeap):
    """Each level has its own RAM, so that a sample can enter while others are on their way down.

    A level is one clock behind the level above, and uses its RAM's one port four times:

    1  push: write the sample from above, and read the one that it displaces
    2  read the better child; a bit for each pair of children says which that is
    3  read its sibling, and compare the child with the new sample
    4  if the child has moved up, write what replaces it, and compare that with the sibling

    No table of places is needed. Instead a level has a bit for each tag, which says through which
    child that sample last went down. Latency is 4; a mean adds a clock, or two with channels. A
    level costs two comparators and one multiplexer, so logic grows with width * log(window).
    """

    def __init__(self, spec: RankSpec) -> None:
        latency = 4 + copy_clocks(spec) * (len(spec.ranks) - 1)
        super().__init__(spec, PipeHeap.tree(spec), PipeHeap.interval(spec), latency)

    def build(self, m: Module, i: Transfer) -> Transfer:
        width, depth = self.spec.width, self.tree.levels
        levels = [_Level(number, width + depth + 1) for number in range(depth + 1)]
        root, top = levels[:2]
        journey = self._journey(m, i, root.path)
        at, turns = journey.at, journey.turns
        self._root(m, journey, root, top)
        for above, level, below in zip(levels, levels[1:], [*levels[2:], None], strict=False):
            self._level(m, journey, above, level, below)

        results: list[Value] = [root.word[:width]]
        if self.spec.channels > 1:  # The root that is shown by then is the next channel's.
            results = [register(m, root.written[:width], "result", at[3])]
        if len(self.spec.ranks) > 1:
            tops_low_heap, channels = top.writing & ~top.path, (turns[1].channel, turns[2].channel)
            results.insert(
                0, self.copy_of(m, top.written[:width], tops_low_heap, *channels, "lower")
            )
        full = delayed(m, turns[0].full, self.latency - 4, "is_full")
        return self.output(m, at[self.latency - 1], results, full)

    def _journey(self, m: Module, i: Transfer, new_is_high: Value) -> _Journey:
        """What goes down the tree with each sample."""
        depth = self.tree.levels
        at = valid_chain(m, i.valid, depth + 4, "at")
        turns = [self.turns(m, at[3])]
        for n in range(1, max(depth, 2) + 1):
            tag, channel, adds = (
                register(m, getattr(turns[-1], name), f"{name}_{n}")
                for name in ("tag", "channel", "adds")
            )
            turns.append(turns[-1]._replace(tag=tag, channel=channel, adds=adds))
        # A register keeps its word for four clocks, so several levels share each copy.
        new = [i.data ^ self.polarity]
        for n in range(0, depth + 2, 3):
            new += [register(m, new[-1], f"new_{n + 1}", at[n])] * 3
        size: list[Value] = [Mux(new_is_high, *turns[0].sizes[::-1])] * 3
        for n in range(2, depth + 1, 4):
            size += [register(m, size[-1], f"heap_size_{n + 1}", at[n])] * 4
        return _Journey(at, turns, new, size)

    def _root(self, m: Module, journey: _Journey, root: _Level, top: _Level) -> None:
        """The root, which is the result, and the choice of a heap for the new sample."""
        at, (turn, *_), new, _ = journey
        word = self.copy_of(m, root.written, root.writing, turn.channel, turn.channel, "root")
        m.d.comb += [
            root.word.eq(word),
            root.pushed.eq(at[0]),
            root.path.eq(register(m, ~self.greater(word[: len(new[1])], new[1]), "high", at[1])),
            root.moves.eq(at[2]),
            root.written.eq(Mux(top.moves, top.word, Cat(new[2] ^ self.polarity, turn.tag))),
            root.writing.eq(at[3]),
        ]

    def _level(
        self, m: Module, journey: _Journey, above: _Level, level: _Level, below: _Level | None
    ) -> None:
        """One level of the tree: its samples, and what moves."""
        spec, n, name = self.spec, level.number, level.name
        value, high = level.word[: spec.width], above.path if n == 1 else level.path[0]
        early, turn, new = journey.turns[n - 1], journey.turns[n], journey.new[n + 2]

        # The push ends at the oldest sample, or at the node that is added.
        goes_deeper = above.pushed & (~early.adds | early.tag[n:].any())
        is_oldest = ~early.adds & (above.word[spec.width :] == early.tag)
        m.d.comb += level.pushed.eq(reset_register(m, goes_deeper, f"{name}_may_push") & ~is_oldest)

        has_child, has_two = self._children(m, journey.size[n + 1], above, level)
        may_move = reset_register(m, above.moves & has_child, f"{name}_may_move")
        above_new = wire(m, self.greater(value, new), f"{name}_above_new")
        m.d.comb += level.moves.eq(may_move & (above_new ^ high))
        has_hole = reset_register(m, level.moves, f"{name}_has_hole")

        filler, above_filler = Cat(new ^ self.polarity, turn.tag), above_new
        if below:
            filler = Mux(below.moves, below.word, filler)
            above_child = exceeds(value, ~below.word[: spec.width], spec.family)
            above_filler = Mux(below.moves, above_child, above_new)
        words = PipeHeap.level_words(spec, n)
        samples = Ram(m, f"{name}_samples", len(filler), words_for(spec, words), read_first=True)
        node = address(level.path, words, turn.channel)
        samples.write(node, level.written, level.writing)
        m.d.comb += [
            level.word.eq(samples.read(node)),
            level.written.eq(Mux(journey.at[n], above.word, filler)),
            level.writing.eq(level.pushed | has_hole),
        ]

        has_sibling = register(m, has_two, f"{name}_has_sibling", journey.at[n + 1])
        self._path(m, journey, above, level, has_hole & has_sibling & (above_filler ^ high))

    def _path(
        self, m: Module, journey: _Journey, above: _Level, level: _Level, sibling_wins: Value
    ) -> None:
        """Choose the node that a level uses in each of its four clocks."""
        spec, n, name, nodes = self.spec, level.number, level.name, self.tree.nodes
        early, channel = journey.turns[n - 1], journey.turns[n].channel
        first, second, third = journey.at[n : n + 3]
        before_first = ~(first | second | third)
        parent = register(m, above.path[: n - 1], f"{name}_parent", ~(second | third))
        odd = level.path[-1]

        # Both the pushed sample and the new one leave their way here, for when they are the oldest.
        ways = Ram(m, f"{name}_ways", 1, words_for(spec, nodes))
        tag = address(Mux(first, above.word[spec.width :], early.tag), nodes, early.channel)
        ways.write(tag, odd, level.pushed | second)
        by_way = register(m, before_first & ~early.adds, f"{name}_by_way")

        # Below the root the sink takes the new sample's heap, and further down the better child.
        winner: Value = above.path
        by_winner = second
        if n > 1:
            pairs = min(PipeHeap.level_words(spec, n), 1 << n - 1)
            winners = Ram(m, f"{name}_winners", 1, words_for(spec, pairs))
            winners.write(address(parent, pairs, channel), odd ^ sibling_wins, level.writing)
            winner = winners.read(address(above.path, pairs, channel))
            # A sample that was just pushed down beats its sibling, but the RAM does not say so yet.
            follows_push = level.pushed & (above.path[0] == parent[0])
            by_winner = register(m, first & ~follows_push, f"{name}_by_winner")

        # Where no RAM gives the child, it is the added node's, the pushed one again, or the sibling
        # of the one in the clock before.
        known = register(m, Mux(before_first, early.tag[n - 1], odd ^ ~first), f"{name}_known")
        choice = Mux(by_way, ways.read(tag), Mux(by_winner, winner, known))
        m.d.comb += level.path.eq(Cat(parent, choice))

    def _children(
        self, m: Module, size: Value, above: _Level, level: _Level
    ) -> tuple[Value, Value]:
        """Whether the sink finds a child at a level, and whether it finds two.

        An index at level n has a one in bit n - 1. The path lies below that, with its first choice
        in bit 0. So each level adds one bit to the comparison of the index with the heap's size.
        """
        n = level.number
        if n == 1:
            return size.any(), Const(0)
        is_whole, is_begun, bit = size[n:].any(), size[n - 1], size[n - 2]
        even, odd = bit | above.within, bit & above.within
        level.within = register(m, Mux(level.path[-1], odd, even), f"{level.name}_within")
        return is_whole | (is_begun & even), is_whole | (is_begun & odd)
