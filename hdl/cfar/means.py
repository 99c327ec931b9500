"""Estimates from running sums. A sum changes by the cell that enters less the cell that leaves."""

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..base.pipeline import Pipeline
from ..base.stage import Fields, Stage, Transfer
from ..parts.compare import add_with_carry
from ..parts.division import Divider
from ..parts.memory import queue
from ..parts.registers import register
from .lines import BothSides, steps_ago
from .sides import ChooseSide
from .window import WHOLE, Window


def mean_estimator(window: Window, takes: Fields, method: str, edges: bool) -> Stage:
    """The mean of both sides, or the greater or the smaller side's, as `noise`, rounded down."""
    sums = RunningSums(window, together=method == "ca" and not edges)
    choose = ChooseSide(sums.bits, method == "go", edges)
    combine = AddSides(sums.bits) if method == "ca" else choose
    return Pipeline(
        takes,
        ["noise", "older"],
        change=LeadingChange(window),
        lag=BothSides(window, window.width + 1),
        sums=sums,
        sides=None if "noise" in sums.gives else combine,
        divide=Divide(window, 2 if method == "ca" else 1),
    )


class LeadingChange(Stage):
    """Gives the change of the leading side's sum, signed, and as `older` the cell that leaves."""

    def __init__(self, window: Window) -> None:
        self._window, width = window, window.width
        gives = {"data": width + 1, "older": width}
        super().__init__({"data": width, "past_train": 1}, gives, 2 * window.runtime)

    def build(self, m: Module, i: Transfer) -> Transfer:
        window, o = self._window, i.later(m, "entering", self.latency)
        if window.runtime:
            leaving: Value = queue(m, i.data, i.valid, i.valid & i.past_train, window.train, "line")
        else:
            leaving = steps_ago(m, window, i.data, window.train - 1, i.valid)
        # The carry chain wants the leaving cell inverted, which the register after the RAM does.
        inverted = register(m, ~leaving, "leaving_n", 1 if window.runtime else i.valid)
        difference = add_with_carry(o.data, inverted, Const(1))
        change = Mux(o.past_train, Cat(difference[:-1], ~difference[-1]), o.data)
        return o.having(data=change, older=~inverted)


class RunningSums(Stage):
    """Adds up each side's changes since the frame began; or both `together`, as `noise`."""

    def __init__(self, window: Window, together: bool) -> None:
        self.bits = (window.train * ((1 << window.width) - 1)).bit_length() + together
        sides = ("leading", "lagging")
        takes = dict.fromkeys(sides, window.width + 1) | {"begun": 1, "past_lag_start": 1}
        gives = dict.fromkeys(("noise",) if together else sides, self.bits)
        super().__init__(takes, gives, 1 + together)

    def build(self, m: Module, i: Transfer) -> Transfer:
        leading, lagging = i.leading.as_signed(), i.lagging.as_signed()
        if "noise" in self.gives:
            i = i.having(noise=Mux(i.past_lag_start, leading + lagging, leading)).later(m, "both")
        else:
            i = i.having(leading=leading, lagging=Mux(i.past_lag_start, lagging, 0))
        o = i.later(m, "summed")
        for name in self.gives:
            o.fields[name] = total = Signal(self.bits, name=f"{name}_sum", reset_less=True)
            with m.If(i.valid):
                m.d.sync += total.eq(Mux(i.begun, total + i.fields[name], i.fields[name]))
        return o


class AddSides(Stage):
    """Gives as `noise` the sum of both sides; at an edge, twice the one that is whole."""

    def __init__(self, bits: int) -> None:
        super().__init__({"leading": bits, "lagging": bits, **WHOLE}, {"noise": bits + 1}, 2)

    def build(self, m: Module, i: Transfer) -> Transfer:
        first = register(m, Mux(i.leading_whole, i.leading, i.lagging), "first_half")
        second = register(m, Mux(i.lagging_whole, i.lagging, i.leading), "second_half")
        return i.later(m, "added", 2).having(noise=register(m, first + second, "total"))


class Divide(Stage):
    """Turns `noise` from the sum of one or two sides into their mean."""

    def __init__(self, window: Window, sides: int) -> None:
        self._sides, width = sides, window.width
        self._divider = Divider(width, sides * window.train, window.family, window.runtime)
        takes, clocks = {"noise": self._divider.bits}, self._divider.clocks
        super().__init__(takes, {"noise": width}, clocks, settings=window.settings)

    def build(self, m: Module, i: Transfer) -> Transfer:
        count = self.port("train").shift_left(self._sides - 1) if self.settings else 0
        mean = self._divider.build(m, i.noise, count)
        return Transfer(i.valid).later(m, "divided", self.latency).having(noise=mean)
