"""What an engine with invariants has in common with the others."""

from ..lemmas.history import transfers
from ..lemmas.language import Clock
from ..lemmas.logic import Word
from ..lemmas.order import Ranked
from .base import RankEngine


class ProvedEngine(RankEngine, Ranked):
    """An engine whose lemma `ranked` holds if it has a `history`."""

    def window_at(self, t: Clock) -> list[Word]:
        assert self.history
        return self.history.latest(t - (self.latency - 1), self.spec.window)

    def result_at(self, t: Clock, number: int) -> tuple[Word, Word, int]:
        result = self.o.payload[self._results[number]]
        # Not the field `full`: behind a border nothing reads that, so the Verilog lacks it.
        filled = transfers(t - (self.latency - 1), self.i.valid) >= self.spec.window
        return (t - self.latency)[self.i.valid] & filled, t[result], self.spec.ranks[number]
