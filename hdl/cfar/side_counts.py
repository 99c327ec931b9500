"""How many cells of each side the centre beats: in parallel or by a scan; and what that means."""

from collections.abc import Sequence

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.utils import ceil_log2

from ..base.stage import Fields, Stage, Transfer
from ..parts.compare import flip_sign, reaches
from ..parts.counters import ring_pointer
from ..parts.memory import Ram
from ..parts.popcount import popcount, popcount_clocks
from ..parts.registers import delayed, register, valid_chain, wire
from ..parts.select import split
from .counted import sides_agree
from .rings import Lanes, Turn, cell_rings, running_count
from .threshold import Rule
from .window import SIDES, WHOLE, Window


class SideCounter(Stage):
    """Gives as `leading` and `lagging` how many of that side's levels the centre exceeds.

    With `runtime`, a side has as many cells as the setting `window` says.
    """

    def __init__(self, window: Window, takes: Fields, gives: Fields, latency: int) -> None:
        self._window, self._bits = window, window.train.bit_length()
        settings = {**window.settings, "window": self._bits} if window.runtime else {}
        counts = dict.fromkeys(SIDES, self._bits)
        super().__init__(takes, {**counts, **gives}, latency, settings=settings)

    def scan(self, m: Module, turn: Turn, levels: Lanes, centre_n: Value, lag: int = 0) -> Transfer:
        """The counts over one turn. `levels` and `centre_n` follow the turn by `lag` clocks."""
        family, lanes = self._window.family, len(levels[0])
        clocks = lag + 1 + popcount_clocks(lanes, family)
        within = turn.within(m, self.setting("window", self._window.train), lanes, "ring")
        counted = delayed(m, Cat(within), lag, "within")
        counting = valid_chain(m, turn.turning, clocks, "counting")[-1]
        o = Transfer(valid_chain(m, turn.last, clocks + 1, "counted")[-1])
        for side, shown in zip(SIDES, levels, strict=True):
            beaten = Cat(~reaches(level, centre_n, family) for level in shown) & counted
            count = popcount(m, register(m, beaten, f"{side}_beaten"), side, family)
            o.fields[side] = running_count(m, count, counting, self._bits, f"{side}_count")
        return o


class CountEachSide(SideCounter):
    """Counts the bits that `CompareReferences` gives, all at once."""

    def __init__(self, window: Window) -> None:
        latency = window.runtime + popcount_clocks(window.train, window.family) + 1
        super().__init__(window, {"beaten": 2 * window.train}, {}, latency)

    def build(self, m: Module, i: Transfer) -> Transfer:
        window, o = self._window, Transfer(i.valid).later(m, "counted", self.latency)
        cells = self.setting("window", window.train)
        within = Cat(Value.cast(age < cells) for age in range(window.train))
        within_late = delayed(m, within, window.runtime, "in_side")
        for side, bits in zip(SIDES, split(i.beaten, window.train), strict=True):
            counted = delayed(m, bits & within_late, window.runtime, f"{side}_beaten")
            o.fields[side] = register(m, popcount(m, counted, side, window.family), f"{side}_total")
        return o


