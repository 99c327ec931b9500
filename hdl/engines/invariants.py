"""What an engine with invariants has in common with the others."""

from collections.abc import Iterator

from ...golden.logic import Word
from ..lemmas.history import transfers
from ..lemmas.language import Clock, Fact
from ..lemmas.order import Ranked
from .base import RankEngine


class ProvedEngine(RankEngine, Ranked):
    """An engine whose lemma `ranked` holds if it has a `history`."""

    def pacing(self, t: Clock) -> Iterator[Fact]:
        """If it stalls: the facts that tie its ready and its valid to its earlier transfers."""
        return iter(())

    def window_at(self, t: Clock) -> list[Word]:
        assert self.history
        return self.history.latest(t - (self.latency - 1), self.spec.window)

    def result_at(self, t: Clock, number: int) -> tuple[Word, Word, int]:
        assert self.history
        result, taken = self.o.payload[self._results[number]], self.history.valid
        # Not the field `full`: behind a border nothing reads that, so the Verilog lacks it.
        filled = transfers(t - (self.latency - 1), taken) >= self.spec.window
        return (t - self.latency)[taken] & filled, t[result], self.spec.ranks[number]
