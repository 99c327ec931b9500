"""How the detector meets its specification, by way of the `RangeSweep` that its stages follow."""

from collections.abc import Iterator

from ...golden.logic import COUNT, ORDER, SUM, Word, every, joined
from ...hdl.cfar.core import Cfar
from ...hdl.cfar.invariants import CentreLink, Stepping
from ...hdl.cfar.sweep import RangeSweep
from ...hdl.lemmas import order
from ...hdl.lemmas.language import Clock, Fact, Steps, lemma
from ..kernel.theorem import Derivation
from ..spec.base import witness
from ..spec.cfar import CfarSpec
from ..spec.scoreboard import Prompt
from .cfar_list import CfarListDerivation
from .detectors import Verdicts
from .ranks import is_witness


def cfar_derivation(core: Cfar) -> type[Derivation] | None:
    config = core.config
    if config.runtime or config.iq or config.interval or config.edge == "wrap" or not config.ranked:
        return None
    if not config.no_noise and (config.method != "os" or config.edge != "skip"):
        return None
    if config.list:
        return CfarListDerivation if config.back_to_back else None
    return None if config.peaks or config.back_to_back or config.sideband else CfarDerivation


class CfarDerivation(Verdicts):
    """Each step of the sweep that is due an output gets it `latency` clocks later."""

    def __init__(self, spec: CfarSpec, core: Cfar) -> None:
        config, ports = core.config, spec.transfers
        sweep = RangeSweep(config, ports.take, ports.offered["keys"], ports.offered["last"])
        stepping = Stepping(core.datapath, sweep)
        self._centre = CentreLink(stepping)
        super().__init__(spec, core, stepping, self._centre)
        self.scoreboard = Prompt(spec, ports, self._lag, config.reach * config.framed)

    def facts(self, t: Clock) -> Iterator[Fact]:
        yield from (self._flows(t), self._matches(t))

    def _age(self, t: Clock) -> Word:
        return self._spec.age(t - self._lag, self.scoreboard.later(t, 0)[1])

    @lemma()
    def _tracks(self, t: Clock) -> Steps:
        """The sweep's steps are the specification's inputs, and then the fillers."""
        sweep, now, own = self._sweep, self._sweep.at(t), self._spec.at(t)
        rules = [
            now.closing == own.ended & (own.length > 0),
            own.ended | (own.length > 0),
            own.length <= self._spec.span + 1,
            now.steps == (own.length + now.fillers).at_most(sweep.span + 1),
        ]
        if self._config.framed:
            rules.append(own.waited == own.length.less_by(1).at_most(sweep.reach))
        yield every(rules)
        yield from (self._tracks(t - 1), self._stepping.sane(t - 1))

    @lemma()
    def _flows(self, t: Clock) -> Steps:
        sweep, board, ports, then = (
            self._sweep,
            self.scoreboard,
            self._spec.transfers,
            t - self._lag,
        )
        now, (idle, refused) = sweep.at(then), board.at(t)
        to_come = t.graph.constant(sweep.reach + 1).less_by(now.fillers)
        flushed = now.stepped.choose(self._spec.at(then).length.at_most(to_come), 0)
        rules = [
            t[ports.valid] == sweep.due(then),
            board.owed(t) == now.closing.choose(flushed, sweep.due(then)),
            (idle <= now.fillers) & (refused <= now.fillers),
            sweep.due(then).implies(
                board.later(t, 0)[0] & (self._age(t) + now.fillers == sweep.reach)
            ),
            board.fits(t) & board.progress(t),
        ]
        if self._config.framed:
            rules.append(sweep.due(then).implies(t[ports.given["last"]] == sweep.over(then)))
        yield every(rules)
        yield from (self._flows(t - 1), self._tracks(then - 1), self._stepping.sane(then - 1))

    @lemma(cases=True)
    def _mirrors(self, t: Clock, age: int) -> Steps:
        """Behind the fillers, the sweep holds the specification's inputs."""
        fillers, sweep = self._sweep.at(t).fillers, self._sweep
        inputs = [self._spec.input(t, max(age - n, 0)) for n in range(sweep.reach + 1)]
        is_cell = self._stepping.has(t, age) & (fillers <= age)
        yield is_cell.implies(sweep.cell(t, age) == fillers.select(inputs))
        yield from (self._mirrors(t - 1, each) for each in {age, max(age - 1, 0)})
        yield self._stepping.sane(t - 1)

    def _cells(self, t: Clock) -> dict[int, Word]:
        """The specification's cell under test and reference cells, by their ages in the sweep."""
        then, age = t - self._lag, self._age(t)
        cells = {self._sweep.reach: self._spec.recall(then, age)}
        for ages, side in zip(self._sweep.sides, self._spec.sides(then, age), strict=True):
            cells |= dict(zip(ages, side.cells, strict=True))
        return cells

    @lemma()
    def _window(self, t: Clock) -> Steps:
        """With an output, both agree on which sides are whole, and on the cells that count."""
        sweep, then, cells = self._sweep, t - self._lag, self._cells(t)
        rules = [cells[sweep.reach] == sweep.cell(then, sweep.reach)]
        sides = self._spec.sides(then, self._age(t))
        for side, whole, ages in zip(sides, sweep.whole(then), sweep.sides, strict=True):
            rules.append(side.whole == whole)
            rules += [whole.implies(cells[age] == sweep.cell(then, age)) for age in ages]
        yield sweep.due(then).implies(every(rules))
        yield from (self._flows(t), self._tracks(then), self._stepping.sane(then))
        yield from (self._mirrors(then, age) for age in cells)

    @lemma()
    def _verdict(self, t: Clock) -> Steps:
        """What the output says follows from its own cell and noise, or from no test at all."""
        sweep, then, given = self._sweep, t - self._lag, self._spec.transfers.given
        found = joined(t[wires] for name, wires in given.items() if name in ("detect", "noise"))
        rules = [
            self._output(t, "data") == sweep.cell(then, sweep.reach),
            sweep.tested(then) | (found == 0),
        ]
        if not self._config.no_noise:
            beats = self._beats(joined([self._output(t, "data"), self._output(t, "noise")]))
            rules.append(sweep.tested(then).implies(t[given["detect"]] == beats))
        yield sweep.due(then).implies(every(rules))
        yield self._centre.gives(t - (self._lag - self._centre.late))
        yield self._stepping.sane(then - 1)

    @lemma(hiding=(ORDER, COUNT, SUM))
    def _matches(self, t: Clock) -> Steps:
        sweep, then, cells = self._sweep, t - self._lag, self._cells(t)
        yield t[self._spec.transfers.valid].implies(self.scoreboard.matches(t))
        yield from (self._flows(t), self._window(t), self._verdict(t))
        own, centre = cells[sweep.reach], sweep.cell(then, sweep.reach)
        if self._config.no_noise:
            yield from self._count.decides(t - (self._lag - self._count.late))
            pairs = [
                [(joined([own, cells[n]]), joined([centre, sweep.cell(then, n)])) for n in ages]
                for ages in sweep.sides
            ]
            for some_pairs in (*pairs, pairs[0] + pairs[1]):
                yield order.subset(
                    *(joined(map(self._beats, each)) for each in zip(*some_pairs, strict=True))
                )
            yield from (order.congruent(t, self._beats, a, b) for a, b in pairs[0] + pairs[1])
            return
        noise, proposed = self._output(t, "noise"), witness(then, 0, self._config.width)
        ages = [age for side in sweep.sides for age in side]
        members, samples = [cells[n] for n in ages], [sweep.cell(then, n) for n in ages]
        yield from is_witness(
            proposed, members, noise, samples, lambda limit: self._ranked(t, limit)
        )
        given = joined([self._output(t, "data"), noise])
        yield order.congruent(t, self._beats, given, joined([own, proposed]))
