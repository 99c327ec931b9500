"""Estimates from each side's own rank, and the choice between the sides."""

from amaranth import Module, Mux

from ...golden.cfar_plan import side_engine
from ...golden.engines import RankSpec
from ..base.pipeline import Pipeline
from ..base.stage import Stage, Transfer
from ..engines import make_engine
from ..stages.basic import Delay
from .lines import BothSides
from .window import WHOLE, Window


def side_ranks(window: Window, rank: int) -> Stage:
    """The cell of one rank, from 0, on each side. One of the median's engines finds it."""
    spec = RankSpec(window.width, window.train, (rank,), window.runtime, window.family)
    engine = make_engine(side_engine(spec), spec)
    sides = BothSides(window, window.width)
    return Pipeline(sides.takes, list(sides.gives), engine=engine, ranked=Delay(), sides=sides)


class ChooseSide(Stage):
    """Gives as `noise` the greater or the smaller side, or at `edges` the side that is whole."""

    def __init__(self, bits: int, greater: bool, edges: bool) -> None:
        self._greater, self._edges = greater, edges
        super().__init__({"leading": bits, "lagging": bits, **WHOLE}, {"noise": bits}, 2)

    def build(self, m: Module, i: Transfer) -> Transfer:
        wins = i.leading > i.lagging if self._greater else i.leading < i.lagging
        i = i.having(wins=wins).later(m, "compared")
        both = i.leading_whole & i.lagging_whole
        wins = Mux(both, i.wins, i.leading_whole) if self._edges else i.wins
        return Transfer(i.valid, noise=Mux(wins, i.leading, i.lagging)).later(m, "chosen")


class WholeSideAtEdges(Stage):
    """Gives the `noise` of `inner` where both sides are whole, and elsewhere the side that is."""

    def __init__(self, inner: Stage, sides: Stage) -> None:
        self._inner, self._sides = inner, sides
        latency = max(inner.latency, sides.latency + 1) + 1
        settings = inner.settings | sides.settings
        super().__init__({**sides.takes, **WHOLE}, inner.gives, latency, settings=settings)

    def build(self, m: Module, i: Transfer) -> Transfer:
        clocks, sides = self.latency - 1, self.nest(m, "sides", self._sides, i)
        marks = i.later(m, "ranked", self._sides.latency)
        side = Mux(marks.leading_whole, sides.leading, sides.lagging)
        edge = marks.having(side=side).later(m, "edge", clocks - self._sides.latency)
        o = self.nest(m, "inner", self._inner, i).later(m, "inside", clocks - self._inner.latency)
        noise = Mux(edge.leading_whole & edge.lagging_whole, o.noise, edge.side)
        return o.having(noise=noise).later(m, "estimate")