class CountInRings(SideCounter):
    """Keeps the levels in rings of `depth` cells, with one comparator for each ring.

    Takes the centre as `data`, and the level of each side's newest cell as `leading` and `lagging`.
    Steps must be more than `depth` clocks apart.
    """

    def __init__(self, window: Window, rule: Rule, depth: int) -> None:
        self._rule, self._depth, self._lanes = rule, depth, -(-window.train // depth)
        takes = dict.fromkeys(SIDES, rule.level_bits) | {"data": rule.width}
        latency = depth + 2 + popcount_clocks(self._lanes, window.family)
        super().__init__(window, takes, {}, latency)

    def build(self, m: Module, i: Transfer) -> Transfer:
        turn = Turn(m, i.valid, self._depth)
        entering = [i.fields[side] for side in SIDES]
        levels = cell_rings(m, turn, entering, self._lanes, self._window.family)
        centre_n = register(m, ~self._rule.comparable(i.data), "centre_n", i.valid)
        return self.scan(m, turn, levels, centre_n)


class CountInRams(SideCounter):
    """Keeps the levels in one RAM for each side, with one comparator behind each RAM.

    Takes the newest cell as `data` with its `level`, and gives the centre as `data`. Both RAMs
    store every level. The leading one has the cells themselves in its other half, so the centre
    needs no delay line: storing and fetching it take the two clocks by which steps must be further
    apart than `train`.
    """

    def __init__(self, window: Window, rule: Rule) -> None:
        self._rule, cell = rule, {"data": rule.width}
        super().__init__(window, cell | {"level": rule.level_bits}, cell, window.train + 3)

    def build(self, m: Module, i: Transfer) -> Transfer:
        window, rule = self._window, self._rule
        turn = Turn(m, i.valid, window.train)
        first = valid_chain(m, i.valid, 1, "first")[-1]
        # Each RAM has a word to spare, so that no read meets the next step's write.
        near, far = (ceil_log2(age + 2) for age in (window.reach, window.span))
        leading = Ram(m, "leading", rule.level_bits, 2 << near)
        lagging = Ram(m, "lagging", rule.level_bits, 1 << far)
        newest = ring_pointer(m, 1 << far, turn.last, "newest")

        cell = register(m, rule.comparable(i.data), "newest_cell", i.valid)
        leading.write(Cat(newest[:near], first), Mux(first, cell, i.level), i.valid | first)
        lagging.write(newest, i.level, i.valid)
        reach, lag_start = window.sizes(self, "reach", "lag_start")
        # The turn shows the oldest cell first. Until it starts, the centre's address is ready.
        age = wire(m, Mux(turn.turning, turn.place, reach), "leading_age")
        words: Sequence[Value] = (
            leading.read(Cat((newest - age)[:near], ~turn.turning)),
            lagging.read((newest - lag_start - turn.place)[:far]),
        )
        centre_n = register(m, ~words[0], "centre_n", first)
        o = self.scan(m, turn, [[word] for word in words], centre_n, lag=1)
        return o.having(data=flip_sign(~centre_n[: rule.width], rule.signed))


class Decide(Stage):
    """Gives `above` from a `SideCounter`'s counts, by the rules that `CountBeaten` states.

    Under the method `any` the settings `apart` and `greater` choose the rule. With the setting
    `mean`, the only level is that of the estimate, and it stands on the leading side.
    """

    def __init__(self, window: Window, method: str, rank: int, edges: bool) -> None:
        self._method, self._rank, self._edges = method, rank, edges
        settings: Fields = {"wanted": range(2 * window.train)} if window.runtime else {}
        switches = dict.fromkeys(("apart", "greater", "mean"), 1) if method == "any" else {}
        takes = {**dict.fromkeys(SIDES, window.train.bit_length()), **(WHOLE if edges else {})}
        super().__init__(takes, {"above": 1}, 2, settings={**settings, **switches})

    def build(self, m: Module, i: Transfer) -> Transfer:
        rank, edges = self.setting("wanted", self._rank), self._edges
        leading, lagging = (
            Mux(i.fields[f"{side}_whole"], i.fields[side], 0) if edges else i.fields[side]
            for side in SIDES
        )
        both = i.leading_whole & i.lagging_whole if edges else Const(1)
        o = i.having(
            pooled=leading + lagging,
            needed=Mux(both, rank, rank >> 1),
            leading=i.leading > rank,
            lagging=i.lagging > rank,
        ).later(m, "tallied")
        greater, smaller = (sides_agree(o, o.leading, o.lagging, g, edges) for g in (True, False))
        apart = Mux(self.setting("greater", self._method == "osgo"), greater, smaller)
        above = Mux(self.setting("apart", self._method != "os"), apart, o.pooled > o.needed)
        return Transfer(o.valid, above=Mux(self.setting("mean", 0), o.leading, above)).later(
            m, "decided"
        )
