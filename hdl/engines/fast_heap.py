"""The engine that goes through a tree of two heaps at one level a clock."""

from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ...golden.engines import FastHeap, RankSpec
from ...golden.engines.trees import words_for
from ..base.stage import Transfer
from ..parts.compare import exceeds
from ..parts.memory import Ram
from ..parts.registers import register, reset_register, valid_chain, wire
from .tree import TreeEngine, address, copy_clocks


class _Schedule(NamedTuple):
    """The clocks of one sample's work. Its transfer is clock 0, and the tree has L levels."""

    #: Each clock by itself, up to 2L + 4, which may be the next sample's clock 0.
    at: list[Value]
    #: From clock 2L + 4 to the next sample's clock 0.
    idle: Value
    #: From L + 1 to 2L + 2.
    sinking: Value
    #: The walk goes on to a child: from 1 to L - 1, and from L + 2 to 2L + 1.
    descending: Value
    #: The children are compared: from L + 3 to 2L + 1.
    choosing: Value


class FastHeapEngine(TreeEngine, architecture=FastHeap):
    """The whole tree is in one set of RAMs, which give both children of a node at once.

    Node n of a heap has the children 2n and 2n + 1. Another RAM has each tag's place. For L levels:

    1 to L           push; the shorter the path, the later it starts
    L + 1            read the top of the new sample's heap, which the push may just have written
    L + 2 to 2L + 1  sink: pick a child, and read its children
    L + 3 to 2L + 3  a clock behind that, write the child or the new sample to the level above
    2L + 4           fetch the root, for the next sample

    Latency is L + 4; a mean adds a clock, or two with channels. Logic grows with the width and L.
    """

    def __init__(self, spec: RankSpec) -> None:
        tree = FastHeap.tree(spec)
        latency = tree.levels + 4 + copy_clocks(spec) * (len(spec.ranks) - 1)
        super().__init__(spec, tree, FastHeap.interval(spec), latency)

    def build(self, m: Module, i: Transfer) -> Transfer:
        spec, (levels, nodes) = self.spec, self.tree
        at, idle, sinking, descending, choosing = self._schedule(m, i.valid)
        picks_top, writes_root, last_write, fetches_root = (
            at[n] for n in (levels + 2, levels + 3, 2 * levels + 3, 2 * levels + 4)
        )
        # The turn moves on before the last write, so that the next place is read in time.
        turn = self.turns(m, at[2 * levels + 2])
        written_channel = register(m, turn.channel, "written_channel")

        # Places are node numbers. The two RAMs of samples have a word for each parent.
        parents = FastHeap.parents(spec)
        evens, odds = (Ram(m, n, spec.width, words_for(spec, parents)) for n in ("evens", "odds"))
        tags, places = (Ram(m, n, levels + 1, words_for(spec, nodes)) for n in ("tags", "places"))

        # The oldest sample's index is shifted out from the top. Its leading one stands for the top
        # of its heap, and each further bit picks a child.
        oldest = Mux(turn.adds, turn.tag, places.read(address(turn.tag, nodes, turn.channel)))
        path = Signal(levels - 1, reset_less=True)
        m.d.sync += path.eq(Mux(idle, oldest[1:-1], path << 1))
        next_on_path = wire(m, Mux(idle, oldest[-1], path[-1]), "next_on_path")

        # `node` is the index of `sample`, and the RAMs show its children.
        node, high = Signal(levels, reset_less=True), Signal(reset_less=True)
        pushing, preferred, odd = Signal(), Signal(), Signal()
        child = wire(m, Cat(odd, node)[:levels], "child")
        read_high = wire(m, Mux(idle, oldest[0], high | last_write), "read_high")
        read_at = address(Cat(read_high, child), parents, turn.channel)
        even_child, odd_child = evens.read(read_at), odds.read(read_at)
        fetching = pushing | sinking | fetches_root
        sample = register(m, Mux(odd, odd_child ^ self.polarity, even_child), "sample", fetching)
        new = register(m, i.data ^ self.polarity, "new", i.valid)
        above_new = wire(m, self.greater(sample, new), "above_new")
        new_is_high = register(m, ~above_new, "new_is_high", at[1])  # `sample` is the root then.

        size_n = register(m, ~Mux(new_is_high, *turn.sizes[::-1]), "heap_size_n")

        def has_child(odd: Value) -> Value:
            return ~exceeds(Cat(odd, node), Cat(size_n, 1), spec.family)

        # The odd child is taken if `preferred`; while choosing, only if the even one is not greater
        # in the low heap, or is greater in the high one. This is the longest path, so all the rest
        # is settled in those two registers.
        compared = has_child(Const(1)) & (self.greater(even_child, odd_child) ^ preferred)
        m.d.comb += odd.eq(Mux(choosing, compared, preferred))
        steps_on = at[0] | (descending & ~sinking)
        chooses_next = descending & sinking & ~at[2 * levels + 1]
        m.d.sync += [
            node.eq(Mux(descending, child, 0)),
            preferred.eq((steps_on & next_on_path) | at[levels + 1] | (chooses_next & ~high)),
            pushing.eq(steps_on & (next_on_path | pushing)),
        ]
        with m.If(idle | at[levels]):
            m.d.sync += high.eq(Mux(idle, oldest[0], new_is_high))

        # While there is a hole, either `sample` moves up into it, or the new sample fills it.
        moves = Signal()
        has_hole = reset_register(m, picks_top | moves, "has_hole")
        may_move = reset_register(m, (picks_top | moves) & has_child(picks_top), "may_move")
        m.d.comb += moves.eq(may_move & (above_new ^ high))
        written = wire(m, Mux(has_hole & ~moves, new ^ self.polarity, sample), "written")
        writing = wire(m, pushing | has_hole, "writing")

        # A push reads each tag a clock before it overwrites it, and the tag waits in `held_tag`. In
        # the sink, tags are read beside their samples, and `held_tag` is the new sample's.
        next_pushed = wire(m, Cat(next_on_path, preferred, node)[:levels], "next_pushed")
        tag = tags.read(
            address(Cat(read_high, Mux(sinking, child, next_pushed)), nodes, turn.channel)
        )
        held_tag = register(m, Mux(sinking, turn.tag, tag), "held_tag", fetching)
        written_tag = wire(m, Mux(moves, tag, held_tag), "written_tag")

        hole = register(m, Mux(sinking, node, next_pushed), "hole")
        place = wire(m, Cat(high | writes_root, hole), "place")
        parent = address(Cat(place[0], hole[1:]), parents, written_channel)
        evens.write(parent, written, writing & ~hole[0])
        odds.write(parent, written ^ self.polarity, writing & hole[0])
        tags.write(address(place, nodes, written_channel), written_tag, writing)
        places.write(address(written_tag, nodes, written_channel), place, writing)

        results = [register(m, written, "result", writes_root)]
        if len(spec.ranks) > 1:
            tops_low_heap = writing & (place == 2)
            channels = written_channel, written_channel
            results.insert(0, self.copy_of(m, written, tops_low_heap, *channels, "lower"))
        full = register(m, turn.full, "is_full", writes_root) if len(results) > 1 else turn.full
        return self.output(m, at[self.latency - 1], results, full)

    def _schedule(self, m: Module, start: Value) -> _Schedule:
        levels = self.tree.levels
        at = valid_chain(m, start, 2 * levels + 4, "at")

        def span(name: str, opens: Value, closes: Value, init: int = 0) -> Value:
            """High from the clock after `opens` through that of `closes`."""
            flag = Signal(name=name, init=init)
            m.d.sync += flag.eq((flag | opens) & ~closes)
            return flag

        last_pick = at[2 * levels + 1]
        return _Schedule(
            at,
            span("idle", at[2 * levels + 3], start, init=1),
            span("sinking", at[levels], at[2 * levels + 2]),
            span("descending", start | at[levels + 1], at[levels - 1] | last_pick),
            span("choosing", at[levels + 2], last_pick),
        )
