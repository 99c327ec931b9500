"""Estimates from running sums. A sum changes by the cell that enters less the cell that leaves."""

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..base.stage import Fields, Stage, Transfer
from ..parts.compare import add_with_carry
from ..parts.division import Divider
from ..parts.memory import queue
from ..parts.paced import State, iterate, iterate_clocks
from ..parts.registers import register
from ..stages.paced import PacedPipeline
from .lines import BothSides, steps_ago
from .sides import ChooseSide
from .window import SIDES, WHOLE, Window


def mean_estimator(window: Window, takes: Fields, method: str, edges: bool) -> Stage:
    """The mean of both sides, or the greater or the smaller side's, as `noise`, rounded down."""
    paced, sums = window.pace > 1, RunningSums(window, together=method == "ca" and not edges)
    choose = ChooseSide(sums.bits, method == "go", edges)
    combine = AddSides(sums.bits) if method == "ca" else choose
    return PacedPipeline(
        window.pace,
        takes,
        ["noise"] if paced else ["noise", "older"],
        change=BothChanges(window.width) if paced else LeadingChange(window),
        lag=None if paced else BothSides(window, window.width + 1),
        sums=sums,
        sides=None if "noise" in sums.gives else combine,
        divide=divider(window, 2 if method == "ca" else 1),
    )


def divider(window: Window, sides: int, cells: str = "train") -> Stage:
    """`Divide`, or its serial form if the pace allows and the divisor is no power of two."""
    is_shift = not window.runtime and window.train.bit_count() == 1
    return (Divide if window.pace == 1 or is_shift else SerialDivide)(window, sides, cells)


class BothChanges(Stage):
    """Gives the change of each side's sum, signed, from the cells that `Recall` gives."""

    def __init__(self, width: int) -> None:
        cells = dict.fromkeys(("data", "leaves_leading", "enters_lagging", "leaves_lagging"), width)
        marks = dict.fromkeys(("begun", "past_train", "past_span"), 1)
        super().__init__(cells | marks, dict.fromkeys(SIDES, width + 1), 1)

    def build(self, m: Module, i: Transfer) -> Transfer:
        was_full = i.begun & register(m, i.past_span, "was_full", i.valid)
        leading = Mux(i.past_train, i.data - i.leaves_leading, i.data)
        lagging = Mux(was_full, i.enters_lagging - i.leaves_lagging, i.enters_lagging)
        return Transfer(i.valid, leading=leading, lagging=lagging).later(m, "change")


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
        takes = dict.fromkeys(SIDES, window.width + 1) | {"begun": 1, "past_lag_start": 1}
        gives = dict.fromkeys(("noise",) if together else SIDES, self.bits)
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
    """Turns `noise` from the sum of one or two sides into their mean.

    With `runtime`, the setting named `cells` says how many cells a side has.
    """

    def __init__(self, window: Window, sides: int, cells: str = "train") -> None:
        self._window, self._sides, self._cells, width = window, sides, cells, window.width
        self._divider = Divider(width, sides * window.train, window.family, window.runtime)
        takes, clocks = {"noise": self._divider.bits}, self._divider.clocks
        settings = {cells: window.train.bit_length()} if window.runtime else {}
        super().__init__(takes, {"noise": width}, clocks, settings=settings)

    def build(self, m: Module, i: Transfer) -> Transfer:
        count = self.port(self._cells).shift_left(self._sides - 1) if self.settings else 0
        mean = self._divider.build(m, i.noise, count)
        return Transfer(i.valid).later(m, "divided", self.latency).having(noise=mean)


class SerialDivide(Divide):
    """Long division with one subtractor, at one bit of the mean a clock.

    If the window's pace is too short for all bits, several such subtractors follow each other.
    """

    def __init__(self, window: Window, sides: int, cells: str = "train") -> None:
        super().__init__(window, sides, cells)
        self.latency = iterate_clocks(window.width, window.pace)

    def build(self, m: Module, i: Transfer) -> Transfer:
        width, pace = self._window.width, self._window.pace
        divisor = Value.cast(self.setting(self._cells, self._window.train))
        total = i.noise[self._sides - 1 :]  # Halving first leaves the mean as it is.

        def step(now: State) -> State:
            """The mean's bits enter `digits` from below, as the sum's leave it at the top."""
            trial = Cat(now["digits"][-1], now["remainder"])
            excess = trial - divisor
            digits = Cat(~excess[-1], now["digits"])
            return {"remainder": Mux(excess[-1], trial, excess), "digits": digits}

        start = {"remainder": total[width:] | Const(0, len(divisor)), "digits": total[:width]}
        valid, end = iterate(m, i.valid, start, step, width, pace, "divide")
        return Transfer(valid, noise=end["digits"])
