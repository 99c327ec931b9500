"""How the detector's stages follow a `RangeSweep`.

A stage whose input is `n` clocks behind the core's works on the step that the sweep showed
`n - 1` clocks ago. Its registers have got as far as the sweep had `n` clocks ago.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Protocol

from amaranth import Value

from ...golden.logic import COUNT, SUM, Word, every, joined
from ..base.stage import Stage
from ..lemmas import order
from ..lemmas.history import History, phase
from ..lemmas.language import Clock, Fact, Steps, describe, lemma
from ..lemmas.links import Carried, stages_in
from ..stages.counting import CompareWindow
from .counted import CountBeaten
from .framing import Flush
from .lines import Centre
from .ranking import ReferenceRank
from .sweep import RangeSweep
from .window import Position


class Stepping:
    """The framing and the position marks, and the histories that the steps leave."""

    def __init__(self, datapath: Stage, sweep: RangeSweep) -> None:
        self.datapath, self.sweep = datapath, sweep
        ((position, _),) = stages_in(datapath, Position)
        marks = position.o.payload
        contents = [
            *(each for flush, _ in stages_in(datapath, Flush) for each in self._flushes(flush)),
            (position.number, lambda t: (self._before(t) <= sweep.span, self._before(t) + 1)),
            (marks.begun, lambda t: self._before(t) > 0),
            *((marks[name], partial(self._past, age)) for name, age in position.ages.items()),
        ]
        for signal, content in contents:
            describe(signal, self._follows, content)

    def _flushes(self, flush: Flush) -> list[tuple[Value, Callable[[Clock], Any]]]:
        """The registers of a framing with fillers. One without them only delays its input."""
        sweep, step = self.sweep, flush.o.payload
        return [
            (flush.flushing, lambda t: ~sweep.ready(t)),
            (flush.fillers, lambda t: (~sweep.ready(t), sweep.at(t).fillers + 1)),
            (flush.o.valid, lambda t: sweep.at(t).stepped),
            (step.data, lambda t: (t.case(sweep.at(t).stepped), sweep.cell(t, 0))),
            (step.real, lambda t: (sweep.at(t).stepped, sweep.at(t).fillers == 0)),
            (step.final, lambda t: (sweep.at(t).stepped, sweep.over(t))),
        ]

    def _before(self, t: Clock) -> Word:
        """The steps of the open frame that the position marks have seen."""
        return self.sweep.over(t - 1).choose(0, self.sweep.at(t - 1).steps)

    def _past(self, age: int, t: Clock) -> Word:
        return self._before(t) >= age

    def _follows(self, t: Clock, content: Callable[[Clock], Any]) -> Steps:
        yield content(t)
        yield from (self.sane(t - 1), self.sane(t - 2))

    @lemma()
    def sane(self, t: Clock) -> Steps:
        sweep, now = self.sweep, self.sweep.at(t)
        yield every(
            [
                now.steps <= sweep.span + 1,
                now.fillers <= sweep.reach,
                (now.fillers > 0).implies(now.closing),
                (now.stepped | now.closing).implies(now.steps > now.fillers),
                sweep.ready(t) | now.stepped,
                now.closing.implies(t.graph.constant(sweep.config.framed)),
            ]
        )
        yield self.sane(t - 1)

    def cells(self, history: History, late: int) -> Carried:
        """A history of the cells, at the input of a stage that is so many clocks behind."""

        def holds(t: Clock, word: Word, age: int) -> tuple[Word, Word]:
            return self.has(t - late, age), word == self.sweep.cell(t - late, age)

        return Carried([history], holds)

    def has(self, t: Clock, age: int) -> Word:
        """Whether the step of this age belongs to the latest step's frame."""
        return self.sweep.at(t).steps > age


class GivesCentre(Protocol):
    def gives(self, t: Clock) -> Fact:
        """That a stage's `data` is the cell under test, whenever an output is due."""


class CentreLink:
    """That `Centre` gives the cell under test: from its queue, or from registers."""

    def __init__(self, stepping: Stepping) -> None:
        self._stepping, self._sweep = stepping, stepping.sweep
        ((centre, _),) = stages_in(stepping.datapath, Centre)
        self._stage, self.late = centre, centre.latency
        ranked = [stage for stage, _ in stages_in(centre, ReferenceRank)]
        self._rank = ranked[0] if ranked else None
        if self._rank:
            self._cells = stepping.cells(self._rank.cells, 1)
        elif centre.line:
            self._cells = stepping.cells(centre.line, 1 + self.late)

    @lemma()
    def gives(self, t: Clock) -> Steps:
        sweep, stage, then = self._sweep, self._stage, t - self.late
        due = sweep.at(then).stepped & self._stepping.has(then, sweep.reach)
        yield due.implies(t[stage.o.payload.data] == sweep.cell(then, sweep.reach))
        yield self._stepping.sane(then - 1)
        if stage.queue:
            yield from (self._waits(then, sweep.reach - 1), self._fills(t - 1))
        elif self._rank:
            yield self._cells.at(t - (self.late - 1), sweep.reach)
            yield self._rank.recalls(t - (self.late - self._rank.latency))
        else:
            yield self._cells.at(t, sweep.reach - 1)

    def _behind_head(self, t: Clock, places: Word) -> Word:
        """The queue's address so many places before the next one to be written."""
        assert self._stage.queue
        push, _, depth = self._stage.queue
        back = phase(t, push, depth) - places
        return back[-1].choose(back + depth, back)[: (depth - 1).bit_length()]

    def _queued(self, t: Clock, steps: Word | int) -> Word:
        """How many of the latest steps brought a cell."""
        fillers = self._sweep.at(t).fillers
        steps = t.graph.constant(steps) if isinstance(steps, int) else steps
        return (steps - fillers)[: len(fillers)]

    @lemma()
    def _fills(self, t: Clock) -> Steps:
        """The queue holds the cells that are younger than the centre."""
        assert self._stage.queue
        (_, pop, depth), sweep, pushed = self._stage.queue, self._sweep, t - (self.late - 1)
        steps = sweep.at(pushed - 1).steps
        queued = self._queued(pushed - 1, (steps < sweep.reach).choose(steps, sweep.reach))
        yield phase(t, pop, depth) == self._behind_head(pushed, queued)
        yield from (self._fills(t - 1), self._stepping.sane(pushed - 2))

    @lemma()
    def _waits(self, t: Clock, age: int) -> Steps:
        sweep, address = self._sweep, self._behind_head(t, self._queued(t - 1, age + 1))
        is_cell = self._stepping.has(t - 1, age) & (sweep.at(t - 1).fillers <= age)
        yield is_cell.implies(
            t.stored(self._stage.o.payload.data, address) == sweep.cell(t - 1, age)
        )
        yield from (self._waits(t - 1, each) for each in (age, max(age - 1, 0)))
        yield self._stepping.sane(t - 2)


