"""How the running rank-order filter meets its specification.

The engine shows that its result has the right rank among some samples, and the border that those
are the specification's window. So the lemmas of the two never meet.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from ...golden.logic import Word, every
from ...hdl.engines.invariants import ProvedEngine
from ...hdl.lemmas import order
from ...hdl.lemmas.history import History
from ...hdl.lemmas.language import Clock, Fact, Steps, lemma
from ...hdl.median.core import Median
from ..kernel.theorem import Derivation
from ..spec.base import witness
from ..spec.borders import PADDED
from ..spec.median import MedianSpec
from ..spec.scoreboard import Prompt
from .padding import BorderLemmas
from .ranks import is_witness
from .trailing import TrailingPace


def median_derivation(core: Median) -> type[Derivation] | None:
    config = core.config
    extras = config.runtime or config.residual or config.sideband or config.block != "off"
    if extras or config.channels * config.lanes > 1 or not isinstance(core.engine, ProvedEngine):
        return None
    if not config.framed or config.border == "valid" or config.window == 1:
        return Trailing
    return Padded if config.border in PADDED else None


class MedianDerivation(ABC):
    scoreboard: Prompt

    def __init__(self, spec: MedianSpec, core: Median) -> None:
        assert isinstance(core.engine, ProvedEngine)
        self.spec, self.config, self.engine = spec, core.config, core.engine

    @abstractmethod
    def flows(self, t: Clock) -> Fact:
        """The scoreboard's progress; and each output is owed, and has `last` in place."""

    @abstractmethod
    def lists(self, t: Clock) -> Iterator[Fact]:
        """With an output, the engine has a whole window, which is the specification's."""

    def facts(self, t: Clock) -> Iterator[Fact]:
        yield from (self.flows(t), self._matches(t))

    def at_engine(self, t: Clock) -> Clock:
        """When this clock's output left the engine."""
        return t - int(self.config.averages)

    def members(self, t: Clock) -> list[Word]:
        board = self.scoreboard
        return self.spec.window(t - board.lag, board.later(t, 0)[1]).members

    @lemma(hiding=order.BOTH)
    def _matches(self, t: Clock) -> Steps:
        board, engine, left = self.scoreboard, self.engine, self.at_engine(t)
        yield t[board.outputs.valid].implies(board.matches(t))
        yield from (self.flows(t), *self.lists(t))
        for n in range(1 + self.config.averages):
            yield from is_witness(
                witness(t - board.lag, n, self.config.width),
                self.members(t),
                engine.result_at(left, n)[1],
                engine.window_at(left),
                lambda limit, n=n: iter([engine.ranked(left, n, limit)]),  # type: ignore[misc]
            )


class Trailing(MedianDerivation):
    """Each input that fills a window gives its result exactly `latency` clocks later."""

    def __init__(self, spec: MedianSpec, core: Median) -> None:
        super().__init__(spec, core)
        self._pace = TrailingPace(spec, core.latency)
        self.scoreboard = self._pace.scoreboard
        self._inputs = History(spec.transfers.offered["keys"], spec.transfers.take)

    def flows(self, t: Clock) -> Fact:
        return self._pace.flows(t)

    def lists(self, t: Clock) -> Iterator[Fact]:
        seen = t - self.scoreboard.lag
        assert self.engine.history
        yield self.engine.history.agrees(seen, self._inputs, self.config.window)
        yield self._pace.counted(seen - 1)


class Padded(MedianDerivation):
    """A frame's results all come before the next frame's inputs, seen `latency` clocks apart."""

    def __init__(self, spec: MedianSpec, core: Median) -> None:
        super().__init__(spec, core)
        window, border = self.config.window, core.filter.border
        assert border and self.engine.history
        # A fold first walks out to its farthest sample, and turning round takes clocks.
        wait = window + (window // 2 + 5) * (self.config.border in ("mirror", "reflect"))
        self.scoreboard = Prompt(spec, spec.transfers, core.latency - 1, wait)
        self._delay = core.latency - border.latency
        self._border = BorderLemmas(spec, border, self.engine.history, self.scoreboard, self._delay)

    @lemma(plain=True)
    def flows(self, t: Clock) -> Steps:
        board, ports = self.scoreboard, self.spec.transfers
        known, later = board.later(t, 0)
        is_last = t[ports.given["last"]] == self.spec.ended(t - board.lag) & (later == 0)
        yield board.progress(t) & board.fits(t) & t[ports.valid].implies(known & is_last)
        yield from (self._border.in_step(t), self._border.control(t - self._delay))

    def lists(self, t: Clock) -> Iterator[Fact]:
        yield from self._fills(t)
        yield from (self._is_member(t, age) for age in range(self.config.window))

    def _fills(self, t: Clock) -> Iterator[Fact]:
        stepped = t - (self._delay - 1)
        yield from (self._border.keeps(stepped), self._border.counted(stepped))

    @lemma(plain=True)
    def _places(self, t: Clock) -> Steps:
        """The specification and the border's lemmas take each member from the same input."""
        board, spec, stepped = self.scoreboard, self.spec, t - (self._delay - 1)
        seen, rules = t - board.lag, []
        centre = spec.age(seen, board.later(t, 0)[1])
        for age in range(self.config.window):
            outside, own = spec.padded(seen, centre, (self.config.window - 1) // 2 - age)
            other = self._border.source(stepped, t.graph.constant(age))
            rules.append(
                outside.choose(other == self._border.fill, (other == own) & (own < spec.span))
            )
        yield t[board.outputs.valid].implies(every(rules))
        yield from (self._border.in_step(t), self._border.control(t - self._delay))

    @lemma()
    def _is_member(self, t: Clock, age: int) -> Steps:
        board, spec, window = self.scoreboard, self.spec, self.config.window
        seen = t - board.lag
        centre = spec.age(seen, board.later(t, 0)[1])
        member = spec.member(seen, centre, (window - 1) // 2 - age)
        stored = self.engine.window_at(self.at_engine(t))[age]
        yield t[board.outputs.valid].implies(member == stored)
        yield self._border.lists(t - (self._delay - 1), t.graph.constant(age, window.bit_length()))
        yield from (self._places(t), *self._fills(t))
