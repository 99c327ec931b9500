"""How the raster, the line buffers and the window follow a `Scan`.

The raster's registers stand where the scan does, and so does the output of the line buffers. The
RAM is two clocks behind, the window's control one, and its columns two plus their own delay. All
of it holds while the frames are well formed.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from amaranth import Value

from ...golden.logic import Word, every, joined, some
from ..lemmas.language import Clock, Fact, Steps, describe, lemma
from .lines import LineBuffers
from .raster import Raster
from .scan import REST, Place, Scan
from .window import ImageWindow, Slide

#: From a clock and the scan's state in it, what a signal holds; or when it does, and what.
Content = Callable[[Clock, Place], Any]


class ScanLink:
    """Describes registers by the scan."""

    def __init__(self, scan: Scan) -> None:
        self.scan = scan

    def _describe(self, contents: Iterable[tuple[Value, Content]], late: int = 0) -> None:
        for signal, content in contents:
            describe(signal, self._follows, content, late)

    def _follows(self, t: Clock, content: Content, late: int) -> Steps:
        now = self.scan.at(t - late)
        given = content(t - late, now)
        when, word = given if isinstance(given, tuple) else (now.sound, given)
        yield now.sound & when, word
        yield from self.lately(t - late, 1 + late * (self.scan.beside + 1))

    def lately(self, t: Clock, clocks: int) -> Iterator[Fact]:
        """The scan's own invariant, from so many clocks ago on."""
        for ago in range(clocks + 1):
            yield from (_is_sane(t - ago, self.scan), self.scan.tracks(t - ago))


@lemma()
def _is_sane(t: Clock, scan: Scan) -> Steps:
    now = scan.at(t)
    is_short = now.index < 2
    yield now.sound.implies(
        every(
            [
                (now.lines == 0).choose(scan.over(t) & ~now.stepped, now.lines > now.below),
                (now.lines <= scan.most_lines) & (now.below <= scan.above),
                (now.index <= now.final) & (now.final < scan.longest),
                (now.lines == 1).choose(
                    now.index == now.final, now.ended == (now.index == now.final)
                ),
                now.ended | (now.index < scan.longest - 1),
                ((now.lines > 0) & (now.below > 0)).implies(now.left == 1),
                now.rest <= REST,
                (now.rest > 0).implies(now.ended & (now.lines > 0)),
                (now.rest == REST) == (now.stepped & now.ended & (is_short | (now.left == 1))),
            ]
        )
    )
    yield _is_sane(t - 1, scan)


class RasterLink(ScanLink):
    def __init__(self, scan: Scan, raster: Raster) -> None:
        super().__init__(scan)
        r = raster.registers

        def below(t: Clock, now: Place) -> Word:
            """The line below the frame that the raster has decided on."""
            return (now.rest == 0).choose(scan.coming(t)[1], now.below)

        def at_last(t: Clock, now: Place) -> tuple[Word, Word]:
            final = ((now.lines == 1) & ~now.ended).choose(scan.longest - 1, now.final)
            return ~scan.over(t), scan.coming(t)[0] == final

        def last_but_one(t: Clock, now: Place) -> tuple[Word, Word]:
            is_measured = (now.lines > 1) | now.ended
            return (now.lines > 0) & (~is_measured | (now.final > 0)), now.final - is_measured

        self._describe(
            [
                (r.ready, lambda t, now: scan.ready(t)),
                (r.making, lambda t, now: scan.making(t)),
                (r.resting, lambda t, now: now.rest == REST),
                (r.deciding, lambda t, now: now.rest == 1),
                (r.in_frame, lambda t, now: ~scan.over(t) | (now.rest > 0)),
                (r.flushing, lambda t, now: below(t, now) > 0),
                (r.made, lambda t, now: (below(t, now) > 0, below(t, now) - 1)),
                (r.at_first, lambda t, now: (now.lines > 0, now.ended)),
                (r.second, lambda t, now: (now.lines > 0, ~now.ended & (now.index == 0))),
                (r.in_top, lambda t, now: (now.lines > 0, ~now.ended & (now.lines == 1))),
                (r.index, lambda t, now: (now.lines > 0, scan.coming(t)[0])),
                (r.one_word, lambda t, now: (now.lines > 0, now.final == 0)),
                (r.at_last, at_last),
                (r.last_but_one, last_but_one),
                (r.lines_left_n, lambda t, now: (now.lines > 0, ~now.left)),
                (
                    r.bottom,
                    lambda t, now: (
                        (now.lines > 0) & ~(now.stepped & (now.index == 0)),
                        now.left == 1,
                    ),
                ),
            ]
        )


