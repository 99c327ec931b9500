"""Estimates from each side's own rank, and the choice between the sides.

The lagging side holds what the leading side held `train + 2 * guard + 1` steps before. So one rank
engine serves both, through a delay line.
"""

from typing import NamedTuple

from amaranth import Module, Mux, Value

from ...golden.engines import RankSpec, choose_engine
from ..engines import make_engine
from ..parts.registers import delayed, register
from .lines import Estimate, now_and_before
from .steps import Steps


class Sides(NamedTuple):
    leading: Value
    lagging: Value
    clock: int


def side_ranks(m: Module, steps: Steps) -> Sides:
    """Each side's k-th cell. Under `os`, one side stands in for both with half of k."""
    config, settings = steps.config, steps.settings
    halve = int(config.method == "os")
    selection = RankSpec(config.width, config.train, (config.rank - 1 >> halve,), config.runtime)
    engine = make_engine(choose_engine("auto", selection)[0], selection)
    if engine.stalls:
        engine = make_engine("systolic" if config.runtime else "ranks", selection)
    m.submodules.side = engine
    m.d.comb += [engine.i.valid.eq(steps.feed.valid), engine.i.payload.eq(steps.feed.sample)]
    if config.runtime:
        rank = settings.derived(settings.k - 1 >> halve, "side_rank")
        m.d.comb += [engine.port("window").eq(settings.train), engine.port("rank").eq(rank)]
    ranked = register(m, engine.o.payload.data, "leading_rank")
    return Sides(*now_and_before(m, steps, ranked, engine.latency + 1, settings.lag_start, "lag"))


def chosen_side(m: Module, steps: Steps, sides: Sides) -> Estimate:
    """The greater or the smaller side; at an edge, the one that is whole."""
    leading, lagging, clock = sides
    greater = steps.config.method in ("go", "osgo")
    use_leading = register(m, leading > lagging if greater else leading < lagging, "leading_wins")
    if steps.config.edge == "side":
        whole = steps.leading_whole(clock + 1)
        use_leading = Mux(whole & steps.lagging_whole(clock + 1), use_leading, whole)
    leading, lagging = register(m, leading, "leading"), register(m, lagging, "lagging")
    return Estimate(register(m, Mux(use_leading, leading, lagging), "chosen_side"), clock + 2)


def whole_side_at_edges(m: Module, steps: Steps, inner: Estimate, sides: Sides) -> Estimate:
    """`inner` where both sides are whole, and otherwise the side that is."""
    side = Mux(steps.leading_whole(sides.clock), sides.leading, sides.lagging)
    clock = max(inner.clock, sides.clock + 1)
    side = delayed(m, side, clock - sides.clock, "whole_side")
    both = steps.leading_whole(clock) & steps.lagging_whole(clock)
    noise = Mux(both, delayed(m, inner.noise, clock - inner.clock, "both_sides"), side)
    return Estimate(register(m, noise, "estimate"), clock + 1, inner.tap)
