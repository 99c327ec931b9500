"""What is proved of the detector for all time."""

from collections.abc import Iterator
from typing import Any

from ..golden.configs.cfar import CfarConfig
from ..hdl.cfar.invariants import CentreLink, CountLink, RankLink, Stepping
from ..hdl.lemmas import order
from ..hdl.lemmas.language import Clock, Fact, Steps, lemma
from ..hdl.lemmas.links import SUM
from ..hdl.lemmas.logic import COUNT, Word, every, joined
from ..hdl.lemmas.sweep import RangeSweep
from .theorem import Ports, Theorem


def cfar_theorem(config: CfarConfig) -> type[Theorem] | None:
    """The theorem for a configuration, if all of its stages have invariants."""
    if config.runtime or config.peaks or config.back_to_back or config.edge == "wrap":
        return None
    if config.no_noise:
        return CfarTheorem if config.ranked else None
    return CfarTheorem if config.method == "os" and config.edge == "skip" else None


class CfarTheorem(Theorem):
    """Each step of a `RangeSweep` that is due an output gets it `latency` clocks later."""

    def __init__(self, config: CfarConfig, ports: Ports, core: Any) -> None:
        super().__init__(config, ports, core)
        self._sweep = RangeSweep(
            config, ports.take, ports.offered["data"], ports.offered.get("last")
        )
        self._late = ports.latency - 1
        self.patience = ports.latency + config.reach * config.framed
        self._stepping = Stepping(core.datapath, self._sweep)
        self._centre = CentreLink(self._stepping)
        if config.no_noise:
            self._count = CountLink(self._stepping, self._centre)
        else:
            self._rank = RankLink(self._stepping)

    def goals(self, t: Clock) -> Iterator[Fact]:
        yield from (self._paced(t), self._cell(t))
        if self.config.no_noise:
            yield self._counted(t)
        else:
            yield from (
                self._noise(t, t.graph.word("limit", self.config.width + 1)),
                self._verdict(t),
            )

    def covered(self, t: Clock) -> Word:
        then = t - self._late
        return every([self._sweep.due(then), *self._sweep.whole(then)])

    def _output(self, t: Clock) -> tuple[Word, Word, Word]:
        """The cell and the noise in unsigned order, and the verdict."""
        data, user = (t[self.ports.given[name]] for name in ("data", "user"))
        return self._sweep.ordered(data), self._sweep.ordered(user[1:]), user[0]

    @lemma()
    def _paced(self, t: Clock) -> Steps:
        sweep, ports, then = self._sweep, self.ports, t - self._late
        rules = [t[ports.ready] == sweep.ready(t), t[ports.give] == sweep.due(then)]
        if self.config.framed:
            rules.append(sweep.due(then).implies(t[ports.given["last"]] == sweep.over(then)))
        untested = sweep.due(then) & ~sweep.tested(then)
        yield every([*rules, untested.implies(t[ports.given["user"]] == 0)])
        yield self._stepping.sane(then - 1)

    @lemma()
    def _cell(self, t: Clock) -> Steps:
        sweep, then = self._sweep, t - self._late
        yield sweep.due(then).implies(self._output(t)[0] == sweep.cell(then, sweep.reach))
        yield self._centre.gives(t - (self._late - self._centre.late))

    def _is_tested(self, t: Clock) -> Word:
        return self._sweep.due(t - self._late) & self._sweep.tested(t - self._late)

    @lemma(hiding=order.BOTH)
    def _noise(self, t: Clock, limit: Word) -> Steps:
        sweep, then = self._sweep, t - self._late
        below = sweep.noise_passes(then, *(order.marks(s, limit) for s in sweep.references(then)))
        yield self._is_tested(t).implies(order.less(self._output(t)[1], limit) == below)
        estimated = t - (self._late - self._rank.late)
        yield self._rank.ranks(estimated, limit)
        yield order.transitive(
            self._output(t)[1], estimated[self._rank._stage.o.payload.noise], limit
        )

    @lemma()
    def _verdict(self, t: Clock) -> Word:
        cell, noise, detect = self._output(t)
        return self._is_tested(t).implies(detect == self._sweep.beats(cell, noise))

    @lemma(hiding=(COUNT, SUM))
    def _counted(self, t: Clock) -> Steps:
        sweep, then = self._sweep, t - self._late
        cell = sweep.cell(then, sweep.reach)
        beaten = [
            joined(sweep.beats(cell, each) for each in side) for side in sweep.references(then)
        ]
        yield self._is_tested(t).implies(self._output(t)[2] == sweep.noise_passes(then, *beaten))
        yield from self._count.decides(t - (self._late - self._count.late))
