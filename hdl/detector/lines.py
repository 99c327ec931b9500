"""Delay lines that count steps of the window."""

from typing import NamedTuple

from amaranth import Cat, Module, Value

from ...golden.families import ICE40, RAM_SHAPES
from ..parts.memory import delay_line, queue
from ..parts.registers import delayed, register
from .settings import Size
from .steps import Steps


class Tap(NamedTuple):
    """At `clock`, `value` is the sample that entered `age` steps ago; or its inverse."""

    value: Value
    age: int
    clock: int
    inverted: bool = False


class Estimate(NamedTuple):
    """The noise at `clock`, and the cheapest source of the centre cell that came with it."""

    noise: Value
    clock: int
    tap: Tap | None = None


def now_and_before(
    m: Module, steps: Steps, value: Value, clock: int, count: Size, name: str
) -> tuple[Value, Value, int]:
    """A value at `clock`, the same from `count` steps before, and the clock when both are there."""
    valid = steps.valid(clock)
    if isinstance(count, int):
        # The few bits beyond whole RAM words may be cheaper in registers.
        whole = len(value) - len(value) % RAM_SHAPES[0][1]
        parts = {name: value[:whole], f"{name}_top": value[whole:]}
        lines = [
            delay_line(m, part, count, valid, label, registered=False)
            for label, part in parts.items()
            if len(part)
        ]
        return value, Cat(lines), clock
    due = valid & steps.after(count, name, clock)
    before = queue(m, value, valid, due, steps.config.reach + steps.config.guard + 1, name)
    return register(m, value, f"{name}_now"), before, clock + 1


def centre_cell(m: Module, steps: Steps, tap: Tap | None, clock: int) -> Value:
    """The cell under test at `clock`: onward from a tap, or out of a queue if that is smaller."""
    config, feed = steps.config, steps.feed
    tap = tap or Tap(feed.sample, 0, 0)
    ages, clocks = config.reach - tap.age, clock - tap.clock
    words = config.reach + clock
    if config.runtime or (ages + clocks) * config.width > ICE40.ram_area(config.width, words):
        due = steps.valid(clock - 1) & steps.after(steps.settings.reach, "reach", clock - 1)
        return queue(m, feed.sample, feed.valid & feed.real, due, words, "centres")
    value = ~tap.value if tap.inverted else tap.value
    return delayed(m, delayed(m, value, ages, "cell", steps.valid(tap.clock)), clocks, "centre")
