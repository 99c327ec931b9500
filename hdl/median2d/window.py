"""The window's travel along a line, and the left and right borders."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from types import MappingProxyType

import numpy as np
from amaranth import Cat, Const, Module, Mux, Signal, Value

from ...golden.windows import extend
from ..base.stage import Fields, Stage, Transfer
from ..parts.registers import delayed, register, reset_register
from ..parts.select import one_hot_mux, split
from .raster import PixelWord, count_turns, position_fields

OUTSIDE = 1 << 30  # Stands for the constant border's sample. No real position is this large.

#: Where a register of the window loads from. Each position maps to the cases in which it is the
#: source; a case is the number of words that still follow in the line.
Sources = dict[int, list[int]]


@dataclass(frozen=True, eq=False)
class Slide:
    """What `WindowRegisters.slide` took, and the registers that it built."""

    samples: list[Value]
    delay: int
    queue: dict[tuple[int, int], Value] = field(default_factory=dict)  # By slot and pixel.
    held: dict[int, Value] = field(default_factory=dict)  # By position.


class Kernel:
    """What an `ImageWindow` computes: `width` bits a pixel, `latency` clocks behind the window."""

    width: int
    latency: int = 0
    settings: Fields = MappingProxyType({})

    def build(
        self, m: Module, window: "WindowRegisters", columns: list[list[Value]], name: str
    ) -> list[Value]:
        """One channel's result for each pixel of the word, from the word's columns."""
        raise NotImplementedError


class CentrePixel(Kernel):
    """The pixel in the middle of the window."""

    def __init__(self, width: int) -> None:
        self.width = width

    def build(
        self, m: Module, window: "WindowRegisters", columns: list[list[Value]], name: str
    ) -> list[Value]:
        slid = window.slide([column[len(column) // 2] for column in columns], window.fill, 0, name)
        return [slid(window.reach + pixel) for pixel in range(len(columns))]


class EachRow(Kernel):
    """A kernel of one row, applied to every row. Its results are a column again."""

    def __init__(self, kernel: Kernel, rows: int) -> None:
        self._kernel, self.width, self.latency = kernel, kernel.width * rows, kernel.latency

    def build(
        self, m: Module, window: "WindowRegisters", columns: list[list[Value]], name: str
    ) -> list[Value]:
        rows = [
            self._kernel.build(m, window, [[sample] for sample in row], f"{name}_row{y}")
            for y, row in enumerate(zip(*columns, strict=True))
        ]
        return [Cat(column) for column in zip(*rows, strict=True)]


class ImageWindow(Stage):
    """Slides a window along the lines, and gives each kernel's results as the field of its name.

    Takes a column of `data` for each lane, the position fields, and any that travel `beside`.
    Latency is the slowest kernel's plus 2, or plus 1 for a window of one column.
    With a `stride` of 2, even and odd words are images of their own.
    """

    def __init__(
        self,
        word: PixelWord,
        size: tuple[int, int],
        border: str,
        fill: int = 0,
        beside: Fields | None = None,
        stride: int = 1,
        **kernels: Kernel,
    ) -> None:
        self.word, self.border, self.fill = word, border, Const(fill, word.width)
        self._rows, self.reach, self.in_step = size[0], size[1] // 2, size[1] == 1
        self.stride = stride
        self.kernels, self._clocks = kernels, max(each.latency for each in kernels.values())
        sideband = {**position_fields(word.pixels), **(beside or {})}
        lanes = word.pixels * word.channels
        gives = {name: kernel.width * lanes for name, kernel in kernels.items()}
        latency = 1 + (self.reach > 0) + self._clocks
        takes = {**sideband, "data": word.bits * size[0]}
        settings = {n: bits for each in kernels.values() for n, bits in each.settings.items()}
        super().__init__(takes, sideband | gives, latency, settings=settings)

    def build(self, m: Module, i: Transfer) -> Transfer:
        width, _, channels = self.word
        window = self.registers = WindowRegisters(m, self, i)
        data = register(m, i.data, "columns")
        columns = [split(lane, width) for lane in split(data, width * self._rows)]
        results = {}
        for name, kernel in self.kernels.items():
            by_channel = [
                kernel.build(m, window, columns[n::channels], f"{name}_ch{n}")
                for n in range(channels)
            ]
            word = Cat(zip(*by_channel, strict=True))
            results[name] = delayed(m, word, self._clocks - kernel.latency, name)
        return window.ahead.later(m, "beside", 1 + self._clocks, ["new_frame"]).having(**results)


class WindowRegisters:
    """The columns around one word, with no idle clock between lines.

    Words wait in a queue until the columns to their right have arrived. A line that has ended
    drains from the queue by itself, while the next one fills it from behind. As a word leaves the
    queue, the window's registers load that word and the columns to its right from the queue, and
    the columns to its left from each other. Columns beyond a line's ends are copies of columns
    within it, and the model's padding function says which.

    The control signals are made once, a clock ahead of the columns. `slide` delays them to suit
    any data. A position counts the columns of one plane, from the first of the leaving word.
    """

    def __init__(self, m: Module, stage: ImageWindow, i: Transfer) -> None:
        self._m, self._border, self._pixels = m, stage.border, stage.word.pixels
        self.reach, self.fill, reach = stage.reach, stage.fill, stage.reach
        # Under `valid` the outputs move left, so that each line starts in the first lane.
        self._before = 2 * reach - 2 * reach % self._pixels if stage.border == "valid" else reach
        self._after = 2 * reach - self._before
        self._depth = -(-self._after // self._pixels)
        self._stride = stage.stride
        #: The stage's settings, in step with the columns.
        self.settings = {name: register(m, stage.port(name), name) for name in stage.settings}
        self._delayed: dict[tuple[str, int], Value] = {}
        #: For the invariants: the sideband in each slot of the queue, and the data.
        self.queue: list[Transfer] = []
        self.slides: list[Slide] = []
        self._sources = cache(self._find_sources)
        sideband = Transfer(i.valid, **{n: v for n, v in i.fields.items() if n != "data"})
        #: The sideband, one clock before the window's registers hold its word.
        self.ahead = self._follow(sideband) if reach else sideband

    def slide(
        self,
        samples: list[Value],
        outside: Value,
        delay: int,
        name: str,
        change: Callable[[Value], Value] = Value.cast,
    ) -> Callable[[int], Value]:
        """Slide a window along the line.

        It covers one sample for each column of the word, `delay` clocks after the columns. The
        result gives the sample in a column, counted from the first window's left edge. Only the
        registers that it is asked for are built. `outside` is the constant border's sample. Samples
        pass through `change` on their way from the queue into the window.
        """
        m, pixels, stride = self._m, self._pixels, self._stride
        if not self.reach:
            return lambda column: change(samples[column])
        self.slides.append(slide := Slide(samples, delay))
        moves, queue, registers = self._control("moves", delay), slide.queue, slide.held

        def queued(slot: int, pixel: int) -> Value:
            if not slot:
                return samples[pixel]
            if (slot, pixel) not in queue:
                label = f"{name}_queue{slot}_{pixel}"
                queue[slot, pixel] = register(m, queued(slot - 1, pixel), label, moves[slot])
            return queue[slot, pixel]

        @cache
        def source(position: int) -> Value:
            if position == OUTSIDE:
                return outside
            if position < 0:  # Between two words of a plane, one of the other plane leaves.
                label = f"{name}_waiting{-position}"
                return delayed(m, held(position + pixels), stride - 1, label, moves[-1])
            return change(queued((self._depth - position // pixels) * stride, position % pixels))

        def choose(sources: Sources) -> Value:
            following = self._control("following", delay)
            selects = [Cat(following[n] for n in counts).any() for counts in sources.values()]
            return one_hot_mux(selects, [source(position) for position in sources])

        def held(position: int) -> Value:
            if position not in registers:
                usual, at_start = self._sources(position, False), self._sources(position, True)
                bits = len(change(samples[0]))
                label = f"{name}_at{position + self._before}"
                registers[position] = Signal(bits, name=label, reset_less=True)
                value = choose(usual)
                if at_start != usual:
                    value = Mux(self._control("place", delay)[0], choose(at_start), value)
                with m.If(moves[-1]):
                    m.d.sync += registers[position].eq(value)
            return registers[position]

        return lambda column: held(column - self._before)

    def _find_sources(self, position: int, starting: bool) -> Sources:
        sources = defaultdict(list)
        for following in range(self._depth + 1):
            source = position
            if self._border not in ("pass", "valid"):
                start = 0 if starting else -self._before
                line = np.arange(start, (following + 1) * self._pixels)
                padded = extend(line, (self._before + start, self._after), self._border, OUTSIDE)
                source = int(padded[position + self._before])
            sources[source].append(following)
        return sources

    def _control(self, name: str, delay: int) -> Value:
        if (name, delay) not in self._delayed:
            earlier = self._control(name, delay - 1)
            self._delayed[name, delay] = register(self._m, earlier, f"{name}_{delay}")
        return self._delayed[name, delay]

    def _follow(self, i: Transfer) -> Transfer:
        """Queue the flags that travel with each word, and work out when the window moves.

        Slot 0 of the queue is the arriving word.
        """
        m, pixels, stride = self._m, self._pixels, self._stride
        word, moves = i, [i.valid]
        queued = [name for name in i.fields if name not in ("last", "new_frame")]
        ends: list[Value] = []
        draining: Value = Const(0)
        ended = ending = i.valid & i.last
        for slot in range(1, self._depth * stride + 1):
            valid = Signal(name=f"queue{slot}_valid")
            ended = reset_register(m, ended, f"queue{slot}_last")  # No enable: it always moves on.
            # Whether a line has ended in this slot or before it. An OR of them all would be slow.
            draining = reset_register(m, ending | draining, f"queue{slot}_draining")
            if slot == 1:
                ended, ending = (flag | valid & i.new_frame for flag in (ended, ending))
            ends.insert(0, ended)
            moves.append(move := i.valid | i.new_frame | draining)
            with m.If(move):
                m.d.sync += valid.eq(word.valid & moves[-2])
            held = {n: register(m, word.fields[n], f"queue{slot}_{n}", move) for n in queued}
            word = i.having(valid, last=ended, **held)
            self.queue.append(word)
        leaving = word.having(word.valid & moves[-1])

        # One-hot: how many words of its plane go before the leaving one, and how many follow it.
        words_before = -(-self._before // pixels)
        place, plane = count_turns(
            m, words_before + 1, leaving.first, leaving.valid, stride, "place"
        )
        self.at_start = place[0]
        ends = [group.any() for group in split(Cat(ends), stride)]
        nearest_end = [end & ~Cat(ends[:n]).any() for n, end in enumerate([*ends, Const(1)])]
        following = register(m, Cat(nearest_end), "following")
        self._delayed["place", 0], self._delayed["following", 0] = place, following
        self._delayed["moves", 0] = register(m, Cat(moves), "moves")

        o = leaving.later(m, "leaving").having(new_frame=0)
        if self._border == "valid":
            in_top = register(m, leaving.start, "in_top", leaving.valid & leaving.first)
            first = place[-1] & plane[0]
            return o.having(o.valid & ~place[:-1].any(), first=first, start=first & in_top)
        overhangs = [
            Cat(
                *(place[n] for n in range(words_before) if n * pixels + lane < self.reach),
                *(
                    following[n]
                    for n in range(self._depth)
                    if (n + 1) * pixels - lane <= self.reach
                ),
            ).any()
            for lane in range(pixels)
        ]
        return o.having(overhang=o.overhang | Cat(overhangs))
