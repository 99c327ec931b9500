"""How the stages of a detector with no fillers follow a `GaplessSweep`.

Here `t` is the clock of the stage that a lemma is about, and `then` is the sweep's.
"""

from collections.abc import Callable

from ...golden.logic import Word, every, joined
from ..lemmas.history import phase
from ..lemmas.language import Clock, Fact, Steps, describe, lemma
from ..lemmas.links import stages_in
from .invariants import Stepping
from .lines import Drain
from .peaks import Peaks
from .sweep import GaplessSweep


class DrainLink:
    """That `Drain` gives each cell in its turn, with its `last`."""

    def __init__(self, stepping: Stepping, sweep: GaplessSweep) -> None:
        self._stepping, self._sweep = stepping, sweep
        ((self._stage, _),) = stages_in(stepping.datapath, Drain)
        self.late, stage = self._stage.latency, self._stage
        for signal, content in (
            (stage.queued, sweep.queued),
            (stage.draining, lambda t: sweep.left(t) > 0),
            (stage.owed, lambda t: (sweep.left(t) > 0, sweep.left(t))),
        ):
            describe(signal, self._follows, content)

    def _follows(self, t: Clock, content: Callable[[Clock], Word]) -> Steps:
        yield content(t)
        yield from (self.sane(t - 1), self._stepping.sane(t - 1), self._stepping.sane(t - 2))

    @lemma()
    def sane(self, t: Clock) -> Steps:
        """The cells of ended frames have gone before the open frame's first centre is due."""
        sweep = self._sweep
        in_time = sweep.left(t) + sweep.waiting(t) <= sweep.reach
        yield (sweep.left(t) > 0).implies(in_time & self._stepping.has(t, 0))
        yield from (self.sane(t - 1), self._stepping.sane(t - 1), self._stepping.sane(t - 2))

    @lemma()
    def gives(self, t: Clock) -> Steps:
        sweep, given, then = self._sweep, self._stage.o.payload, t - self.late
        word = sweep.turn(then).select([self._word(then, age) for age in range(sweep.reach + 1)])
        is_right = joined([t[given.data], t[given.last]]) == word
        is_centre = sweep.due(then).implies(sweep.emits(then) & (sweep.turn(then) == sweep.reach))
        yield is_centre & sweep.emits(then).implies(is_right)
        yield from (self._stored(then, self._age(then, sweep.queued(then) - 1)), self._fills(t - 1))
        yield from (self.sane(then), self._stepping.sane(then), self._stepping.sane(then - 1))

    def _word(self, t: Clock, age: int) -> Word:
        return joined([self._sweep.cell(t, age), self._sweep.is_last(t, age)])

    def _age(self, t: Clock, number: Word) -> Word:
        return number.resized(self._sweep.reach.bit_length())

    def _behind_head(self, t: Clock, places: Word) -> Word:
        push, _, depth = self._stage.queue
        back = phase(t, push, depth) - places
        return back[-1].choose(back + depth, back)[: (depth - 1).bit_length()]

    @lemma()
    def _fills(self, t: Clock) -> Steps:
        """The queue's two addresses are `queued` apart."""
        (_, pop, depth), then = self._stage.queue, t - (self.late - 1)
        yield phase(t, pop, depth) == self._behind_head(then, self._sweep.queued(then))
        yield from (self._fills(t - 1), self.sane(then - 1))
        yield from (self._stepping.sane(then - 1), self._stepping.sane(then - 2))

    @lemma()
    def _stored(self, t: Clock, age: Word) -> Steps:
        sweep, given = self._sweep, self._stage.o.payload
        address = self._behind_head(t, age + 1)
        stored = joined(t.stored(port, address) for port in (given.data, given.last))
        words = [self._word(t - 1, each) for each in range(sweep.reach)]
        yield (age < sweep.queued(t)).implies(stored == age.select(words))
        yield from (self._stored(t - 1, each) for each in (age, self._age(t, age - 1)))
        yield from (self.sane(t - 1), self._stepping.sane(t - 1), self._stepping.sane(t - 2))


class PeakLink:
    """That `Peaks` says whether the centre is a local maximum."""

    def __init__(self, stepping: Stepping, rises: Callable[[Clock], Word]) -> None:
        """`rises` has a bit for each age: whether the last change up to that cell was a rise."""
        self._stepping, self._sweep, self._rises = stepping, stepping.sweep, rises
        ((self._stage, _),) = stages_in(stepping.datapath, Peaks)
        self.late = self._stage.latency

    def is_peak(self, t: Clock, age: int) -> Word:
        """For a cell that has a later one in its frame."""
        return self._rises(t)[age] & (self._sweep.cell(t, age) > self._sweep.cell(t, age - 1))

    @lemma()
    def _has_begun(self, t: Clock) -> Steps:
        is_right = t[self._stage.i.payload.begun] == self._stepping.has(t, 1)
        yield self._sweep.at(t).stepped.implies(is_right)
        yield self._stepping.sane(t - 1)

    @lemma(plain=True)  # A ranking may share `previous_n`, and describe it in its own terms.
    def _holds(self, t: Clock, tracks: Callable[[Clock], Fact]) -> Steps:
        """The registers: the cell before is a clock behind the sweep, and the slopes two."""
        stage, has, then = self._stage, self._stepping.has, t - 2
        rules = [
            has(t - 1, 0).implies(~t[stage.slope.previous_n] == self._sweep.cell(t - 1, 0)),
            has(then, 0).implies(t[stage.slope.rising] == self._rises(then)[0]),
            *(
                has(then, age).implies(bit == self.is_peak(then, age))
                for age, bit in enumerate(t[stage.peaks], 1)
            ),
        ]
        yield every(rules)
        yield from (self._has_begun(then), *(self._holds(t - n, tracks) for n in (1, 2)))
        yield from (fact(t - n) for n in (2, 3) for fact in (tracks, self._stepping.sane))

    @lemma()
    def gives(self, t: Clock, tracks: Callable[[Clock], Fact]) -> Steps:
        """`tracks` shows that `rises` and the sweep agree on where a frame starts."""
        sweep, then = self._sweep, t - self.late
        is_right = t[self._stage.o.payload.peak] == self.is_peak(then, sweep.reach)
        yield self._stepping.has(then, sweep.reach).implies(is_right)
        yield self._holds(t - (self.late - 2), tracks)