class CountLink:
    """That counting gives the verdict of the ranked estimate."""

    def __init__(
        self,
        stepping: Stepping,
        centre: GivesCentre,
        beats: Callable[[Word], Word],
        verdict: Callable[[Clock, Word, Word], Word],
    ) -> None:
        """`beats` takes a cell with a noise above it, and `verdict` its answers for each side."""
        self._beats, self._verdict = beats, verdict
        self._stepping, self._sweep, self._centre = stepping, stepping.sweep, centre
        ((self._compare, late),) = stages_in(stepping.datapath, CompareWindow)
        ((self._count, _),) = stages_in(stepping.datapath, CountBeaten)
        #: From the sweep to the comparisons, and to the result of their count.
        self._compared, self.late = late + 1, late + 1 + self._count.latency
        self._levels = Carried(self._compare.samples, self._is_level)

    def _is_level(self, t: Clock, level: Word, age: int, cell: Word) -> tuple[Word, Word]:
        sweep, then = self._sweep, t - self._compared
        code = joined([cell[:-1], ~cell[-1], cell[-1]]) if sweep.config.signed else cell
        is_right = order.less(level, code) == self._beats(joined([cell, sweep.cell(then, age)]))
        return self._stepping.has(then, age), is_right

    @lemma(hiding=(SUM,))
    def _beaten(self, t: Clock, tap: int, age: int) -> Steps:
        sweep, then = self._sweep, t - self._compared
        centre = sweep.cell(then, sweep.reach)
        is_right = t[self._compare.o.payload.below][tap] == self._beats(
            joined([centre, sweep.cell(then, age)])
        )
        yield (sweep.due(then) & self._stepping.has(then, age)).implies(is_right)
        yield from (self._compare.compares(t, tap), self._levels.at(t, age, centre))
        yield from (self._centre.gives(t - self._compare.latency), self._stepping.sane(then - 1))

    def above(self, t: Clock) -> Word:
        return t[self._count.o.payload.above]

    def _bits(self, t: Clock) -> tuple[Word, Word]:
        bits = (t - self._count.latency)[self._count.i.payload.beaten]
        return bits[: len(bits) // 2], bits[len(bits) // 2 :]

    @lemma(counting=True)
    def _counts(self, t: Clock) -> Steps:
        sweep, then = self._sweep, t - self.late
        is_right = self.above(t) == self._verdict(then, *self._bits(t))
        yield (sweep.due(then) & sweep.tested(then)).implies(is_right)

    def decides(self, t: Clock) -> Iterator[Fact]:
        """The facts by which `CountBeaten` gives the verdict."""
        sweep, then = self._sweep, t - self.late
        yield self._counts(t)
        for tap, age in enumerate(age for side in sweep.sides for age in side):
            yield self._beaten(t - self._count.latency, tap, age)
        centre = sweep.cell(then, sweep.reach)
        beaten = [
            joined(self._beats(joined([centre, c])) for c in side)
            for side in sweep.references(then)
        ]
        for a, b in (
            *zip(self._bits(t), beaten, strict=True),
            map(joined, (self._bits(t), beaten)),
        ):
            yield order.subset(a, b)


class RankLink:
    """That `ReferenceRank` ranks the reference cells."""

    def __init__(self, stepping: Stepping) -> None:
        self._sweep = stepping.sweep
        ((self._stage, _),) = stages_in(stepping.datapath, ReferenceRank)
        self._cells, self.late = stepping.cells(self._stage.cells, 1), self._stage.latency
        self.noise = self._stage.o.payload.noise

    @lemma(hiding=(COUNT,))
    def ranks(self, t: Clock, limit: Word) -> Steps:
        sweep, stage, then = self._sweep, self._stage, t - self.late
        cells = [cell for side in sweep.references(then) for cell in side]
        is_right = order.has_rank(t[stage.o.payload.noise], cells, sweep.config.rank - 1, limit)
        yield (sweep.due(then) & sweep.whole(then)[1]).implies(is_right)
        yield stage.ranked(t, 0, limit)
        yield from (self._cells.at(t - (self.late - 1), a) for side in sweep.sides for a in side)
        yield order.subset(order.marks(cells, limit), order.marks(stage.window_at(t), limit))
