"""The engine whose time per sample grows with the logarithm of the window."""

from typing import NamedTuple

from amaranth import Cat, Module, Mux, Signal, Value

from ...golden.engines import Heap, RankSpec
from ..base.stage import Transfer
from ..parts.compare import exceeds
from ..parts.memory import Ram
from ..parts.registers import delayed, register, reset_register, wire
from .base import RankEngine


class _Schedule(NamedTuple):
    """The clocks of one sample's work, in order. Each flag says what is read or written."""

    idle: Value
    #: The hole opens where the oldest sample was.
    opening: Value
    #: The oldest sample's node, and then its parents; the last of those clocks.
    climbing: Value
    at_root: Value
    #: The other heap's root; and two clocks on, when it may move across.
    other_root: Value
    crossing: Value
    #: The three clocks of each level on the way down. A child moves up with the next `left`.
    left: Value
    right: Value
    comparing: Value
    #: The last move; the new sample is written; and the root of each rank is read.
    last_move: Value
    storing: Value
    fetching: list[Value]


class _Window(NamedTuple):
    """Where the new sample stands in its channel's window."""

    channel: Value
    #: Its number in the window's ring, from 1.
    slot: Value
    #: Whether it replaces a sample, and whether its window is whole.
    replaces: Value
    full: Value
    #: The place of the leaf that is added for it if it replaces none.
    leaf: Value
    #: The last index of the low and of the high heap, inverted, with a top bit for an empty one.
    ends_n: list[Signal]


