"""How many cells of each side the centre beats: in parallel or by a scan; and what that means."""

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
    """Reads the levels from RAMs, `depth` from each, with one comparator behind each RAM.

    Takes the newest cell as `data` with its `level`, and gives the centre as `data`. Every RAM
    stores every level, and reads those of its own ages. The first has the cells themselves in its
    other half, so the centre needs no delay line. Storing and fetching the centre take two clocks,
    so steps must be `depth` + 2 clocks apart.
    """

    def __init__(self, window: Window, rule: Rule, depth: int) -> None:
        self._rule, self._depth, cell = rule, depth, {"data": rule.width}
        self._starts = range(0, window.train, depth)
        latency = depth + 3 + popcount_clocks(len(self._starts), window.family)
        super().__init__(window, cell | {"level": rule.level_bits}, cell, latency)

    def build(self, m: Module, i: Transfer) -> Transfer:
        window, rule, turn = self._window, self._rule, Turn(m, i.valid, self._depth)
        newest = ring_pointer(m, 1 << _address_bits(window.span), turn.last, "newest")
        first = valid_chain(m, i.valid, 1, "first")[-1]
        reach, lag_start = window.sizes(self, "reach", "lag_start")

        def levels(name: str, start: int | Value, oldest: int) -> Value:
            """Store each level, and read those from the age `start` on."""
            bits = _address_bits(oldest)
            ram = Ram(m, name, rule.level_bits, 1 << bits)
            ram.write(newest[:bits], i.level, i.valid)
            return ram.read((newest - start - turn.place)[:bits])

        bits = _address_bits(window.reach)
        ram = Ram(m, "leading0", rule.level_bits, 2 << bits)
        cell = register(m, rule.comparable(i.data), "newest_cell", i.valid)
        ram.write(Cat(newest[:bits], first), Mux(first, cell, i.level), i.valid | first)
        # Until the turn starts, the address is that of the centre.
        age = wire(m, Mux(turn.turning, turn.place, reach), "leading_age")
        word = ram.read(Cat((newest - age)[:bits], ~turn.turning))
        centre_n = register(m, ~word, "centre_n", first)

        ends = [(start, min(start + self._depth, window.train) - 1) for start in self._starts]
        leading = [levels(f"leading{n}", *ages) for n, ages in enumerate(ends[1:], 1)]
        lagging = [
            levels(f"lagging{n}", lag_start + start, window.lag_start + end)
            for n, (start, end) in enumerate(ends)
        ]
        o = self.scan(m, turn, [[word, *leading], lagging], centre_n, lag=1)
        # A popcount's clocks would outlast `centre_n`, which the next step overwrites.
        centre = flip_sign(~centre_n[: rule.width], rule.signed)
        return o.having(data=delayed(m, centre, self.latency - self._depth - 3, "centre"))


def _address_bits(oldest: int) -> int:
    """For a RAM of all ages up to this one, with a word to spare so that no read meets a write."""
    return ceil_log2(oldest + 2)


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
