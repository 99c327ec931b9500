"""Estimates from running sums.

A side's sum changes by the cell that enters it less the cell that leaves. The lagging side's
changes are the leading side's, `train + 2 * guard + 1` steps later.
"""

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ...golden.cfar_rates import cells_used
from ..parts.compare import add_with_carry
from ..parts.registers import register, wire
from .arithmetic import divide
from .lines import Estimate, Tap, now_and_before
from .sides import Sides, chosen_side
from .steps import Steps


def mean_estimate(m: Module, steps: Steps) -> Estimate:
    """The mean of both sides, or the greater or the smaller side's, rounded down."""
    config, settings = steps.config, steps.settings
    change, clock, tap = _leading_change(m, steps)
    leading, lagging, clock = now_and_before(m, steps, change, clock, settings.lag_start, "lag")
    leading, lagging = leading.as_signed(), lagging.as_signed()
    lag_begun = steps.after(settings.lag_start, "lag", clock)
    if config.method == "ca" and config.edge != "side":
        both = register(m, Mux(lag_begun, leading + lagging, leading), "both_changes")
        total, clock = _running_sum(m, steps, both, clock + 1, 2, "total"), clock + 2
    else:
        sums = Sides(
            _running_sum(m, steps, leading, clock, 1, "leading_sum"),
            _running_sum(m, steps, Mux(lag_begun, lagging, 0), clock, 1, "lagging_sum"),
            clock + 1,
        )
        total, clock, _ = (_both_or_twice if config.method == "ca" else chosen_side)(m, steps, sums)
    count = settings.train * cells_used(config.method, 1)
    if not isinstance(count, int):
        count = count[: cells_used(config.method, config.train).bit_length()]
    mean, latency = divide(m, total, count, config.width)
    return Estimate(mean, clock + latency, tap)


def _leading_change(m: Module, steps: Steps) -> tuple[Value, int, Tap | None]:
    """The entering cell less the leaving one, its clock, and a tap on the way to the centre."""
    config, train, entering = steps.config, steps.settings.train, steps.feed.sample
    # The carry chain wants the leaving cell inverted, which the register after the RAM does.
    if config.runtime:
        entering, leaving, clock = now_and_before(m, steps, entering, 0, train, "train")
        entering, inverted = register(m, entering, "entering"), register(m, ~leaving, "leaving_n")
        tap, clock = None, clock + 1
    else:
        _, leaving, clock = now_and_before(m, steps, entering, 0, train - 1, "train")
        inverted = register(m, ~leaving, "leaving_n", steps.valid(0))
        tap = Tap(inverted, config.train, 0, inverted=True)
    difference = add_with_carry(entering, inverted, Const(1))
    difference = Cat(difference[:-1], ~difference[-1])
    change = Mux(steps.after(train, "train", clock), difference, entering)
    return wire(m, change, "change"), clock, tap


def _running_sum(
    m: Module, steps: Steps, change: Value, clock: int, sides: int, name: str
) -> Value:
    """The frame's changes so far, one clock after `clock`."""
    largest = sides * steps.config.train * ((1 << steps.config.width) - 1)
    total = Signal(largest.bit_length(), name=name, reset_less=True)
    begun = steps.after(1, "first", clock)
    with m.If(steps.valid(clock)):
        m.d.sync += total.eq(Mux(begun, total + change, change))
    return total


def _both_or_twice(m: Module, steps: Steps, sums: Sides) -> Estimate:
    """The sum of both sides; at an edge, twice the one that is whole."""
    leading, lagging, clock = sums
    first = register(m, Mux(steps.leading_whole(clock), leading, lagging), "first_half")
    second = register(m, Mux(steps.lagging_whole(clock), lagging, leading), "second_half")
    return Estimate(register(m, first + second, "total"), clock + 2)