class HeapEngine(RankEngine, architecture=Heap):
    """Two heaps hold the window, with the wanted rank at the root of the upper one.

    The samples below that rank are in a max-heap, and the rest in a min-heap. A second RAM has each
    sample's place. The oldest leaves a hole, which climbs to its root as the parents move down.
    The other root fills the hole if the new sample belongs beyond it. Then the hole sinks, at
    three clocks a level, to where the new sample fits. While the window fills, the hole is a new
    leaf, so no RAM needs wiping.

    Node n has the children 2n and 2n + 1, so the root has only one. Every sample is given the
    time of the longest way: latency and interval are 4 * ceil(log2(larger heap)) + 7, and one more
    for a mean. Logic grows with the width, and with log(window).
    """

    def __init__(self, spec: RankSpec) -> None:
        self._layout, self.interval = Heap.layout(spec), Heap.interval(spec)
        super().__init__(spec, self.interval, stalls=True)

    def build(self, m: Module, i: Transfer) -> Transfer:
        width, family = self.spec.width, self.spec.family
        index_bits, slot_bits, _, words = self._layout
        at = self._schedule(m)
        window = self._window(m, [at.storing, *at.fetching][-2])
        heaps = Ram(m, "heaps", width + slot_bits, words)
        places = Ram(m, "places", index_bits + 1, words)
        # The window moves on a clock early, so that the next place is there in time.
        channel = delayed(m, window.channel, self.spec.channels > 1, "working_channel")
        slot = window.slot[:slot_bits]

        # A place is an index, and a top bit for the high heap.
        node = Signal(index_bits, reset_less=True)
        high = Signal(reset_less=True)
        left_wins = Signal()
        reading = wire(m, Cat(node[0], node[1:2] & ~left_wins, node[2:])[:index_bits], "reading")
        entry = heaps.read(Cat(self._address(Cat(reading, high)), channel))
        entry_place = register(m, Cat(reading, high), "entry_place")
        end_n = Mux(high, window.ends_n[1], window.ends_n[0])
        wanted = at.other_root | at.left | at.right
        present = reset_register(m, wanted & ~exceeds(Cat(reading, 1), end_n, family), "present")
        is_parent = reset_register(m, at.climbing & (node != 0), "child_has_parent")
        is_parent = reset_register(m, is_parent, "is_parent")

        new_n = register(m, ~i.data, "new_n", at.idle)
        kept_n = register(m, ~Mux(at.last_move, Cat(~new_n, slot), entry), "kept_n", ~at.comparing)
        value, is_high = entry[:width], entry_place[-1]
        # A sample beats another if it belongs nearer to the root. Ties may go either way.
        beats = reset_register(m, present & (exceeds(value, new_n, family) ^ is_high), "beats")
        beats_left = register(m, exceeds(value, kept_n[:width], family) ^ is_high, "beats_left")
        left_beats = reset_register(m, (beats & at.comparing) | at.last_move, "left_beats")
        m.d.comb += left_wins.eq(left_beats & ~(beats & beats_left))

        hole = Signal(index_bits + 1, reset_less=True)
        moving = wire(m, is_parent | left_beats | (beats & ~at.comparing), "moving")
        moved = wire(m, Mux(left_wins, ~kept_n, entry), "moved")
        heaps.write(Cat(self._address(hole), channel), moved, moving)
        places.write(Cat(moved[width:], channel), hole, moving)
        with m.If(moving | at.opening):
            m.d.sync += hole.eq(Cat(entry_place[0] & ~left_wins, entry_place[1:]))

        oldest = Mux(window.replaces, places.read(Cat(slot, window.channel)), window.leaf)
        with m.If(at.idle):
            m.d.sync += Cat(node, high).eq(oldest)
        with m.Else():
            m.d.sync += node.eq(
                Mux(at.climbing, node >> 1, 0)
                | Mux(at.left | at.right, reading, 0)
                | Mux(at.comparing, node << 1, 0)
                | (at.crossing | at.left)
            )
            with m.If(at.at_root | (at.crossing & ~beats)):
                m.d.sync += high.eq(~high)
            with m.If([at.storing, *at.fetching][-2]):
                m.d.sync += high.eq(1)
            if len(at.fetching) > 1:
                with m.If(at.storing):
                    m.d.sync += high.eq(0)
        results = [~kept_n[:width], value][-len(at.fetching) :]
        return self.output(m, at.fetching[-1], results, window.full)

    def _address(self, place: Value) -> Value:
        index, high = place[:-1], place[-1]
        return Cat(high, index) if self._layout.interleaved else index ^ high.replicate(len(index))

    def _schedule(self, m: Module) -> _Schedule:
        levels = self._layout.index_bits
        done = Signal()
        idle = self.idle(m, done)
        starting = idle & self.i.valid
        clock = Signal(range(self.interval))  # Since the sample's transfer.
        m.d.sync += clock.eq(Mux(idle, 1, clock + 1))

        def after(flag: Value, name: str) -> Value:
            return reset_register(m, flag, name)

        def at(time: int, name: str) -> Value:
            return after(~idle & (clock == time - 1), name)

        climbing = Signal()
        left = Signal()
        at_root = at(levels + 1, "at_root")
        other_root = after(at_root, "other_root")
        crossing = after(after(other_root, "comparing_roots"), "crossing")
        right = after(crossing | left, "right")
        comparing = after(right, "comparing")
        last_level = at(4 * levels + 3, "last_level")
        last_move = after(last_level, "last_move")
        steps = [after(last_move, "storing")]
        for n in range(len(self.spec.ranks)):
            steps.append(after(steps[-1], f"fetching{n}"))
        m.d.sync += [
            climbing.eq(starting | (climbing & ~at_root)),
            left.eq(comparing & ~last_level),
        ]
        opening = after(after(starting, "started"), "opening")
        m.d.comb += done.eq(steps[-1])
        return _Schedule(
            idle,
            opening,
            climbing,
            at_root,
            other_root,
            crossing,
            left,
            right,
            comparing,
            last_move,
            steps[0],
            steps[1:],
        )

    def _window(self, m: Module, step: Value) -> _Window:
        """Count the samples. The first goes to the high heap, then the low heap fills."""
        bits = self._layout.index_bits
        channel, last_channel = self.count_channels(m, step)
        slot = Signal(self.spec.window.bit_length(), init=1)
        replaces = Signal()
        fills_low = Signal()
        ends_n = [
            Signal(bits + 1, name="low_end_n", init=1 << bits),
            Signal(bits + 1, name="high_end_n", init=(1 << bits) - 1),
        ]
        wrapping = register(m, slot == self.window, "wrapping")
        low_is_next = register(m, slot <= self.ranks[-1], "low_is_next")
        with m.If(step & last_channel):
            m.d.sync += [
                slot.eq(Mux(wrapping, 1, slot + 1)),
                replaces.eq(replaces | wrapping),
                fills_low.eq(low_is_next),
            ]
            with m.If(~replaces & ~wrapping):
                with m.If(low_is_next):
                    m.d.sync += ends_n[0].eq(Cat((ends_n[0] - 1)[:bits], 0))
                with m.Else():
                    m.d.sync += ends_n[1].eq(Cat((ends_n[1] - 1)[:bits], 0))
        leaf = Cat(~Mux(fills_low, *ends_n)[:bits], ~fills_low)
        return _Window(channel, slot, replaces, replaces | wrapping, leaf, ends_n)
