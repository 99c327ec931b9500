"""One estimator for all methods, which the setting `cfg_method` chooses among.

A rank and a sum take the same way. Each becomes the leading side's value, a delay gives the lagging
side's, and the two are added and divided. A stage that the method does not need passes its input
on unchanged, so no multiplexer chooses between whole estimators.
"""

from collections.abc import Mapping

from amaranth import Const, Module, Mux, Signal, Value

from ...golden.cfar_rates import MEANS, METHODS
from ..base.stage import Fields, Stage, Transfer
from ..parts.registers import register
from ..stages.paced import PacedPipeline
from .lines import BothSides
from .means import LeadingChange, divider
from .ranking import ReferenceRank
from .window import SIDES, WHOLE, Window


def method_settings(
    m: Module, values: Mapping[str, Value], counts: bool, edges: bool
) -> dict[str, Value]:
    """The settings that follow from the method, from the latched ports in `values`.

    apart     the ranks are those of one side
    mean      the estimate is a mean, so each ranking has a window of one cell, and passes it on
    greater   the greater side is chosen, and not the smaller
    adds      both sides count alike
    single    the leading side's value is the whole estimate
    averaged  the cells in a side's value
    """

    def is_one_of(name: str, *methods: str) -> Value:
        mask = Const(sum(1 << METHODS.index(each) for each in methods), 1 << len(values["method"]))
        return register(m, mask.bit_select(values["method"], 1), name)

    train, k = values["train"], values["k"]
    apart, mean = is_one_of("apart", *METHODS[1:]), is_one_of("mean", *MEANS)
    # `cfg_k` has been limited to both sides' cells, which is too many for one side.
    limited = Mux(apart & (k > train), train - 1, k - 1)[: len(k)]
    wanted = register(m, Mux(mean, 0, limited), "wanted")
    return {
        "apart": apart,
        "mean": mean,
        "greater": is_one_of("greater", "osgo", "go"),
        "adds": is_one_of("adds", "ca"),
        "single": ~mean if counts else Const(0) if edges else ~apart,
        "averaged": register(m, Mux(mean, train, 1), "averaged"),
        "window": register(m, Mux(mean, 1, train), "ranked_cells"),
        "wanted": wanted,
        "rank": Mux(apart, wanted, wanted >> 1),
    }


def any_estimate(window: Window, takes: Fields, edges: bool, pooled: bool) -> Stage:
    """Gives `noise` from `data`: the newest cell under a mean, and else the leading side's rank.

    If `pooled`, it also takes the rank among both sides as `noise`.
    """
    total = LeadingSum(window)
    summed = PacedPipeline(
        window.pace, takes, ["data"], mean=OnlyUnderMeans(), change=LeadingChange(window), sum=total
    )
    return PacedPipeline(
        window.pace,
        takes,
        ["noise"],
        leading=summed,
        lagging=BothSides(window, total.bits),
        pooled=PreferPooled(total.bits, window.width, switches=True) if pooled else None,
        sides=CombineSides(total.bits, edges),
        divide=divider(window, 2, "averaged"),
    )


class SwitchedRank(Stage):
    """A run-time `ReferenceRank` whose sides have `window` cells, and that can ignore the lagging.

    With the setting `apart` it places that side at age 0, where no cell ever enters or leaves it.
    """

    def __init__(self, window: Window, rank: int) -> None:
        self._inner = inner = ReferenceRank(window, rank)
        settings = {**inner.settings, "window": window.train.bit_length(), "apart": 1}
        super().__init__(inner.takes, {"noise": window.width}, inner.latency, settings=settings)

    def build(self, m: Module, i: Transfer) -> Transfer:
        m.submodules.inner = inner = self._inner
        values: dict[str, Value] = {name: self.port(name) for name in inner.settings}
        values |= {size: Mux(self.port("apart"), 0, values[size]) for size in ("lag_start", "span")}
        values["train"] = self.port("window")
        m.d.comb += [inner.port(name).eq(value) for name, value in values.items()]
        i.drive(m, inner.i)
        return Transfer.on(inner.o)


class OnlyUnderMeans(Stage):
    """Under a ranked method, marks each step as a frame's first, so that a sum is of one value."""

    def __init__(self) -> None:
        marks = {"begun": 1, "past_train": 1}
        super().__init__(marks, marks, 0, settings={"mean": 1})

    def build(self, m: Module, i: Transfer) -> Transfer:
        return i.having(None, **{name: i.fields[name] & self.port("mean") for name in self.gives})


class LeadingSum(Stage):
    """Adds up the changes that `LeadingChange` gives, since the frame began."""

    def __init__(self, window: Window) -> None:
        self.bits = (window.train * ((1 << window.width) - 1)).bit_length()
        super().__init__({"data": window.width + 1, "begun": 1}, {"data": self.bits}, 2)

    def build(self, m: Module, i: Transfer) -> Transfer:
        step, total = i.later(m, "changed"), Signal(self.bits, name="sum", reset_less=True)
        change = step.data.as_signed()
        with m.If(step.valid):
            m.d.sync += total.eq(Mux(step.begun, total + change, change))
        return Transfer(step.valid).later(m, "summed").having(data=total)


class PreferPooled(Stage):
    """Where both sides are whole, gives the rank among them both, `noise`, as the value of each.

    If it `switches`, it does so only while the setting `apart` is low.
    """

    def __init__(self, bits: int, width: int, switches: bool = False) -> None:
        sides = dict.fromkeys(SIDES, bits)
        takes = {**sides, "noise": width, **WHOLE}
        super().__init__(takes, sides, 1, settings={"apart": 1} if switches else {})

    def build(self, m: Module, i: Transfer) -> Transfer:
        pooled = i.leading_whole & i.lagging_whole & (self.setting("apart", 0) == 0)
        values = {side: Mux(pooled, i.noise, i.fields[side]) for side in SIDES}
        return Transfer(i.valid, **values).later(m, "preferred")


class CombineSides(Stage):
    """Gives as `noise` the sum of both sides, or twice the side that the settings choose.

    At `edges` that is the side that is whole.
    """

    def __init__(self, bits: int, edges: bool) -> None:
        self._edges, takes = edges, {**dict.fromkeys(SIDES, bits), **WHOLE}
        settings = dict.fromkeys(("single", "adds", "greater"), 1)
        super().__init__(takes, {"noise": bits + 1}, 3, settings=settings)

    def build(self, m: Module, i: Transfer) -> Transfer:
        single = self.port("single")
        both = i.leading_whole & i.lagging_whole if self._edges else Const(1)
        # Whether a half of the sum is the leading side, unless the comparison decides.
        leads = single | (i.leading_whole if self._edges else 1)
        o = i.having(
            exceeds=i.leading > i.lagging,
            compares=both & ~single & ~self.port("adds"),
            first=leads,
            second=single | leads & ~both,
        ).later(m, "compared")
        wins = o.exceeds == self.port("greater")
        first, second = (
            register(m, Mux(Mux(o.compares, wins, o.fields[half]), o.leading, o.lagging), half)
            for half in ("first", "second")
        )
        total = register(m, first + second, "total")
        return Transfer(o.valid).later(m, "added", 2).having(noise=total)
