"""Local maxima: a fall after a rise, with any number of equal cells between them."""

from typing import NamedTuple

from amaranth import Module, Signal, Value

from ..parts.compare import exceeds, reaches
from ..parts.registers import register, reset_register
from .steps import Steps

PEAK_CLOCKS = 2


class Slope(NamedTuple):
    """In the clock after a sample: whether it `fell`, and whether the one before was `rising`."""

    fell: Value
    rising: Signal


def slope(m: Module, valid: Value, sample: Value, name: str) -> Slope:
    """Follow the direction of the last change. The caller may override `rising`."""
    inverted = register(m, ~sample, f"{name}_previous_n", valid)
    rose = register(m, exceeds(sample, inverted), f"{name}_rose")
    fell = register(m, ~reaches(sample, inverted), f"{name}_fell")
    rising = Signal(name=f"{name}_rising", reset_less=True)
    with m.If(reset_register(m, valid, f"{name}_compared")):
        m.d.sync += rising.eq(rose | rising & ~fell)
    return Slope(fell, rising)


def centre_is_peak(m: Module, steps: Steps) -> Value:
    """Whether the centre cell is the last of a local maximum, at `PEAK_CLOCKS`."""
    config, feed, reach = steps.config, steps.feed, steps.settings.reach
    fell, rising = slope(m, feed.valid, feed.sample, "slope")
    if config.edge == "wrap":
        begun = steps.after(reach, "reach", 1)
    else:  # Beyond the frame all is lower.
        begun, fell = steps.after(1, "first", 1), fell | ~steps.leading_whole(1)
    with m.If(steps.valid(1) & ~begun):
        m.d.sync += rising.eq(feed.rising)
    peaks = Signal(config.reach, reset_less=True)  # By age, from 1.
    with m.If(steps.valid(1)):
        m.d.sync += peaks.eq(peaks << 1 | rising & fell)
    if isinstance(reach, int):
        return peaks[-1]
    return peaks.shift_left(1).bit_select(reach, 1)
