"""The window's travel along a line, and the left and right borders."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache

import numpy as np
from amaranth import Cat, Const, Module, Mux, Signal, Value

from ...golden.configs.median2d import Median2dConfig
from ...golden.windows import extend
from ..parts.registers import delayed
from .video import Marks, one_hot_mux

OUTSIDE = 1 << 30  # The position of the constant border.

#: For each position that a column may be copied from, the counts of following words at which it is.
Sources = dict[int, list[int]]


class Window:
    """The columns around one word, with no idle clock between lines.

    Words wait in a queue until the columns to their right have arrived. A line that has ended
    drains from the queue by itself, while the next one fills it from behind. As a word leaves, the
    window's registers load it and what follows it from the queue, and what went before it from
    each other. Columns beyond the line's ends are copies; the model's own padding says of which.

    This class is the control, which `slide` applies to any data at any delay. Positions count
    columns from the first of the leaving word.
    """

    def __init__(self, m: Module, config: Median2dConfig, marks: Marks, reach: int) -> None:
        self.m, self.config, self.reach = m, config, reach
        pixels = config.pixels
        # Under `valid` the outputs move left, so that each line starts in the first lane.
        self.before = 2 * reach // pixels * pixels if config.border == "valid" else reach
        self.after = 2 * reach - self.before
        self.depth = -(-self.after // pixels)
        self._delayed: dict[tuple[str, int], Value] = {}
        self._sources = cache(self._find_sources)
        #: One clock ahead of the window.
        self.marks = self._follow(marks) if reach else marks

    def slide(
        self, samples: list[Value], outside: Value, delay: int, name: str
    ) -> Callable[[int], Value]:
        """The window over one sample per column of the word, `delay` clocks after the columns.

        The result gives the sample in a column, counted from the first window's left edge. Only
        the registers that it is asked for are built. `outside` is the constant border's sample.
        """
        m, pixels = self.m, self.config.pixels
        if not self.reach:
            return samples.__getitem__
        queue = dict(enumerate(samples, self.depth * pixels))
        registers: dict[int, Value] = {}

        def source(position: int) -> Value:
            if position == OUTSIDE:
                return outside
            if position < 0:
                return register(position + pixels)
            if position not in queue:
                queue[position] = Signal(len(outside), name=f"{name}_q{position}", reset_less=True)
                earlier = source(position + pixels)
                with m.If(self._control("moves", delay)[self.depth - position // pixels]):
                    m.d.sync += queue[position].eq(earlier)
            return queue[position]

        def choose(sources: Sources) -> Value:
            following = self._control("following", delay)
            selects = [Cat(following[n] for n in counts).any() for counts in sources.values()]
            return one_hot_mux(selects, [source(position) for position in sources])

        def register(position: int) -> Value:
            if position not in registers:
                label = f"{name}_at{position + self.before}"
                registers[position] = Signal(len(outside), name=label, reset_less=True)
                usual, at_start = self._sources(position, False), self._sources(position, True)
                value = choose(usual)
                if at_start != usual:
                    value = Mux(self._control("place", delay)[0], choose(at_start), value)
                with m.If(self._control("moves", delay)[self.depth]):
                    m.d.sync += registers[position].eq(value)
            return registers[position]

        return lambda column: register(column - self.before)

    def _find_sources(self, position: int, starting: bool) -> Sources:
        border, sources = self.config.border, defaultdict(list)
        for following in range(self.depth + 1):
            source = position
            if border not in ("pass", "valid"):
                start = 0 if starting else -self.before
                line = np.arange(start, (following + 1) * self.config.pixels)
                padded = extend(line, (self.before + start, self.after), border, OUTSIDE)
                source = int(padded[position + self.before])
            sources[source].append(following)
        return sources

    def _control(self, name: str, delay: int) -> Value:
        if (name, delay) not in self._delayed:
            earlier = self._control(name, delay - 1)
            self._delayed[name, delay] = delayed(self.m, earlier, 1, name=f"window_{name}_{delay}")
        return self._delayed[name, delay]

    def _follow(self, arriving: Marks) -> Marks:
        """Queue the marks, and register the controls. Stage 0 is the arriving word."""
        m, pixels = self.m, self.config.pixels
        word, moves, move = arriving, [arriving.valid], arriving.valid | arriving.cut
        ends: list[Value] = []
        ended = arriving.valid & arriving.last
        for stage in range(1, self.depth + 1):
            valid, last = Signal(name=f"queue{stage}_valid"), Signal(name=f"queue{stage}_last")
            m.d.sync += last.eq(ended)  # A line's last word never waits.
            ended = last | valid & arriving.cut if stage == 1 else last
            ends.insert(0, ended)
            moves.append(move := move | last)
            held = {
                field: Signal.like(
                    getattr(word, field), name=f"queue{stage}_{field}", reset_less=True
                )
                for field in ("first", "start", "flush", "rim")
            }
            with m.If(moves[stage]):
                m.d.sync += valid.eq(word.valid & moves[stage - 1])
                m.d.sync += [mark.eq(getattr(word, field)) for field, mark in held.items()]
            word = word._replace(valid=valid, last=ended, **held)
        leaving = word._replace(valid=word.valid & moves[-1], cut=Const(0))

        # One-hot: how many words of the line went before the leaving one, and how many follow it.
        words_before = -(-self.before // pixels)
        place = Signal(words_before + 1, name="window_place", reset_less=True)
        with m.If(leaving.valid):
            m.d.sync += place.eq(Mux(leaving.first, 1, place << 1))
        nearest_end = [end & ~Cat(ends[:n]).any() for n, end in enumerate([*ends, Const(1)])]
        following = delayed(m, Cat(nearest_end), 1, name="window_following")
        self._delayed["place", 0], self._delayed["following", 0] = place, following
        self._delayed["moves", 0] = delayed(m, Cat(moves), 1, name="window_moves")

        marks = leaving.later(m, 1, "window")
        if self.config.border == "valid":
            in_top = Signal(name="window_in_top", reset_less=True)
            with m.If(leaving.valid & leaving.first):
                m.d.sync += in_top.eq(leaving.start)
            valid = marks.valid & ~place[:-1].any()
            return marks._replace(valid=valid, first=place[-1], start=place[-1] & in_top)
        overhangs = [
            Cat(
                *(place[n] for n in range(words_before) if n * pixels + lane < self.reach),
                *(following[n] for n in range(self.depth) if (n + 1) * pixels - lane <= self.reach),
            ).any()
            for lane in range(pixels)
        ]
        return marks._replace(rim=marks.rim | Cat(overhangs))
