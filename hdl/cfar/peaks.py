"""Local maxima: a fall after a rise, with any number of equal cells between them."""

from amaranth import Module, Signal, Value

from ...golden.families import Family
from ..base.stage import Stage, Transfer, Wrapper
from ..parts.compare import exceeds, reaches
from ..parts.registers import delayed, register, reset_register
from .window import Window


def slope(m: Module, valid: Value, sample: Value, family: Family) -> tuple[Value, Signal]:
    """A clock after a sample: whether it fell, and whether the last change before it was a rise."""
    inverted = register(m, ~sample, "previous_n", valid)
    rose = register(m, exceeds(sample, inverted, family), "rose")
    fell = register(m, ~reaches(sample, inverted, family), "fell")
    rising = Signal(reset_less=True)
    with m.If(reset_register(m, valid, "compared")):
        m.d.sync += rising.eq(rose | rising & ~fell)
    return fell, rising


class Peaks(Wrapper):
    """Finds whether the centre is the last cell of a local maximum, while `inner` works.

    Gives `peak`. `rising` is the slope before a frame's first cell. `inner` takes 2 clocks or more.
    """

    def __init__(self, window: Window, inner: Stage, circle: bool = False) -> None:
        self._window, self._begun = window, "past_reach" if circle else "begun"
        marks = dict.fromkeys((self._begun, "leading_whole", "rising"), 1)
        super().__init__(inner, {"data": window.width, **marks}, {"peak": 1})

    def build(self, m: Module, i: Transfer) -> Transfer:
        window, compared = self._window, i.later(m, "sloped")
        fell, rising = slope(m, i.valid, i.data, window.family)
        peaks = Signal(window.reach, reset_less=True)  # By age, from 1.
        with m.If(compared.valid):
            # Beyond the frame all is lower.
            m.d.sync += peaks.eq(peaks << 1 | rising & (fell | ~compared.leading_whole))
            with m.If(~compared.fields[self._begun]):
                m.d.sync += rising.eq(compared.rising)
        peak = peaks.shift_left(1).bit_select(self.setting("reach", window.reach), 1)
        return self.through(m, i).having(peak=delayed(m, peak, self.latency - 2, "peak"))