class LinesLink(ScanLink):
    """One address, which may be any, stands for the RAM."""

    def __init__(self, scan: Scan, lines: LineBuffers) -> None:
        super().__init__(scan)
        self._stage, self.recalled, o = lines, lines.recalled, lines.counted

        def one_hot(count: Word, signal: Value) -> Word:
            return joined(count == n + 1 for n in range(len(signal)))

        row = o.row[: scan.above + 1]
        self._describe(
            [
                (o.valid, lambda t, now: now.stepped),
                (o.keep, lambda t, now: now.stepped & (now.lines > scan.above)),
                (o.new_frame, lambda t, now: now.stepped & (now.lines == 1) & (now.index == 0)),
                (o.first, lambda t, now: (now.stepped, now.index == 0)),
                (o.last, lambda t, now: (now.stepped, now.ended)),
                (o.flush, lambda t, now: (now.stepped, now.below > 0)),
                (o.flushing, lambda t, now: (now.lines > 0, now.below > 0)),
                (o.past_top, lambda t, now: (now.lines > 0, now.lines > scan.above)),
                (row, lambda t, now: (now.lines > 0, one_hot(now.lines, row))),
                (
                    o.flush_row,
                    lambda t, now: (
                        (now.lines > 0) & (now.below > 0),
                        one_hot(now.below, o.flush_row),
                    ),
                ),
            ]
        )
        self._describe([(lines.write_index, lambda t, now: (now.lines > 0, now.index))], late=1)

    def _is_made(self, lines: Word, below: Word, age: int) -> Word:
        """Whether the sample so far above a line is in its column yet. Mirror images come late."""
        scan, border = self.scan, self.scan.config.border

        def is_made(line: int, low: int) -> bool:
            height = age + 1 - line  # Above the frame.
            mirrored = border == "reflect" or (border == "mirror" and line - low > 1)
            return height <= min(scan.above, line - (border == "mirror") if mirrored else height)

        return some((lines == a) & (below == b) & is_made(a, b) for a, b in scan.line_cases())

    def _is_column(
        self, t: Clock, samples: list[Word], x: Word, channel: int, line: tuple[Word, Word]
    ) -> Word:
        """The samples, newest first, are those at `x` in a line, as far as they are made."""
        pairs = enumerate(zip(samples, self.scan.column(t, x, channel, *line), strict=False))
        return every(self._is_made(*line, age).implies(a == b) for age, (a, b) in pairs)

    def _samples(self, word: Word, channel: int, rows: int) -> list[Word]:
        return [self.scan.sample(word, channel * rows + row) for row in range(rows)]

    @lemma(given=lambda link: [link.recalled])  # Or the RAM would be followed for ever.
    def _keeps(self, t: Clock, channel: int, x: Word) -> Steps:
        """Behind the scan the RAM holds this line's columns, and ahead of it the last line's."""
        scan, now = self.scan, self.scan.at(t - 2)
        samples = self._samples(t.stored(self.recalled, x), channel, 2 * scan.above)
        ahead = x > now.index
        line = (now.lines - ahead)[:-1], (now.below - (ahead & (now.below > 0)))[:-1]
        is_used = now.sound & (now.lines > 0) & (x <= now.final)
        yield is_used.implies(self._is_column(t - 2, samples, x, channel, line))
        yield from (self._keeps(t - 1, channel, x), self.gives(t - 2, channel, x))
        yield from self.lately(t - 2, 1)

    @lemma()
    def gives(self, t: Clock, channel: int, x: Word) -> Steps:
        """Each step brings out its column. No word is read while it is written."""
        scan, now = self.scan, self.scan.at(t)
        samples = self._samples(t[self._stage.o.payload.data], channel, 2 * scan.above + 1)
        is_right = self._is_column(t, samples[::-1], x, channel, (now.lines, now.below))
        yield (now.sound & now.stepped & (x == now.index)).implies(is_right)
        yield self._keeps(t - 1, channel, x)
        yield from self.lately(t, 3)


