"""The engine that goes through a tree of two heaps at one level a clock."""

from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ...golden.engines import FastHeap, RankSpec
from ...golden.engines.trees import words_for
from ..base.stage import Transfer
from ..parts.compare import exceeds
from ..parts.memory import Ram
from ..parts.registers import register, reset_register, valid_chain, wire
from .tree import TreeEngine, Turn, address, copy_clocks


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


class _Walk(NamedTuple):
    """Where the push or the sink stands."""

    #: The heap, and the index in it of the sample that was picked last. The RAMs show its children.
    high: Value
    node: Value
    #: Whether the odd child is picked, and that child's index.
    odd: Value
    child: Value
    #: The heap that is read. It differs from `high` between two samples.
    read_high: Value
    #: The push writes in this clock; and the index that it writes in the next.
    pushing: Value
    next_pushed: Value
    #: The RAMs show something to pick.
    picking: Value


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
        spec, (levels, nodes), parents = self.spec, self.tree, FastHeap.parents(self.spec)
        schedule = self._schedule(m, i.valid)
        at = schedule.at
        picks_top, writes_root = at[levels + 2], at[levels + 3]
        # The turn moves on before the last write, so that the next place is read in time.
        turn = self.turns(m, at[2 * levels + 2])
        channel = register(m, turn.channel, "written_channel")

        # A place is a node's number. The two RAMs of samples have a word for each parent.
        evens, odds = (Ram(m, n, spec.width, words_for(spec, parents)) for n in ("evens", "odds"))
        tags, places = (Ram(m, n, levels + 1, words_for(spec, nodes)) for n in ("tags", "places"))
        oldest = Mux(turn.adds, turn.tag, places.read(address(turn.tag, nodes, turn.channel)))

        even_is_greater, has_two, new_is_high = Signal(), Signal(), Signal(reset_less=True)
        walk = self._walk(m, schedule, oldest, new_is_high, has_two, even_is_greater)
        children = address(Cat(walk.read_high, walk.child), parents, turn.channel)
        even, odd = evens.read(children), odds.read(children)
        picked = register(m, Mux(walk.odd, odd ^ self.polarity, even), "picked", walk.picking)
        new = register(m, i.data ^ self.polarity, "new", i.valid)
        above_new = wire(m, self.greater(picked, new), "above_new")
        with m.If(at[1]):  # `picked` is the root then.
            m.d.sync += new_is_high.eq(~above_new)

        size_n = register(m, ~Mux(new_is_high, *turn.sizes[::-1]), "heap_size_n")
        # The top of a heap has index 1, so it is the odd child of index 0.
        has_one, has_both = (
            ~exceeds(Cat(is_odd, walk.node), Cat(size_n, 1), spec.family)
            for is_odd in (picks_top, Const(1))
        )
        m.d.comb += [even_is_greater.eq(self.greater(even, odd)), has_two.eq(has_both)]

        # While there is a hole, either `picked` moves up into it, or the new sample fills it.
        moves = Signal()
        has_hole = reset_register(m, picks_top | moves, "has_hole")
        may_move = reset_register(m, (picks_top | moves) & has_one, "may_move")
        m.d.comb += moves.eq(may_move & (above_new ^ walk.high))
        written = wire(m, Mux(has_hole & ~moves, new ^ self.polarity, picked), "written")
        writing = wire(m, walk.pushing | has_hole, "writing")
        tag = self._tag(m, tags, schedule.sinking, walk, turn, moves)

        hole = register(m, Mux(schedule.sinking, walk.node, walk.next_pushed), "hole")
        place = wire(m, Cat(walk.high | writes_root, hole), "place")
        parent = address(Cat(place[0], hole[1:]), parents, channel)
        evens.write(parent, written, writing & ~hole[0])
        odds.write(parent, written ^ self.polarity, writing & hole[0])
        tags.write(address(place, nodes, channel), tag, writing)
        places.write(address(tag, nodes, channel), place, writing)

        results, full = [register(m, written, "result", writes_root)], turn.full
        if len(spec.ranks) > 1:
            tops_low_heap = writing & (place == 2)
            results.insert(0, self.copy_of(m, written, tops_low_heap, channel, channel, "lower"))
            full = register(m, full, "is_full", writes_root)
        return self.output(m, at[self.latency - 1], results, full)

    def _walk(
        self,
        m: Module,
        schedule: _Schedule,
        oldest: Value,
        new_is_high: Value,
        has_two: Value,
        even_is_greater: Value,
    ) -> _Walk:
        """Walk down to the `oldest` sample's place, and then down the new sample's heap."""
        levels, (at, idle, sinking, descending, choosing) = self.tree.levels, schedule
        # The oldest sample's index is shifted out from the top. Its leading one stands for the top
        # of its heap, and each further bit picks a child.
        path = Signal(levels - 1, reset_less=True)
        m.d.sync += path.eq(Mux(idle, oldest[1:-1], path << 1))
        next_on_path = wire(m, Mux(idle, oldest[-1], path[-1]), "next_on_path")

        # From the RAMs through `odd` to their address is the longest path, so one register serves
        # twice. While choosing, `prefers_odd` is set in the low heap, where the greater child wins.
        node, high = Signal(levels, reset_less=True), Signal(reset_less=True)
        pushing, prefers_odd = Signal(), Signal()
        odd = wire(m, Mux(choosing, has_two & (even_is_greater ^ prefers_odd), prefers_odd), "odd")
        child = wire(m, Cat(odd, node)[:levels], "child")
        on_path = at[0] | (descending & ~sinking)
        chooses_next = descending & sinking & ~at[2 * levels + 1]
        m.d.sync += [
            node.eq(Mux(descending, child, 0)),
            prefers_odd.eq((on_path & next_on_path) | at[levels + 1] | (chooses_next & ~high)),
            pushing.eq(on_path & (next_on_path | pushing)),
        ]
        with m.If(idle | at[levels]):
            m.d.sync += high.eq(Mux(idle, oldest[0], new_is_high))
        # In the last clock of the sink the root is read, which lies at index 0 of the high heap.
        read_high = wire(m, Mux(idle, oldest[0], high | at[2 * levels + 3]), "read_high")
        next_pushed = wire(m, Cat(next_on_path, prefers_odd, node)[:levels], "next_pushed")
        picking = wire(m, pushing | sinking | at[2 * levels + 4], "picking")
        return _Walk(high, node, odd, child, read_high, pushing, next_pushed, picking)

    def _tag(
        self, m: Module, tags: Ram, sinking: Value, walk: _Walk, turn: Turn, moves: Value
    ) -> Value:
        """Find the tag of the sample that is being written.

        A push must read each tag a clock before it overwrites it, so the tag waits in a register.
        The sink reads a tag in step with `picked`, and that register holds the new sample's.
        """
        index = Mux(sinking, walk.child, walk.next_pushed)
        tag = tags.read(address(Cat(walk.read_high, index), self.tree.nodes, turn.channel))
        held = register(m, Mux(sinking, turn.tag, tag), "held_tag", walk.picking)
        return wire(m, Mux(moves, tag, held), "written_tag")

    def _schedule(self, m: Module, start: Value) -> _Schedule:
        """Count the clocks of a sample's work."""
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
