"""What the derivations of the detector share: the links to the stages that count or rank."""

from collections.abc import Iterator

from ...golden.logic import Word
from ...hdl.cfar.core import Cfar
from ...hdl.cfar.invariants import CountLink, GivesCentre, RankLink, Stepping
from ...hdl.lemmas import order
from ...hdl.lemmas.language import Clock, Fact
from ..spec.bus import to_keys
from ..spec.cfar import CfarSpec


class Verdicts:
    """The output of a clock belongs to the step that the sweep showed `_lag` clocks before."""

    def __init__(self, spec: CfarSpec, core: Cfar, stepping: Stepping, centre: GivesCentre) -> None:
        self._spec, self._config, self._lag = spec, core.config, core.latency - 1
        self._stepping, self._sweep = stepping, stepping.sweep
        if core.config.no_noise:
            self._count = CountLink(stepping, centre, self._beats, self._by_count)
        else:
            self._rank = RankLink(stepping)

    def _beats(self, pair: Word) -> Word:
        """Whether the cell in the low half beats the noise in the high half."""
        cell, noise = pair.lanes(self._config.width)
        return self._spec.beats(cell, noise, pair.graph.constant(self._config.factor.q))

    def _by_count(self, t: Clock, *beaten: Word) -> Word:
        whole = self._sweep.whole(t)
        return self._spec.by_count(self._config.method, self._spec.k(t), *whole, *beaten)

    def _output(self, t: Clock, field: str) -> Word:
        return to_keys(t[self._spec.transfers.given[field]], self._config.sample_format)

    def _ranked(self, t: Clock, limit: Word) -> Iterator[Fact]:
        estimated = t - (self._lag - self._rank.late)
        yield self._rank.ranks(estimated, limit)
        yield order.transitive(self._output(t, "noise"), estimated[self._rank.noise], limit)
