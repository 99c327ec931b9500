"""The steps of the image filter, as a machine that the invariants of its stages refer to.

The scan takes a step for each word of a frame, and then for each word of the lines below it that
the window reaches. The model's own padding says which words of each column a window
holds. A word has one pixel, whose samples are order keys.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...golden.configs.median2d import HEIGHT_BITS, Median2dConfig
from ...golden.logic import Machine, Wires, Word, every, some
from ...golden.windows import extend
from ..lemmas.language import Clock, Fact

REST = 2  # Idle clocks after a line of one or two words, and from a frame's last line on.
OUTSIDE = -1  # The place of the constant border.


class Place(NamedTuple):
    """Where the latest step was."""

    sound: Word  # Every frame so far was well formed.
    stepped: Word  # That step was in the clock before.
    index: Word  # type: ignore[assignment]  # In its line.
    ended: Word  # It ended its line.
    final: Word  # The last index, once the first line has ended.
    lines: Word  # Begun in this frame. The count stops when the top no longer matters.
    left: Word  # The frame's lines from this one on.
    below: Word  # How far this line is below the frame.
    rest: Word  # Idle clocks to come.


class Scan(Machine[Place]):
    def __init__(
        self,
        config: Median2dConfig,
        take: Wires,
        offered: dict[str, Wires],
        stacked: Callable[[Clock, Word, int], Word],
        tracks: Callable[[Clock], Fact],
    ) -> None:
        """`stacked(t, x, n)` is the input at `x`, `n` lines above the latest one there.

        `tracks` is the lemma by which the inputs are stacked where the scan stands.
        """
        self._stacked, self.tracks = stacked, tracks
        self.config, self._take, self._offered = config, take, offered
        self.above, self.beside = config.reach
        self.most_lines, self.longest = 2 * self.above + 2, config.line_words
        self.fill = config.sample_format.key_of(config.cval)
        super().__init__(
            Place,
            sound=(1, 1),
            stepped=(1, 0),
            index=(self.longest - 1, 0),
            ended=(1, 1),
            final=(self.longest - 1, 0),
            lines=(self.most_lines, 0),
            left=((1 << HEIGHT_BITS) - 1, 0),
            below=(self.above, self.above),
            rest=(REST, 0),
        )

    def following(self, t: Clock) -> Place:
        now, over, (index, below) = self.at(t), self.over(t), self.coming(t)
        start, last, height = (t[self._offered[n]] for n in ("start", "last", "cfg_height"))
        lines = over.choose(1, now.lines + (now.ended & (now.lines < self.most_lines)))
        left = over.choose(height, (now.left - (now.ended & (below == 0)))[:HEIGHT_BITS])
        ended = (lines == 1).choose(last, index == now.final)
        fits = every([start == over, last == ended, last | (index < self.longest - 1)])
        stepped = Place(
            sound=now.sound & t[self._take].implies(fits),
            stepped=t.graph.constant(1),
            index=index,
            ended=ended,
            final=(lines == 1).choose(index, now.final),
            lines=lines,
            left=left,
            below=below,
            rest=(ended & ((index < 2) | (left == 1))).choose(REST, 0),
        )
        waited = now._replace(stepped=t.graph.constant(0), rest=now.rest - (now.rest > 0))
        return Place(*map(self._steps(t).choose, stepped, waited))

    def over(self, t: Clock) -> Word:
        """Whether the next step starts a frame."""
        return self.at(t).ended & (self.at(t).below == self.above)

    def coming(self, t: Clock) -> tuple[Word, Word]:
        """The `index` of the next step, and how far it is `below` the frame."""
        now = self.at(t)
        below = self.over(t).choose(0, now.below + (now.ended & (now.left == 1)))
        return now.ended.choose(0, now.index + 1)[: len(now.index)], below[: len(now.below)]

    def ready(self, t: Clock) -> Word:
        return (self.at(t).rest == 0) & (self.coming(t)[1] == 0)

    def making(self, t: Clock) -> Word:
        """Whether this clock has a step below the frame."""
        return (self.at(t).rest == 0) & (self.coming(t)[1] != 0)

    def _steps(self, t: Clock) -> Word:
        return t[self._take] | self.making(t)

    def sample(self, word: Word, channel: int) -> Word:
        return word[channel * self.config.width :][: self.config.width]

    def line_cases(self) -> Iterator[tuple[int, int]]:
        """The values that `lines` and `below` can have together in a frame."""
        for lines in range(1, self.most_lines + 1):
            yield from ((lines, below) for below in range(min(lines, self.above + 1)))

    def column(self, t: Clock, x: Word, channel: int, lines: Word, below: Word) -> list[Word]:
        """The samples at `x` in a line that the scan has passed there, and in those above it."""
        rows, samples = 2 * self.above + 1, []
        for age in range(rows):
            cases = defaultdict(list)
            for line, low in self.line_cases():
                ages = extend(np.arange(line - low)[::-1], rows, self.config.border, OUTSIDE)
                cases[int(ages[rows + line - 1 - age])].append((lines == line) & (below == low))
            sample = t.graph.constant(self.fill, self.config.width)
            for source in sorted(cases.keys() - {OUTSIDE}):
                word = self._stacked(t, x, source)
                sample = some(cases[source]).choose(self.sample(word, channel), sample)
            samples.append(sample)
        return samples

    def shows(self, t: Clock, wait: int) -> Word:
        """Whether the latest window stands `wait` words beyond the one that the step completed.

        A line's last step is followed by the windows that overhang its end, one a clock.
        """
        return self.flows(t, wait) & (self.at(t - wait).index >= self.beside - wait)

    def flows(self, t: Clock, wait: int) -> Word:
        """Whether a line with outputs ended `wait` clocks ago, or with 0 also if it is open."""
        then = self.at(t - wait)
        return (then.lines > self.above) & then.ended.choose(then.stepped, int(wait == 0))

    def due(self, t: Clock, wait: int) -> Word:
        """Whether that window is new, and so gives an output."""
        return self.shows(t, wait) & self.at(t - wait).stepped

    def source(self, t: Clock, wait: int, right: int) -> tuple[Word, Word]:
        """Whether a column of that window, from its centre, is outside; or else its `x`."""
        index, most = self.at(t - wait).index, 2 * self.beside
        ages = [0] * (self.beside - wait)
        for words in range(len(ages) + 1, most + 2):
            line = extend(np.arange(words)[::-1], self.beside, self.config.border, OUTSIDE)
            ages.append(int(line[words - 1 + wait + right]))
        case = (index < most).choose(index, most)[: most.bit_length()]
        back = case.select([t.graph.constant(max(age, 0)) for age in ages])
        outside = case.select([t.graph.constant(age == OUTSIDE) for age in ages])
        return outside, (index - back)[: len(index)]

    def seen(self, t: Clock, outside: Word, x: Word, channel: int) -> list[Word]:
        """A column of a window whose bottom line is the latest step's, from the top."""
        column = self.column(t, x, channel, self.at(t).lines, self.at(t).below)
        return [outside.choose(self.fill, sample) for sample in column[::-1]]

    def window(self, t: Clock, wait: int, channel: int, xs: list[Word]) -> list[list[Word]]:
        """The columns of the window that `shows`, from the left, if `xs` are their places."""
        outside = (self.source(t, wait, right)[0] for right in range(-self.beside, self.beside + 1))
        return [self.seen(t - wait, *each, channel) for each in zip(outside, xs, strict=True)]