class View(NamedTuple):
    """How the registers of a slide show a column. Both parts also take a lemma's limit."""

    of_register: Callable[[Word, Word], Word]
    of_column: Callable[[list[Word], Word], Word]
    #: The facts by which the slide's input shows what the line buffers gave.
    entering: Callable[[Clock, Word], Iterable[Fact]]


class WindowLink(ScanLink):
    def __init__(self, scan: Scan, window: ImageWindow, lines: LinesLink) -> None:
        super().__init__(scan)
        self._lines, self.registers = lines, window.registers
        for slot, word in enumerate(self.registers.queue, 1):
            self._describe_slot(slot, word.valid, word.first, word.start)
        self._describe([(self.registers.at_start, self._at_start)], late=1)

    def _describe_slot(self, slot: int, valid: Value, first: Value, start: Value) -> None:
        def flag(t: Clock, of_frame: bool) -> tuple[Word, Word]:
            cases = [(held, x, self.scan.at(t - wait)) for wait, held, x in self._queued(t, slot)]
            is_top = [(now.lines == self.scan.above + 1) | (not of_frame) for *_, now in cases]
            firsts = [
                held & (x == 0) & top for (held, x, _), top in zip(cases, is_top, strict=True)
            ]
            return some(held for held, *_ in cases), some(firsts)

        contents: list[tuple[Value, Content]] = [
            (valid, lambda t, now: flag(t, False)[0]),
            (first, lambda t, now: flag(t, False)),
            (start, lambda t, now: flag(t, True)),
        ]
        self._describe(contents, late=1)

    def _at_start(self, t: Clock, now: Place) -> tuple[Word, Word]:
        scan, waits = self.scan, range(self.scan.beside + 1)
        firsts = (scan.due(t, n) & (scan.at(t - n).index == scan.beside - n) for n in waits)
        return some(scan.due(t, wait) for wait in waits), some(firsts)

    def _queued(self, t: Clock, slot: int) -> Iterator[tuple[int, Word, Word]]:
        """For each wait since a line's step: whether a slot has that line's word, and its `x`."""
        for wait in range(slot):
            x = self.scan.at(t - wait).index - (slot - 1 - wait)
            yield wait, self.scan.flows(t, wait) & ~x[-1], x[: len(self.scan.at(t).index)]

    @lemma()
    def _enters(
        self, t: Clock, slide: Slide, view: View, channel: int, x: Word, limit: Word
    ) -> Steps:
        scan, then = self.scan, t - (1 + slide.delay)
        now, column = scan.at(then), scan.seen(then, t.graph.constant(0), x, channel)
        is_right = view.of_register(t[slide.samples[0]], limit) == view.of_column(column, limit)
        yield every([now.sound, now.stepped, now.lines > scan.above, x == now.index]).implies(
            is_right
        )
        yield from (self._lines.gives(then, channel, x), *self.lately(then, 0))
        yield from view.entering(t, limit)

    @lemma()
    def holds(
        self, t: Clock, slide: Slide, view: View, channel: int, x: Word, limit: Word
    ) -> Steps:
        """Each register of a slide that should hold the column at `x`, or the border, does."""
        scan, then, inside = self.scan, t - (2 + slide.delay), t.graph.constant(0)

        def shows(register: Value, wait: int, outside: Word) -> Word:
            column = scan.seen(then - wait, outside, x, channel)
            return view.of_register(t[register], limit) == view.of_column(column, limit)

        rules = [
            (held & (place == x)).implies(shows(register, wait, inside))
            for (slot, _), register in slide.queue.items()
            for wait, held, place in self._queued(then, slot)
        ]
        for right, register in slide.held.items():
            for wait in range(scan.beside + 1):
                outside, place = scan.source(then, wait, right)
                is_there = scan.shows(then, wait) & (outside | (place == x))
                rules.append(is_there.implies(shows(register, wait, outside)))
        yield scan.at(then).sound.implies(every(rules))
        yield from (
            each(t - 1, slide, view, channel, x, limit) for each in (self.holds, self._enters)
        )
        yield from self.lately(then, scan.beside + 2)
