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
        self._pace = TrailingPace(
            spec, core.latency, self.engine.pacing if self.engine.stalls else None
        )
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
        assert border
        # A fold first walks out to its farthest sample, and turning round takes clocks.
        wait = window + (window // 2 + 5) * (self.config.border in ("mirror", "reflect"))
        patience = (wait + 1) * core.interval - 1
        self.scoreboard = Prompt(spec, spec.transfers, core.latency - 1, patience)
        self._delay = core.latency - border.latency
        self._border = BorderLemmas(spec, border, self.engine, self.scoreboard, core.interval)

    @lemma(plain=True)
    def flows(self, t: Clock) -> Steps:
        board, ports = self.scoreboard, self.spec.transfers
        known, later = board.later(t, 0)
        is_last = t[ports.given["last"]] == self.spec.ended(t - board.lag) & (later == 0)
        yield board.progress(t) & board.fits(t) & t[ports.valid].implies(known & is_last)
        yield from (*self._border.delivers(t), self._border.timely(t - self._delay))

    def lists(self, t: Clock) -> Iterator[Fact]:
        yield from self._fills(t)
        yield self._are_members(t)

    def _fills(self, t: Clock) -> Iterator[Fact]:
        stepped = t - (self._delay - 1)
        yield from (self._border.keeps(stepped), self._border.counted(stepped))
        yield from (self._border.passes(t), self._border.accepted(stepped - 1))

    def _age(self, t: Clock, age: int) -> Word:
        return t.graph.constant(age, self.config.window.bit_length())

    def _sources(self, t: Clock) -> Iterator[tuple[Word, Word, Word]]:
        """For each member: `padded` of the specification, and `source` of the border's lemmas."""
        seen, window = t - self.scoreboard.lag, self.config.window
        centre = self.spec.age(seen, self.scoreboard.later(t, 0)[1])
        for age in range(window):
            other = self._border.source(t - (self._delay - 1), self._age(t, age))
            yield *self.spec.padded(seen, centre, (window - 1) // 2 - age), other

    def _agree(self, outside: Word, own: Word, other: Word) -> Word:
        return outside.choose(other == self._border.fill, (other == own) & (own < self.spec.span))

    @lemma(plain=True)
    def _places(self, t: Clock) -> Steps:
        agree = every(self._agree(*each) for each in self._sources(t))
        yield t[self.scoreboard.outputs.valid].implies(agree)
        yield from self._border.delivers(t)

    @lemma()
    def _are_members(self, t: Clock) -> Steps:
        stored = self.engine.window_at(self.at_engine(t))
        same = (a == b for a, b in zip(self.members(t), stored, strict=False))
        yield t[self.scoreboard.outputs.valid].implies(every(same))
        yield from (self._places(t), *self._fills(t))
        for age, (outside, own, other) in enumerate(self._sources(t)):
            yield self._same_input(t - self.scoreboard.lag, outside, own, other)
            yield self._border.lists(t - (self._delay - 1), self._age(t, age))

    @lemma()
    def _same_input(self, t: Clock, outside: Word, own: Word, other: Word) -> Word:
        member = outside.choose(self.spec.key(t, self.config.cval), self.spec.recall(t, own))
        return self._agree(outside, own, other).implies(member == self._border.recall(t, other))
