"""What a frame holds beyond its ends, and the lemmas that a border feeds that to its engine."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..golden.windows import extend
from ..hdl.borders.base import Border
from ..hdl.lemmas.frames import Frames, Ledger, up_to
from ..hdl.lemmas.history import History
from ..hdl.lemmas.language import Clock, Fact, Steps, lemma, reaches
from ..hdl.lemmas.logic import Word, joined


@dataclass(frozen=True)
class PaddedFrame:
    """The latest frame so far, padded as the model pads it. This is part of the specification.

    A `place` is `window` more than an age, so that the places below `window` follow the frame.
    """

    inputs: History
    frames: Frames
    window: int
    border: str
    fill: int

    @cached_property
    def _ages(self) -> list[list[int]]:
        """For each length and place, the age of the input that stands there, or one for `fill`."""
        window, most = self.window, self.frames.most
        lengths = (np.arange(max(length, 1)) for length in range(most + 1))
        padded = (extend(ages, (window, 2 * window + 2), self.border, most) for ages in lengths)
        return [ages[: 3 * window + 3].tolist() for ages in padded]

    def age(self, t: Clock, place: Word) -> Word:
        graph, length = t.graph, self.frames.length(t)
        if (key := (self, length.bits, place.bits)) not in graph.known:
            rows = ([graph.constant(age) for age in row] for row in self._ages)
            graph.known[key] = length.select([place.select(row) for row in rows])
        return graph.known[key]

    def sample(self, t: Clock, place: Word) -> Word:
        words = self.inputs.latest(t, self.frames.most)
        return self.age(t, place).select([*words, t.graph.constant(self.fill)])


class BorderLemmas:
    """All are about the clocks of the border's output, whose steps the engine keeps in `steps`.

    The control logic is small, so its states are listed, together with the specification's counts.
    """

    def __init__(
        self, border: Border, steps: History, padded: PaddedFrame, ledger: Ledger, delay: int
    ) -> None:
        """`ledger` is that of the core's output, which is `delay` clocks behind the border's."""
        self._border, self._steps, self._padded = border, steps, padded
        self._outer, self._delay, self._frames = ledger, delay, padded.frames
        self._valid, self._keep = border.o.valid, border.o.payload.keep
        self.ledger = replace(ledger, give=self._keep, delay=border.latency)

    def place(self, t: Clock) -> Word:
        """Where in the padded frame the latest step lies."""
        return t.ghost(BorderLemmas._place, (3 * self._padded.window + 2).bit_length(), self)

    def count(self, t: Clock) -> Word:
        """The steps of the latest frame, up to a window."""
        return t.ghost(BorderLemmas._count, self._padded.window.bit_length(), self)

    def _starts(self, t: Clock) -> Word:
        taken = t - self._border.latency
        return taken[self._frames.take] & self._frames.ended(taken)

    @staticmethod
    def _place(t: Clock, this: "BorderLemmas") -> Word:
        window, take = this._padded.window, (t - this._border.latency)[this._frames.take]
        return this._starts(t).choose(window + window // 2, this.place(t)) + take - t[this._valid]

    @staticmethod
    def _count(t: Clock, this: "BorderLemmas") -> Word:
        return up_to(this._starts(t).choose(0, this.count(t)), t[this._valid], this._padded.window)

    @staticmethod
    def _state(t: Clock, this: "BorderLemmas") -> Word:
        border, frames, ledger = this._border, this._frames, this.ledger
        words = [t.behind(ledger.refuses, this._valid, this._keep, border.o.payload.last)]
        for past in (t - (n + 1) for n in range(border.latency)):
            words += [
                past[frames.take],
                past[frames.take] & past[frames.last],
                past[ledger.refuses],
            ]
        taken = t - border.latency
        counts = frames.ended(taken), frames.length(taken), this.place(t), this.count(t)
        return joined([*words, *counts, *ledger.before(t)])

    def control(self, t: Clock) -> Fact:
        return reaches(t, BorderLemmas._state, self)

    @lemma()
    def in_step(self, t: Clock) -> Steps:
        """The ledger at the core's output is that at the border's."""
        yield joined(self._outer.before(t)) == joined(self.ledger.before(t - self._delay))
        yield self.in_step(t - 1)

    @lemma(plain=True)
    def keeps(self, t: Clock) -> Steps:
        """A step that is kept ends a whole window, which is that of the oldest result owed."""
        window, step = self._padded.window, t - 1
        newest = self.place(t) + (window - 1) // 2 + 1 == self.ledger.owed(step) + window
        yield step[self._keep].implies(step[self._valid] & (self.count(t) == window) & newest)
        yield self.control(step)

    @lemma()
    def counted(self, t: Clock) -> Steps:
        yield self.count(t) <= self._steps.count(t)
        yield self.counted(t - 1)

    @lemma(depth=5)
    def _enters(self, t: Clock) -> Steps:
        """Each step has the sample of its place."""
        border, step = self._border, t - 1
        sample = self._padded.sample(t - border.latency, self.place(t))
        yield step[self._valid].implies(step[border.o.payload.data] == sample)
        yield self.control(step - border.latency)
        yield self.control(t - border.latency)
        yield self.control(step)
        yield from border.facts(step)

    def _source(self, t: Clock, age: Word) -> Word:
        return self._padded.age(t - self._border.latency, (self.place(t) + age)[:-1])

    @lemma(plain=True)
    def _stays(self, t: Clock, age: Word) -> Steps:
        """No later input changes which one an earlier step stands for."""
        step, most = t - 1, self._frames.most
        older = (age - step[self._valid])[:-1]
        now, before = self._source(t, age), self._source(step, older)
        aged = before + (step - self._border.latency)[self._frames.take]
        same = (before == most).choose(now == most, (now == aged) & (now < most))
        earlier = (age < self.count(t)) & (age >= step[self._valid])
        yield earlier.implies(same & (older < self.count(step)))
        yield self.control(step)

    @lemma()
    def lists(self, t: Clock, age: Word) -> Steps:
        """The engine's window is the padded frame."""
        sample = self._padded.sample(t - self._border.latency, (self.place(t) + age)[:-1])
        stored = age.select(self._steps.latest(t, self._padded.window))
        yield (age < self.count(t)).implies(stored == sample) & (
            self.count(t) <= self._padded.window
        )
        yield from (self._enters(t), self._stays(t, age), self.counted(t - 1))
        yield self.lists(t - 1, (age - (t - 1)[self._valid])[:-1])
