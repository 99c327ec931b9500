"""The k-th smallest of the reference cells of both sides.

Cells stay in arrival order, guard cells among them, and each has a counter: how many reference
cells are below it. At every step two cells become references and two cease to be. A cell is
compared once with each one before it, when it arrives; the remembered results then say how those
four change every counter. Equal cells rank by age, so exactly one reference cell has each rank.
"""

from amaranth import Cat, Const, Module, Signal, Value
from amaranth.utils import ceil_log2

from ..parts.counting import population_clocks, population_count
from ..parts.order import add_with_carry
from ..parts.picking import SampleStore, pick, pick_clocks
from ..parts.pipeline import delayed, flag, register, wire
from .lines import Estimate, Tap
from .settings import Size
from .steps import Steps

COMPARED = 2  # The clock of a sample's comparisons.


def differences_with_past(m, sample, valid, lags, name, longest_limb):
    padded = Cat(sample, Const(0))
    inverted = flag(m, ~padded, f"{name}_previous_n", valid[0], init=(1 << len(padded)) - 1)
    step = register(m, add_with_carry(padded, inverted, Const(1))[: len(padded)], f"{name}_step")
    taps = [flag(m, step, f"{name}_lag1", valid[1])]
    for lag in range(2, lags + 1):
        taps.append(flag(m, (taps[-1] + step)[: len(padded)], f"{name}_lag{lag}", valid[1]))
    return inverted, taps


def joint_estimate(m: Module, steps: Steps) -> Estimate:
    """The estimate of `os`. Logic grows with reach * (width + reach)."""
    config, sample = steps.config, steps.feed.sample
    inverted, differences = differences_with_past(
        m, sample, steps.valids(1), 2 * config.reach, "past", config.width + 1
    )
    above = wire(m, Cat(difference[-1] for difference in differences), "above")
    references = _references(m, steps)
    ranks, clock = _ranks(m, steps, above, references)

    wanted = steps.settings.derived(steps.settings.k - 1, "wanted_rank")
    wanted &= (1 << len(ranks[0])) - 1
    hot = Cat(
        is_reference & (rank == wanted)
        for is_reference, rank in zip(references, ranks, strict=True)
    )
    if config.runtime or len(ranks[0]) > 4:
        hot, clock = register(m, hot, "has_rank"), clock + 1
    store = SampleStore(config.width, len(ranks), clock, "cells")
    (noise,) = store.build(m, sample, steps.valids(clock + store.clocks), [hot])

    centre = register(m, inverted[: config.width], "newest_n") + differences[config.reach - 1]
    tap = Tap(~centre[: config.width], config.reach, COMPARED)
    return Estimate(noise, clock + store.clocks, tap)


def _references(m: Module, steps: Steps) -> list[Value]:
    """For each age, whether it is a reference cell."""
    settings = steps.settings
    marks = [
        (age < settings.train) | (age >= settings.lag_start) & (age <= settings.span)
        for age in range(2 * steps.config.reach + 1)
    ]
    if not steps.config.runtime:
        return [Const(mark) for mark in marks]
    return list(register(m, Cat(marks), "is_reference"))


def _ranks(
    m: Module, steps: Steps, above: Value, references: list[Value]
) -> tuple[list[Value], int]:
    """The counter of each age, and their clock."""
    config, settings = steps.config, steps.settings
    span, cells = len(above), 2 * config.train
    farthest = cells - 1 if config.runtime else max(config.rank - 1, cells - config.rank)
    bits = max(ceil_log2(farthest + 1), 1)  # Low bits are enough to tell the wanted rank.

    counted = Cat(
        ~is_above & is_reference
        for is_above, is_reference in zip(above, references[1:], strict=True)
        if not isinstance(is_reference, Const) or is_reference.value
    )
    count_clocks = population_clocks(len(counted)) + config.runtime
    vote_clocks = 1 + (pick_clocks(span) if config.runtime else 0)
    clocks = max(count_clocks, vote_clocks)
    counted = delayed(m, counted, config.runtime, "counted")
    newest = delayed(m, population_count(m, counted, bits, "below"), clocks - count_clocks, "below")

    history = [delayed(m, above, clocks - vote_clocks, "above")]
    for age in range(1, span + 1):
        older = history[-1][: span + 1 - age]
        history.append(
            register(m, older, f"above_age{age}", steps.valid(COMPARED + clocks - vote_clocks))
        )

    def column(age: Size, ages: range, name: str) -> Value:
        if isinstance(age, int):
            return _is_below(history, age)
        selects = register(m, Cat(age == each for each in ages), f"{name}_at")
        picked = pick(m, list(selects), [_is_below(history, each) for each in ages], name)
        return delayed(m, picked, pick_clocks(span) - pick_clocks(len(ages)), name)

    votes = zip(
        delayed(m, history[0], vote_clocks - 1, "enters_leading"),
        column(settings.lag_start, range(2, config.reach + config.guard + 2), "enters_lagging"),
        ~column(settings.train, range(1, config.train + 1), "leaves_leading"),
        ~column(2 * settings.reach + 1, range(3, span + 2, 2), "leaves_lagging"),
        strict=True,
    )
    ranks = [Signal(bits, name=f"rank{age}", reset_less=True) for age in range(span + 1)]
    updates = [newest]
    for age, four in enumerate(votes, 1):
        count = population_count(m, Cat(four), 3, "votes")
        less_two = Cat(count[0], ~count[1], ~count[1] & ~count[2])
        updates.append(ranks[age - 1] + register(m, less_two, f"rank{age}_change").as_signed())
    with m.If(steps.valid(COMPARED + clocks)):
        m.d.sync += [rank.eq(update) for rank, update in zip(ranks, updates, strict=True)]
    return ranks, COMPARED + clocks + 1


def _is_below(history: list[Value], age: int) -> Value:
    """Bit p - 1 says that the cell of this age is below the one of age p.

    Bit n of `history[a]` says that the cell of age a + n + 1 is above the one of age a.
    """
    span = len(history) - 1
    newer = [~history[other][age - other - 1] for other in range(1, min(age, span + 1))]
    return Cat(*newer, Const(0), history[min(age, span)][: max(span - age, 0)])[:span]
