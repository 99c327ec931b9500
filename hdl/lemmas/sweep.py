"""What a detector is to do, as a reference machine on its ports. A theorem trusts this file.

The window takes a step for each cell. After a frame's last cell it takes `reach` more, one a
clock, during which input is refused. Cells are listed by age, and are in unsigned order.
"""

from collections.abc import Callable
from typing import NamedTuple

from ...golden.configs.cfar import CfarConfig
from .language import Clock, Wires
from .links import SUM, Machine
from .logic import Word
from .order import ones


class Progress(NamedTuple):
    """Where the latest step left the window."""

    stepped: Word  # That step was in the clock before.
    steps: Word  # In its frame so far. The count stops once the window is full.
    closing: Word  # The frame's last cell has come.
    fillers: Word  # The steps since then.


class RangeSweep(Machine[Progress]):
    def __init__(self, config: CfarConfig, take: Wires, data: Wires, last: Wires | None) -> None:
        self.config, self._take, self._data, self._last = config, take, data, last
        self.reach, self.span = config.reach, 2 * config.reach
        #: The ages of the leading side, and of the lagging one.
        self.sides = range(config.train), range(self.span + 1 - config.train, self.span + 1)
        fields = {"stepped": 1, "steps": self.span + 1, "closing": 1, "fillers": self.reach}
        super().__init__(Progress, **{name: (most, 0) for name, most in fields.items()})

    def following(self, t: Clock, *words: Word) -> Progress:
        now, take, filling = self.at(t), t[self._take], ~self.ready(t)
        step, more = self._steps(t), now.steps + (now.steps <= self.span)
        ends = t[self._last] if self._last else t.graph.constant(0)
        return Progress(
            stepped=step,
            steps=step.choose(self.over(t).choose(1, more), now.steps),
            closing=filling | take.choose(ends, now.closing),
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

    def ordered(self, number: Word) -> Word:
        """A cell as it is on the ports, in unsigned order; or the reverse."""
        return number ^ (self.config.signed << self.config.width - 1)

    def beats(self, cell: Word, noise: Word) -> Word:
        """Whether a cell exceeds the threshold that this noise sets."""
        config, (q, frac) = self.config, self.config.factor
        bits = config.width + max(q.bit_length(), frac) + 2
        x, y = (self.ordered(word).resized(bits, config.signed) for word in (cell, noise))
        threshold = (y + q)[:bits] if config.detector == "log" else times(y, q)
        return (threshold - times(x, 1 << frac))[bits - 1].cut(SUM)

    def noise_passes(self, t: Clock, leading: Word, lagging: Word) -> Word:
        """Whether the ranked estimate passes a test, given a bit for each reference cell that does.

        The test must be one that a cell passes whenever a greater one does.
        """
        config, k = self.config, self.config.rank
        if config.method == "os":
            both = ones(Word(t.graph, leading.bits + lagging.bits)) >= k
            return self._by_side(t, both, lambda side: ones(side) >= (k + 1) // 2, leading, lagging)
        first, second = ones(leading) >= k, ones(lagging) >= k
        both = first & second if config.method == "osgo" else first | second
        return self._by_side(t, both, lambda side: ones(side) >= k, leading, lagging)

    def _by_side(self, t: Clock, both: Word, alone: Callable[[Word], Word], *sides: Word) -> Word:
        if self.config.edge != "side":
            return both
        leading, lagging = self.whole(t)
        return (leading & lagging).choose(both, leading.choose(*map(alone, sides)))

    def _steps(self, t: Clock) -> Word:
        return t[self._take] | ~self.ready(t)


def _shifted(t: Clock, sweep: RangeSweep, age: int) -> Word:
    held = sweep.cell(t, age)
    newest = sweep.ready(t).choose(sweep.ordered(t[sweep._data]), held)
    return t.case(sweep._steps(t)).choose(sweep.cell(t, age - 1) if age else newest, held)


def times(word: Word, factor: int) -> Word:
    """The product, in as many bits."""
    product = word.graph.constant(0, len(word))
    for shift in range(factor.bit_length()):
        if factor >> shift & 1:
            product = (product + Word(word.graph, (0,) * shift + word.bits))[: len(word)]
    return product
