"""Local maxima: a fall after a rise, with any number of equal cells between them."""

from typing import NamedTuple

from amaranth import Module, Signal, Value

from ...golden.families import Family
from ..base.stage import Stage, Transfer, Wrapper
from ..parts.compare import exceeds, reaches
from ..parts.registers import delayed, register, reset_register
from .window import Window


class Slope(NamedTuple):
    """What is known a clock after a cell."""

    fell: Value
    #: Whether the last change before that cell was a rise.
    rising: Signal
    previous_n: Value


def slope(m: Module, valid: Value, sample: Value, family: Family) -> Slope:
    """Compare each cell with the one before it."""
    inverted = register(m, ~sample, "previous_n", valid)
    rose = register(m, exceeds(sample, inverted, family), "rose")
    fell = register(m, ~reaches(sample, inverted, family), "fell")
    rising = Signal(reset_less=True)
    with m.If(reset_register(m, valid, "compared")):
        m.d.sync += rising.eq(rose | rising & ~fell)
    return Slope(fell, rising, inverted)


class SlopeDelay(Stage):
    """The least that `Peaks` can be put around: its two clocks, and the window's settings."""

    def __init__(self, window: Window) -> None:
        super().__init__({}, {}, 2, settings=window.settings)

    def build(self, m: Module, i: Transfer) -> Transfer:
        return i.later(m, "sloped", self.latency)


class Peaks(Wrapper):
    """Finds whether the centre is the last cell of a local maximum, while `inner` works.

    It gives `peak`, and takes as `rising` the slope before a frame's first cell. `inner` must take
    2 clocks or more, and have the window's settings.
    """

    def __init__(self, window: Window, inner: Stage, circle: bool = False) -> None:
        self._window, self._begun = window, "past_reach" if circle else "begun"
        marks = dict.fromkeys((self._begun, "leading_whole", "rising"), 1)
        super().__init__(inner, {"data": window.width, **marks}, {"peak": 1})

    def build(self, m: Module, i: Transfer) -> Transfer:
        window, compared = self._window, i.later(m, "sloped")
        self.slope = fell, rising, _ = slope(m, i.valid, i.data, window.family)
        self.peaks = peaks = Signal(window.reach, name="peaks", reset_less=True)  # By age, from 1.
        with m.If(compared.valid):
            # A filler counts as lower than any cell.
            m.d.sync += peaks.eq(peaks << 1 | rising & (fell | ~compared.leading_whole))
            with m.If(~compared.fields[self._begun]):
                m.d.sync += rising.eq(compared.rising)
        peak = peaks.shift_left(1).bit_select(self.setting("reach", window.reach), 1)
        return self.through(m, i).having(peak=delayed(m, peak, self.latency - 2, "peak"))
