"""Verdicts by counting, with no noise estimate.

A cell beats the factor times the k-th smallest reference cell exactly when it beats the factor
times at least k of them.
"""

from amaranth import Cat, Module, Mux, Value
from amaranth.utils import ceil_log2

from ..base.stage import Stage, Transfer
from ..parts.popcount import popcount, popcount_clocks
from ..parts.registers import register
from ..parts.select import split
from ..stages.counting import CompareWindow
from .threshold import Rule
from .window import WHOLE, Window


def head_start(cells: int, k: int) -> int:
    """Where a count of `cells` bits starts, so that its top bit says whether k of them are set."""
    return (1 << ceil_log2(max(k, cells - k + 1))) - k


def sides_agree(
    marks: Transfer, leading: Value, lagging: Value, greater: bool, edges: bool
) -> Value:
    """Whether the centre beats the `greater` side's estimate or the smaller's, from each verdict.

    At `edges`, a side that is not whole has no say.
    """
    if not edges:
        return leading & lagging if greater else leading | lagging
    if greater:
        return (leading | ~marks.leading_whole) & (lagging | ~marks.lagging_whole)
    return leading & marks.leading_whole | lagging & marks.lagging_whole


class CompareReferences(Stage):
    """Gives `beaten`: for each reference cell, leading ones first, whether the centre beats it.

    Takes the centre as `data`, and from `Scale` the `level` of the newest cell. With `runtime` it
    takes that of each side's newest cell, as `leading` and `lagging`.
    """

    def __init__(self, window: Window, rule: Rule) -> None:
        self._window, self._rule, side = window, rule, range(window.train)
        self._rows = ("leading", "lagging") if window.runtime else ("level",)
        taps = [side, side] if window.runtime else [[*side, *(window.lag_start + n for n in side)]]
        self._compare = CompareWindow(rule.level_bits, taps, window.family)
        takes = dict.fromkeys(self._rows, rule.level_bits) | {"data": rule.width, "past_reach": 1}
        super().__init__(takes, {"beaten": 2 * window.train}, self._compare.latency)

    def build(self, m: Module, i: Transfer) -> Transfer:
        # Until the frame reaches the centre its register is undefined, which would spoil all taps.
        threshold = Mux(i.past_reach, self._rule.comparable(i.data), 0)
        step = i.having(column=Cat(i.fields[row] for row in self._rows), threshold=threshold)
        o = self.nest(m, "taps", self._compare, step)
        return o.having(beaten=o.below)


class CountBeaten(Stage):
    """Gives `above`: whether the centre beats the estimate of a ranked `method`.

    The centre must beat more than `rank` cells: of both sides together (os), of each side (osgo),
    or of either side (osso). At `edges` only the whole side counts, and os halves the rank.
    With `runtime` the rank is the setting `wanted`. `above` has no register, and leaves time for
    one gate before the next.
    """

    def __init__(self, window: Window, method: str, rank: int, edges: bool) -> None:
        self._window, self._method, self._rank, self._edges = window, method, rank, edges
        cells = window.train * (2 if method == "os" else 1)
        self._varies = window.runtime or (edges and method == "os")
        self._plus = 0 if self._varies else head_start(cells, rank + 1)
        latency = popcount_clocks(cells + self._plus, window.family) + 2 * self._varies
        settings = {**window.settings, "wanted": range(2 * window.train)} if window.runtime else {}
        super().__init__(
            {"beaten": 2 * window.train, **WHOLE}, {"above": 1}, latency, settings=settings
        )

    def build(self, m: Module, i: Transfer) -> Transfer:
        window, o = self._window, i.later(m, "counted", self.latency)
        bits = register(m, i.beaten & self._counted(m, i), "counted") if self._varies else i.beaten
        rank = self.setting("wanted", self._rank)
        if self._method == "os":
            rank = Mux(o.leading_whole & o.lagging_whole, rank, rank >> 1) if self._edges else rank
            return o.having(above=self._more_than(m, bits, rank, "both"))
        leading, lagging = (
            self._more_than(m, side, rank, name)
            for side, name in zip(split(bits, window.train), ("leading", "lagging"), strict=True)
        )
        greater = self._method == "osgo"
        return o.having(above=sides_agree(o, leading, lagging, greater, self._edges))

    def _counted(self, m: Module, i: Transfer) -> Value:
        """The reference cells that count."""
        train = self._window.train
        side: Value = Cat(Value.cast(age < self.setting("train", train)) for age in range(train))
        side = register(m, side, "in_side") if self._window.runtime else side
        return Cat(Mux(i.fields[whole], side, 0) if self._edges else side for whole in WHOLE)

    def _more_than(self, m: Module, bits: Value, rank: int | Value, name: str) -> Value:
        clocks = self.latency - 2 * self._varies
        count = popcount(m, bits, name, self._window.family, clocks=clocks, plus=self._plus)
        return register(m, count, f"{name}_count") > rank if self._varies else count[-1]


class Verdict(Stage):
    """Detects a `tested` cell that is `above` its estimate, and with `peaks` is a `peak`.

    Gives `detect`, and the cell `data` as a true value.
    """

    def __init__(self, rule: Rule, peaks: bool) -> None:
        self._rule, cell = rule, {"data": rule.width}
        takes = cell | {"above": 1, "tested": 1} | ({"peak": 1} if peaks else {})
        super().__init__(takes, cell | {"detect": 1}, 1)

    def build(self, m: Module, i: Transfer) -> Transfer:
        detect = i.above & i.tested & i.fields.get("peak", 1)
        return Transfer(i.valid, data=self._rule.number(i.data), detect=detect).later(m, "verdict")
