"""The k-th smallest reference cell, for steps that are several clocks apart."""

from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.utils import ceil_log2

from ..base.stage import Fields, Stage, Transfer
from ..parts.compare import exceeds, reaches
from ..parts.counters import ring_pointer
from ..parts.memory import Ram, delay_line
from ..parts.popcount import popcount, popcount_clocks
from ..parts.registers import delayed, register, reset_register, valid_chain, wire
from ..parts.select import pick, pick_clocks, split
from .rings import Lanes, Turn, cell_rings, close_rings, moved_on, ring_words, running_count
from .window import SIDES, Window


class _Side(NamedTuple):
    """What one step does to a side. The cells are inverted, and all is held until the next step."""

    entering_n: Value
    leaving_n: Value
    enters: Value
    leaves: Value
    #: How many cells the side has after the step. It fills from the start of each frame.
    cells: Value


class RingRank(Stage):
    """Gives as `noise` the cell of one rank, from 0, among the leading side's cells or both sides'.

    As in `ReferenceRank`, each cell has a counter of the reference cells below it, and equal cells
    rank by age. Here cells and counters lie in rings of `depth`. In each turn, every cell is
    compared with those that enter and leave, which updates its counter and gives the entering
    cells theirs. The age of the counter that holds the rank then addresses a RAM of all cells.

    It takes the newest cell as `data`, and the others from `Recall`. Steps must be more than
    `depth` clocks apart. With `runtime`, a side has `window` cells, and the rank is the setting
    `wanted`, or `rank` for one side. If it `switches`, the setting `apart` empties the lagging
    side. Logic grows with width * train / depth.
    """

    def __init__(
        self, window: Window, sides: int, rank: int, depth: int, switches: bool = False
    ) -> None:
        self._window, self._sides, self._rank, self._depth = window, sides, rank, depth
        self._lanes = -(-window.train // depth)
        self._bits = max(ceil_log2(sides * window.train), 1)
        self._count_clocks = popcount_clocks(sides * self._lanes, window.family)
        # The counters turn this many clocks behind the cells: comparing and adding up the change
        # take two, and an entering cell's count must be complete before the next turn needs it.
        self._skew = max(2, self._count_clocks + 1)
        # From the cells' turn to the age that has the rank: update, match, pick and keep.
        self._find_clocks = self._skew + 2 + pick_clocks(sides * self._lanes) + 1
        self._rank_setting = "wanted" if sides == 2 else "rank"
        cells = ("data", "leaves_leading", "enters_lagging", "leaves_lagging")[: 2 * sides]
        takes = dict.fromkeys(cells, window.width) | {"begun": 1, "past_lag_start": 1}
        sizes = {"window": window.train.bit_length(), self._rank_setting: self._bits}
        settings: Fields = {**window.settings, **sizes} if window.runtime else {}
        # Holding the cells, loading them and reading the result from its RAM take the other clocks.
        latency = 1 + depth + self._find_clocks + 3
        super().__init__(
            takes,
            {"noise": window.width},
            latency,
            settings={**settings, "apart": 1} if switches else settings,
        )

    def build(self, m: Module, i: Transfer) -> Transfer:
        sides = [self._side(m, i, name) for name in SIDES[: self._sides]]
        turn = Turn(m, reset_register(m, i.valid, "load"), self._depth)
        entering = [~side.entering_n for side in sides]
        cells = cell_rings(m, turn, entering, self._lanes, self._window.family)
        present = Cat(
            Cat(turn.within(m, side.cells, self._lanes, name))
            for side, name in zip(sides, SIDES, strict=False)
        )
        present_late = register(m, present, "present")
        changes, newest = self._compare(m, turn, sides, cells, present_late)
        counters = self._counters(m, turn, changes, newest)
        return self._read(m, i, *self._find(m, turn, counters, present_late, newest[0]))

    def _side(self, m: Module, i: Transfer, name: str) -> _Side:
        """Hold the cells that enter and leave a side, and count the cells that it has."""
        window = self._window
        entering, enters = i.data, Value.cast(1)
        if name == "lagging":
            entering = i.enters_lagging
            enters = i.past_lag_start & (self.setting("apart", 0) == 0)
        cells = Signal(window.train.bit_length(), name=f"{name}_cells", reset_less=True)
        full = i.begun & register(m, cells == self.setting("window", window.train), f"{name}_full")
        with m.If(i.valid):
            m.d.sync += cells.eq(Mux(i.begun, cells + (enters & ~full), enters))
        return _Side(
            register(m, ~entering, f"enters_{name}_n", i.valid),
            register(m, ~i.fields[f"leaves_{name}"], f"leaves_{name}_n", i.valid),
            register(m, enters, f"{name}_gains", i.valid),
            register(m, full, f"{name}_loses", i.valid),
            cells,
        )

    def _compare(
        self, m: Module, turn: Turn, sides: list[_Side], cells: Lanes, present: Value
    ) -> tuple[list[Value], list[Value]]:
        """Compare each ring's cell with the cells that enter and leave.

        Returns the change of each ring's counter, `skew` clocks on, and each entering cell's count.
        """
        family = self._window.family

        def below(cell_n: Value, moves: Value, newer_sides: int, name: str) -> Value:
            """For each ring, whether this cell is below its cell. Of equal cells the older is."""
            bits = [
                moves & (reaches if side < newer_sides else exceeds)(word, cell_n, family)
                for side, words in enumerate(cells)
                for word in words
            ]
            return register(m, Cat(bits), f"{name}_below")

        named = list(enumerate(zip(SIDES, sides, strict=False)))
        gains = [below(s.entering_n, s.enters, n, f"enters_{name}") for n, (name, s) in named]
        losses = [below(s.leaving_n, s.leaves, n + 1, f"leaves_{name}") for n, (name, s) in named]
        changes = [
            delayed(m, _change([*gains, *losses], ring), self._skew - 1, f"change{ring}")
            for ring in range(len(present))
        ]

        clocks = 1 + self._count_clocks
        counting = valid_chain(m, turn.turning, clocks, "counting")[-1]
        counted = valid_chain(m, turn.last, clocks + 1, "counted")[-1]
        newest = []
        for name, gain in zip(SIDES, gains, strict=False):
            not_above = popcount(m, present & ~gain, f"under_{name}", family)
            total = running_count(m, not_above, counting, self._bits, f"under_{name}_total")
            # The cell has counted itself.
            newest.append(register(m, (total - 1)[: self._bits], f"newest_{name}", counted))
        return changes, newest

    def _counters(self, m: Module, turn: Turn, changes: list[Value], newest: list[Value]) -> Value:
        """Turn and update the rings of rank counters.

        Returns each ring's updated counter, `skew` + 1 clocks behind its cell.
        """
        bits, lanes, skew = self._bits, self._lanes, self._skew
        load = valid_chain(m, turn.load, skew, "counters_load")[-1]
        moving = valid_chain(m, turn.load | turn.turning, skew, "counters_move")[-1]
        # The cell that entered at the last step has no counter in the ring yet.
        is_second = valid_chain(m, turn.last, skew - 1, "second_newest")[-1]
        shown = ring_words(bits, lanes, self._sides, "counter")
        turned = [
            [
                (counter + changes[side * lanes + lane])[:bits]
                for lane, counter in enumerate([Mux(is_second, newest[side], first), *rest])
            ]
            for side, (first, *rest) in enumerate(shown)
        ]
        words = moved_on(shown, [Const(0, bits)] * self._sides, load, turned)
        updated = register(m, words, "updated", moving)
        line = delay_line(m, updated, self._depth - 1, moving, "counters", self._window.family)
        close_rings(m, shown, line)
        return updated

    def _find(
        self, m: Module, turn: Turn, counters: Value, present: Value, newest_leading: Value
    ) -> tuple[Value, Value, Value]:
        """Find the counter that holds the wanted rank.

        Returns a pulse when the search ends, the cell's age within its side, and whether that side
        is the lagging one.
        """
        skew, depth, clocks = self._skew, self._depth, self._find_clocks
        wanted = self.setting(self._rank_setting, self._rank)
        turning = valid_chain(m, turn.turning, clocks - 1, "finding")
        last = valid_chain(m, turn.last, clocks, "found")
        # A side's newest cell is the last that its first ring shows, and has no counter there.
        first_rings = Cat(Const(n % self._lanes == 0, 1) for n in range(len(present)))
        known = Mux(turning[1], present & ~Mux(last[1], first_rings, 0), 0)
        matches = Cat(counter == wanted for counter in split(counters, self._bits))
        hits = register(m, matches & delayed(m, known, skew, "known"), "has_rank")

        age_bits = ceil_log2(self._lanes * depth)
        rings = [
            Cat(Const(lane * depth, age_bits), Const(side, 1), Const(1))
            for side in range(self._sides)
            for lane in range(self._lanes)
        ]
        ring = pick(m, list(hits), rings, "ring")
        place = Signal.like(turn.place, name="found_place")
        m.d.sync += place.eq(Mux(turning[-1], place - 1, depth - 1))
        found = Signal(len(ring), name="found_cell", reset_less=True)
        with m.If(ring[-1]):
            m.d.sync += found.eq(Cat((ring[:age_bits] + place)[:age_bits], ring[age_bits:]))
        with m.Elif(~turning[-1]):
            m.d.sync += found.eq(0)

        # If no counter has the rank, an entering cell does.
        wait = clocks - (self._count_clocks + 3)
        not_leading = delayed(m, newest_leading != wanted, wait, "newest_leading_differs")
        lagging = Mux(found[-1], found[-2], not_leading) if self._sides == 2 else Const(0)
        return last[-1], found[:age_bits], wire(m, lagging, "found_lagging")

    def _read(self, m: Module, i: Transfer, done: Value, age: Value, lagging: Value) -> Transfer:
        """Store all cells, and read the one of the age that was found."""
        window, clock = self._window, valid_chain(m, done, 3, "reading")
        oldest = window.span if self._sides == 2 else window.train
        later_steps = self.latency // (self._depth + 1) + 1
        bits = ceil_log2(oldest + 1 + later_steps)
        ram = Ram(m, "cells", window.width, 1 << bits)
        ram.write(ring_pointer(m, 1 << bits, i.valid, "head"), i.data, i.valid)
        lag_start = self.setting("lag_start", window.lag_start)
        age_n = register(m, ~(age + Mux(lagging, lag_start, 0) | Const(0, bits))[:bits], "age_n")
        # This counts the step before it is read, and `~age` is one less than `-age`.
        steps = ring_pointer(m, 1 << bits, done, "steps")
        return Transfer(clock[-1], noise=ram.read(register(m, (steps + age_n)[:bits], "address")))


def _change(below: list[Value], ring: int) -> Value:
    """The entering cells that are below a ring's cell, less the leaving ones. Those come second."""
    bits = Cat(each[ring] for each in below)
    half, table = len(bits) // 2, 0
    for index in range(1 << len(bits)):
        change = (index % (1 << half)).bit_count() - (index >> half).bit_count()
        table |= change % 8 << 3 * index
    return Const(table, 3 << len(bits)).word_select(bits, 3).as_signed()
