"""The pace of a core in which each input that fills a window gives its result after `latency`."""

from collections.abc import Callable, Iterable
from typing import Any

from ...golden.logic import every, joined
from ...hdl.lemmas.history import transfers, transfers_in_frame
from ...hdl.lemmas.language import Clock, Fact, Steps, lemma
from ..spec.scoreboard import Prompt
from ..spec.sliding import Sliding


class TrailingPace:
    def __init__(
        self,
        spec: Sliding[Any],
        latency: int,
        pacing: Callable[[Clock], Iterable[Fact]] | None = None,
    ) -> None:
        """A core that refuses input while it works gives its engine's `pacing`."""
        self._spec, self._pacing = spec, pacing
        self.scoreboard = Prompt(spec, spec.transfers, latency - 1, latency if pacing else 0)
        # Beside such an engine, `last` waits in a register that holds its value.
        self.flows = lemma(depth=latency + 1 if pacing else 1)(self._flows)

    def _flows(self, t: Clock) -> Steps:
        """No result is left owing, `last` is in place, and input is refused only during work."""
        spec, board, ports = self._spec, self.scoreboard, self._spec.transfers
        seen, (idle, refused) = t - board.lag, board.at(t)
        rules = [joined([board.left(t), idle]) == 0, t[ports.valid] == spec.due(seen)]
        if "last" in ports.given:
            rules.append(t[ports.valid].implies(t[ports.given["last"]] == spec.ended(seen)))
        yield every([*rules, refused <= board.patience])
        yield from (self.flows(t - 1), self.flows(t - (board.lag + 1)), self.counted(seen - 1))
        if self._pacing:
            yield from (*self._pacing(seen - 1), *self._pacing(t - 1), *self._pacing(t - 2))

    @lemma()
    def counted(self, t: Clock) -> Steps:
        """The specification's length of the frame is the count that the stages' invariants use."""
        ports, now = self._spec.transfers, self._spec.at(t)
        count = transfers(t, ports.take)
        if "last" in ports.given:
            count = transfers_in_frame(t, ports.take, ports.offered["last"])
        is_count = now.ended.choose(0, now.length) == count.at_most(self._spec.span + 1)
        yield is_count & (count <= transfers(t, ports.take))
        yield self.counted(t - 1)
