"""The k-th smallest of the reference cells of both sides.

Cells stay in arrival order, guard cells among them, and each has a counter: how many reference
cells are below it. At every step two cells become references and two cease to be. A cell is
compared once with each one before it, when it arrives; the remembered results then say how those
four change every counter. Equal cells rank by age, so exactly one reference cell has each rank.
"""

from amaranth import Cat, Const, Module, Signal, Value

from ..parts.past import PastComparisons
from ..parts.popcount import popcount, popcount_clocks
from ..parts.registers import delayed, register, wire
from ..parts.select import SampleStore, pick, pick_clocks
from .lines import Estimate, Tap
from .settings import Size
from .steps import Steps

COMPARED = 2  # The clock of a sample's comparisons.


def joint_estimate(m: Module, steps: Steps) -> Estimate:
    """The estimate of `os`. Logic grows with reach * (width + reach)."""
    config, sample = steps.config, steps.feed.sample
    past = PastComparisons(config.width, 2 * config.reach, whole=True)
    above = past.build(m, sample, steps.valids(1))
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
    else:
        hot = wire(m, hot, "has_rank")
    store = SampleStore(config.width, len(ranks), clock, "cells")
    (noise,) = store.build(m, sample, steps.valids(clock + store.clocks), [hot])

    tap = Tap(past.sample(m, config.reach), config.reach, COMPARED)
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
    config, span = steps.config, len(above)
    cells = 2 * config.train
    farthest = cells - 1 if config.runtime else max(config.rank - 1, cells - config.rank)
    bits = max(farthest.bit_length(), 1)  # Low bits are enough to tell the wanted rank.

    counted = Cat(
        ~is_above & is_reference
        for is_above, is_reference in zip(above, references[1:], strict=True)
        if not isinstance(is_reference, Const) or is_reference.value
    )
    counted = (register if config.runtime else wire)(m, counted, "references_below")
    count_clocks = config.runtime + popcount_clocks(len(counted))
    change_clocks = 1 + config.runtime * pick_clocks(span)
    clocks = max(count_clocks, change_clocks)
    count = popcount(m, counted, "below")[:bits]
    newest = delayed(m, count, clocks - count_clocks, "newest_rank")
    wait = clocks - change_clocks
    changes = _changes(m, steps, delayed(m, above, wait, "above"), COMPARED + wait)

    ranks = [Signal(bits, name=f"rank{age}", reset_less=True) for age in range(span + 1)]
    updates = [newest, *(rank + change for rank, change in zip(ranks, changes, strict=False))]
    with m.If(steps.valid(COMPARED + clocks)):
        m.d.sync += [rank.eq(update) for rank, update in zip(ranks, updates, strict=True)]
    return ranks, COMPARED + clocks + 1


def _changes(m: Module, steps: Steps, above: Value, clock: int) -> list[Value]:
    """For each age from 1, how many more reference cells are below that cell: -2 to 2."""
    config, settings, span = steps.config, steps.settings, len(above)
    history = [above]
    for age in range(1, span + 1):
        kept = history[-1][: span + 1 - age]
        history.append(register(m, kept, f"above_age{age}", steps.valid(clock)))
    mux_clocks = config.runtime * pick_clocks(span)

    def below(age: Size, possible: range, name: str) -> Value:
        if isinstance(age, int):
            return wire(m, delayed(m, _is_below(history, age), mux_clocks, name), name)
        selects = register(m, Cat(age == each for each in possible), f"{name}_age")
        columns = [wire(m, _is_below(history, each), f"{name}_if{each}") for each in possible]
        picked = pick(m, list(selects), columns, name)
        return delayed(m, picked, mux_clocks - pick_clocks(len(possible)), name)

    a = below(0, range(1), "enters_leading")
    b = below(settings.lag_start, range(2, config.reach + config.guard + 2), "enters_lagging")
    c = below(settings.train, range(1, config.train + 1), "leaves_leading")
    d = below(2 * settings.reach + 1, range(3, span + 2, 2), "leaves_lagging")
    # a + b - c - d for all ages at once. As gates, each of its bits is one look-up table.
    odd = register(m, a ^ b ^ c ^ d, "change_odd")
    falls = wire(m, c & d & ~(a & b) | (c | d) & ~(a | b), "fewer_below")
    twos = register(m, falls | a & b & ~(c | d), "change_twos")
    signs = register(m, falls, "change_sign")
    return [Cat(bits).as_signed() for bits in zip(odd, twos, signs, strict=True)]


def _is_below(history: list[Value], age: int) -> Value:
    """Bit p - 1 says that the cell of this age is below the one of age p.

    Bit n of `history[a]` says that the cell of age a + n + 1 is above the one of age a.
    """
    span = len(history) - 1
    if age == 0:
        return history[0]
    newer = ~Cat(history[other][age - other - 1] for other in range(1, age))
    return newer if age > span else Cat(newer, Const(0), history[age][: span - age])
