"""The steps of the detector's window, as a machine that the invariants of its stages refer to.

The window takes a step for each cell. After a frame's last cell it takes `reach` more, one a
clock, during which input is refused. Cells are listed by age, and are order keys.
"""

from typing import NamedTuple

from ...golden.configs.cfar import CfarConfig
from ...golden.logic import Machine, Time, Wires, Word, recalled
from ..lemmas.language import Clock


class Progress(NamedTuple):
    """Where the latest step left the window."""

    stepped: Word  # That step was in the clock before.
    steps: Word  # In its frame so far. The count stops once the window is full.
    closing: Word  # The frame's last cell has come.
    fillers: Word  # The steps since then.


class RangeSweep(Machine[Progress]):
    def __init__(self, config: CfarConfig, take: Wires, data: Wires, last: Wires) -> None:
        self.config, self._take, self._data, self._last = config, take, data, last
        self.reach, self.span = config.reach, 2 * config.reach
        #: The ages of the leading side, and of the lagging one.
        self.sides = range(config.train), range(self.span + 1 - config.train, self.span + 1)
        fields = {"stepped": 1, "steps": self.span + 1, "closing": 1, "fillers": self.reach}
        super().__init__(Progress, **{name: (most, 0) for name, most in fields.items()})

    def following(self, t: Clock) -> Progress:
        now, take, filling = self.at(t), t[self._take], ~self.ready(t)
        step, more = self._steps(t), now.steps + (now.steps <= self.span)
        return Progress(
            stepped=step,
            steps=step.choose(self.over(t).choose(1, more), now.steps),
            closing=filling | take.choose(t[self._last], now.closing),
            fillers=filling.choose(now.fillers + 1, take.choose(0, now.fillers)),
        )

    def over(self, t: Clock) -> Word:
        """Whether the latest step was its frame's last."""
        return self.at(t).fillers == self.reach

    def ready(self, t: Clock) -> Word:
        return ~self.at(t).closing | self.over(t)

    def cell(self, t: Clock, age: int) -> Word:
        """After the frame's last cell, the window fills up with copies of it."""
        return t.ghost(_shifted, self.config.width, self, age)

    def references(self, t: Clock) -> list[list[Word]]:
        return [[self.cell(t, age) for age in side] for side in self.sides]

    def due(self, t: Clock) -> Word:
        """Whether the step in the clock before gives an output: the cell of age `reach`."""
        now = self.at(t)
        return now.stepped & (now.steps > (self.reach if self.config.framed else self.span))

    def whole(self, t: Clock) -> tuple[Word, Word]:
        """Whether that cell has all of its leading side, and of its lagging side."""
        return self.at(t).fillers == 0, self.at(t).steps > self.span

    def tested(self, t: Clock) -> Word:
        leading, lagging = self.whole(t)
        return leading | lagging if self.config.edge == "side" else leading & lagging

    def _steps(self, t: Clock) -> Word:
        return t[self._take] | ~self.ready(t)


def _shifted(t: Clock, sweep: RangeSweep, age: int) -> Word:
    held = sweep.cell(t, age)
    newest = sweep.ready(t).choose(t[sweep._data], held)
    return t.case(sweep._steps(t)).choose(sweep.cell(t, age - 1) if age else newest, held)


class GaplessSweep(RangeSweep):
    """The steps without fillers. A frame's last cells wait in a queue, and leave one a clock."""

    def at(self, t: Time) -> Progress:
        now = super().at(t)
        return now._replace(stepped=t.before(self._take), fillers=now.fillers & 0)

    def over(self, t: Clock) -> Word:
        return self.at(t).closing

    def ready(self, t: Clock) -> Word:
        return t.graph.constant(1)

    def cell(self, t: Clock, age: int) -> Word:
        return recalled(t, self._data, self._take, age)

    def is_last(self, t: Clock, age: int) -> Word:
        return recalled(t, self._last, self._take, age)

    def ends(self, t: Clock) -> Word:
        """Whether the step in the clock before was its frame's last."""
        return self.at(t).stepped & self.at(t).closing

    def left(self, t: Clock) -> Word:
        """The cells of ended frames that are in the queue. That step is not yet counted."""
        return t.ghost(GaplessSweep._staying, self.reach.bit_length(), self)

    def waiting(self, t: Clock) -> Word:
        """The same for the open frame."""
        now = self.at(t)
        steps = now.stepped.choose(now.steps.less_by(1), now.closing.choose(0, now.steps))
        return steps.at_most(self.reach)

    def queued(self, t: Clock) -> Word:
        return (self.left(t) + self.waiting(t))[: self.reach.bit_length()]

    def emits(self, t: Clock) -> Word:
        """Whether a cell leaves the queue."""
        return self.due(t) | (self.left(t) > 0)

    def pending(self, t: Clock) -> Word:
        """The cells that have not left the queue, with that of the latest step."""
        return self.queued(t) + self.at(t).stepped

    def turn(self, t: Clock) -> Word:
        """The age of the oldest of those."""
        return self.pending(t).less_by(1)[: self.reach.bit_length()]

    @staticmethod
    def _staying(t: Clock, sweep: "GaplessSweep") -> Word:
        return sweep.ends(t).choose(sweep.pending(t) - sweep.emits(t), sweep.left(t).less_by(1))
