"""The lemmas by which a border feeds the padded frame to its engine."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from ...golden.logic import Word, every, joined
from ...golden.windows import extend
from ...hdl.borders.base import Border
from ...hdl.engines.invariants import ProvedEngine
from ...hdl.lemmas.language import Clock, Fact, Steps, lemma, reaches
from ..spec.median import MedianSpec
from ..spec.scoreboard import Prompt


class BorderLemmas:
    """All are about the clocks of the border's output, whose steps the engine keeps in its history.

    A `place` in the padded frame is `window` more than an input's age, so that the places below
    `window` follow the frame. The control logic is small, so its states are simply listed, together
    with the counts of the specification and of a second scoreboard at the border's output.
    """

    def __init__(
        self, spec: MedianSpec, border: Border, engine: ProvedEngine, outer: Prompt, interval: int
    ) -> None:
        """`outer` is the scoreboard at the core's output, and `interval` is the core's."""
        assert engine.history
        self._spec, self._border, self._engine, self._steps = spec, border, engine, engine.history
        self._outer, self._interval, self._window = outer, interval, spec.config.window
        self._delay = outer.lag + 1 - border.latency
        # Beside an engine that stalls, the marks wait in registers that hold their values.
        self.passes = lemma(depth=self._delay + 1 if engine.stalls else 1)(self._passes)
        self._take, self._valid = spec.transfers.take, border.o.valid
        self._keep = cast(Any, border.o.payload.keep)  # A lemma may read a value as wires.
        kept = replace(spec.transfers, valid=self._keep, give=self._keep)
        self._board = Prompt(spec, kept, border.latency - 1, outer.patience)
        #: The age that stands for the border's constant. No input that counts is so old.
        self.fill = spec.span + 1

    @cached_property
    def _ages(self) -> list[list[int]]:
        """For each length of the frame and each place, the age of the input that stands there."""
        window, border = self._window, self._spec.config.border
        lengths = (np.arange(max(length, 1)) for length in range(self.fill + 1))
        padded = (extend(ages, (window, 2 * window + 2), border, self.fill) for ages in lengths)
        return [ages[: 3 * window + 3].tolist() for ages in padded]

    def source(self, t: Clock, age: Word) -> Word:
        """The age among the inputs of the step that came `age` steps before the latest."""
        length, known = self._spec.at(t - self._border.latency).length, t.graph.known
        place = (self.place(t) + age)[: len(self.place(t))]
        if (key := (self, length.bits, place.bits)) not in known:
            known[key] = length.select([place.select(row) for row in self._ages])
        return known[key]

    def recall(self, t: Clock, source: Word) -> Word:
        """The input of this age, or the border's constant."""
        inputs = [self._spec.input(t, each) for each in range(self.fill)]
        return source.select([*inputs, self._spec.key(t, self._spec.config.cval)])

    def _sample(self, t: Clock, age: Word) -> Word:
        return self.recall(t - self._border.latency, self.source(t, age))

    def place(self, t: Clock) -> Word:
        """Where in the padded frame the latest step lies."""
        return t.ghost(BorderLemmas._place, (3 * self._window + 2).bit_length(), self)

    def count(self, t: Clock) -> Word:
        """The steps of the latest frame, up to a window."""
        return t.ghost(BorderLemmas._count, self._window.bit_length(), self)

    def _starts(self, t: Clock) -> Word:
        taken = t - self._border.latency
        return taken[self._take] & self._spec.ended(taken)

    @staticmethod
    def _place(t: Clock, this: "BorderLemmas") -> Word:
        window, take = this._window, (t - this._border.latency)[this._take]
        return this._starts(t).choose(window + window // 2, this.place(t)) + take - t[this._valid]

    @staticmethod
    def _count(t: Clock, this: "BorderLemmas") -> Word:
        return (this._starts(t).choose(0, this.count(t)) + t[this._valid]).at_most(this._window)

    @staticmethod
    def _state(t: Clock, this: "BorderLemmas") -> Word:
        border, ports, board = this._border, this._spec.transfers, this._board
        words = [
            t.behind(
                ports.ready, this._valid, this._keep, border.o.payload.last, until=border.o.ready
            )
        ]
        for past in (t - (n + 1) for n in range(border.latency)):
            words += [past[ports.take], past[ports.take] & past[ports.offered["last"]]]
            words.append(past[ports.ready])
        counts = *this._spec.at(t - border.latency), this.place(t), this.count(t)
        return joined([*words, *counts, board.left(t), *this._steps_waited(t)])

    def control(self, t: Clock) -> Fact:
        return reaches(t, BorderLemmas._state, self)

    def _steps_waited(self, t: Clock) -> list[Word]:
        """The scoreboard's two waits, counting only clocks in which a step may start."""
        bits = (self._outer.patience // self._interval + 1).bit_length()
        return [t.ghost(BorderLemmas._waited, bits, self, n) for n in range(2)]

    @staticmethod
    def _waited(t: Clock, this: "BorderLemmas", n: int) -> Word:
        return this._board.waits(t)[n].choose(this._steps_waited(t)[n] + t[this._border.step], 0)

    def _pause(self, t: Clock) -> Word:
        """The clocks since the engine last let a step start."""
        return t.ghost(BorderLemmas._paused, self._interval.bit_length(), self)

    @staticmethod
    def _paused(t: Clock, this: "BorderLemmas") -> Word:
        return t[this._border.step].choose(0, this._pause(t) + 1)

    @lemma(depth=5)
    def accepted(self, t: Clock) -> Word:
        """The engine is ready for each step that it has let start."""
        return t[self._valid].implies(t[self._border.o.ready])

    @lemma(depth=5)
    def _resumes(self, t: Clock) -> Steps:
        yield self._pause(t) < self._interval
        yield self._resumes(t - self._interval)
        for past in (t - n for n in range(self._interval + 1)):
            yield from (self.accepted(past), self._empties(past))

    @lemma(depth=5)
    def _empties(self, t: Clock) -> Word:
        """A step is held up only by a busy engine, or by another step that is on its way there."""
        lately = [t - n for n in range(self._border.latency + 1)]
        started = [past[self._border.step] for past in lately]
        return t[self._border.o.ready].implies(joined(started).any())

    @lemma(plain=True)
    def timely(self, t: Clock) -> Steps:
        """A wait lasts at most an interval for each of its steps."""
        pause, pairs = self._pause(t), zip(self._board.at(t), self._steps_waited(t), strict=True)
        most = [(clocks, steps * self._interval + pause) for clocks, steps in pairs]
        yield every((clocks <= bound) & (bound <= self._board.patience) for clocks, bound in most)
        yield from (self.timely(t - 1), self._resumes(t), self._resumes(t - 1))
        yield from (self.control(t), self.control(t - 1))

    def _passes(self, t: Clock) -> Steps:
        """The core's output has the marks that the border gave."""
        ports, step = self._spec.transfers, t - self._delay
        is_last = t[ports.given["last"]] == step[self._border.o.payload.last]
        yield (t[ports.valid] == step[self._keep]) & t[ports.valid].implies(is_last)
        yield from (self.accepted(step), self.keeps(t - (self._delay - 1)))
        yield from (*self._engine.pacing(t - 1), *self._engine.pacing(t - 2))

    def delivers(self, t: Clock) -> Iterator[Fact]:
        """The facts by which what holds at the border's output holds at the core's."""
        yield from (self._in_step(t), self.passes(t), self.control(t - self._delay))

    @lemma()
    def _in_step(self, t: Clock) -> Steps:
        """The scoreboard at the core's output counts as the one at the border's did."""
        boards = (self._outer, t), (self._board, t - self._delay)
        outer, inner = (joined([board.left(then), *board.at(then)]) for board, then in boards)
        yield outer == inner
        yield from (self._in_step(t - 1), self.passes(t - 1))

    @lemma(plain=True)
    def keeps(self, t: Clock) -> Steps:
        """A step that is kept ends a whole window."""
        step = t - 1
        yield step[self._keep].implies(step[self._valid] & (self.count(t) == self._window))
        yield self.control(step)

    @lemma()
    def counted(self, t: Clock) -> Steps:
        yield self.count(t) <= self._steps.count(t)
        yield from (self.counted(t - 1), self.accepted(t - 1))

    @lemma(depth=5)
    def _enters(self, t: Clock) -> Steps:
        """Each step has the sample of its place."""
        border, step = self._border, t - 1
        sample = self._sample(t, t.graph.constant(0))
        yield step[self._valid].implies(step[border.o.payload.data] == sample)
        yield self.control(step - border.latency)
        yield self.control(t - border.latency)
        yield self.control(step)
        yield from border.facts(step)

    @lemma(plain=True)
    def _stays(self, t: Clock, age: Word) -> Steps:
        """No later input changes which one an earlier step stands for."""
        step = t - 1
        older = (age - step[self._valid])[:-1]
        now, before = self.source(t, age), self.source(step, older)
        aged = before + (step - self._border.latency)[self._take]
        same = (before == self.fill).choose(now == self.fill, (now == aged) & (now < self.fill))
        earlier = (age < self.count(t)) & (age >= step[self._valid])
        yield earlier.implies(same & (older < self.count(step)))
        yield self.control(step)

    @lemma()
    def lists(self, t: Clock, age: Word) -> Steps:
        """The engine's window is the padded frame."""
        stored, count = age.select(self._steps.latest(t, self._window)), self.count(t)
        yield (age < count).implies(stored == self._sample(t, age)) & (count <= self._window)
        yield from (self._enters(t), self._stays(t, age), self.counted(t - 1))
        yield self.accepted(t - 1)
        yield self.lists(t - 1, (age - (t - 1)[self._valid])[:-1])
