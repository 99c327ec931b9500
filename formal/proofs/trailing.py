"""The pace of a core in which each input that fills a window gives its result after `latency`."""

from typing import Any

from ...golden.logic import every, joined
from ...hdl.lemmas.history import transfers, transfers_in_frame
from ...hdl.lemmas.language import Clock, Steps, lemma
from ..spec.scoreboard import Prompt
from ..spec.sliding import Sliding


class TrailingPace:
    def __init__(self, spec: Sliding[Any], latency: int) -> None:
        self._spec, self.scoreboard = spec, Prompt(spec, spec.transfers, latency - 1, 0)

    @lemma()
    def flows(self, t: Clock) -> Steps:
        """No input is refused, no result is left owing, and `last` is in place."""
        spec, board, ports = self._spec, self.scoreboard, self._spec.transfers
        seen, nothing = t - board.lag, joined([board.left(t), *board.at(t)]) == 0
        rules = [t[ports.ready], nothing, t[ports.valid] == spec.due(seen)]
        if "last" in ports.given:
            rules.append(t[ports.valid].implies(t[ports.given["last"]] == spec.ended(seen)))
        yield every(rules)
        yield from (self.flows(t - 1), self.flows(t - (board.lag + 1)), self.counted(seen - 1))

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
