"""Where each word stands in its frame: the fields that say so, and the stage that finds out."""

from types import SimpleNamespace
from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ...golden.configs.median2d import HEIGHT_BITS
from ..base.stage import STROBE, Behind, Fields, Stage, Transfer
from ..parts.compare import add_with_carry
from ..parts.registers import register, reset_register, wire

#: The idle clocks after a line that needs a rest: `resting`, and then `deciding`.
REST_CLOCKS = 2


class PixelWord(NamedTuple):
    """What one transfer holds: the leftmost pixel lowest, and within it the first channel."""

    width: int
    pixels: int = 1
    channels: int = 1

    @property
    def bits(self) -> int:
        return self.width * self.pixels * self.channels


def position_fields(pixels: int) -> Fields:
    """The sideband of every image stage."""
    return {
        "first": 1,  # The first word of a line.
        "last": 1,
        "start": 1,  # The first word of a frame.
        "flush": 1,  # In a line that was made up, after the frame's last.
        "overhang": pixels,  # A bit for each pixel whose window reaches beyond the image.
        "new_frame": STROBE,  # A frame enters, so a line that is still open has ended.
    }


class Raster(Stage):
    """Measures and counts the lines, and makes up those that flush each frame.

    A frame's first line sets the length. A line of another length is ended at its `last` or at
    that length, whichever comes first, and the rest of its frame is dropped. So later stages never
    read a place in a line buffer that this frame did not write.

    Takes `data`, `last` and `start`. Adds the position fields and the word's `index` in its line,
    which is wrong for a frame's first word. The setting `height` is read only with that word.
    """

    in_step = False

    def __init__(
        self, bits: int, pixels: int, line_words: int, flushed_lines: int, rests: bool
    ) -> None:
        """Line buffers need `rests`: idle clocks after lines that are too short for them."""
        self._line_words, self._flushed_lines, self._rests = line_words, flushed_lines, rests
        takes = {"data": bits, "last": 1, "start": 1}
        gives = {"data": bits, **position_fields(pixels), "index": index_bits(line_words)}
        super().__init__(takes, gives, 0, settings={"height": HEIGHT_BITS}, stalls=True)

    def longest_wait(self, behind: Behind) -> int:
        # A rest follows the frame's last line, and each of the lines that are made up below it.
        made = self._flushed_lines * (self._line_words + REST_CLOCKS)
        return (REST_CLOCKS + made) * self._rests

    def build(self, m: Module, i: Transfer) -> Transfer:
        longest, flushed_lines = self._line_words, self._flushed_lines
        ready = Signal(init=1)
        in_frame = Signal()
        making = Signal()  # High while the stage makes up the words of a line below the frame.
        # Where the next word stands, unless it starts a frame: first in its line, last in its
        # line, in the top line.
        at_first = Signal(reset_less=True)
        at_last = Signal(reset_less=True)
        in_top = Signal(reset_less=True)
        index = Signal(index_bits(longest), name="read_index", reset_less=True)

        m.d.comb += self.i.ready.eq(ready)
        step = wire(m, i.valid & ready | making, "step")
        starting = wire(m, ready & i.start, "starting")
        valid = step & (in_frame | starting)
        first, top = at_first | starting, in_top | starting
        due = Mux(starting, longest == 1, at_last)
        last = wire(m, due | ready & i.last, "line_ends")

        # `at_last` is worked out a word early, from the index of the line's last word but one.
        one_word = register(m, first, "lines_are_one_word", step & top)
        measuring = i.valid & (starting | in_top & ~i.last)
        last_but_one = register(m, Mux(starting, 0, index), "last_but_one", measuring)
        nearly_full = Mux(starting, longest == 2, index == max(longest - 2, 0))
        nearly_done = Mux(top, nearly_full, index == last_but_one)
        with m.If(step):
            m.d.sync += [
                index.eq(Mux(last | starting, ~last, index + 1)),
                at_first.eq(last),
                at_last.eq(Mux(last, Mux(top, first, one_word), nearly_done)),
                in_top.eq(top & ~last),
            ]
        with m.If(valid & ready):
            m.d.sync += in_frame.eq(Mux(i.last, due | top, ~due))

        #: For the invariants.
        self.registers = named = SimpleNamespace(ready=ready, in_frame=in_frame, making=making)
        named.at_first, named.at_last, named.in_top, named.index = at_first, at_last, in_top, index
        named.one_word, named.last_but_one = one_word, last_but_one
        if self._rests:
            # A word takes three clocks through a line buffer, so a rest follows shorter lines.
            # A rest also follows the frame's last line and each made-up line: it gives the time
            # to decide whether to make up another.
            second = register(m, first & ~last, "at_second", step)
            needs_rest: Value = first | second
            make_another: Value = Const(0)
            deciding = Signal()
            if flushed_lines:
                new_line = i.valid & ready & (at_first | i.start)
                named.lines_left_n = lines_left(m, self.port("height"), new_line, i.start)
                bottom = at_bottom(m, named.lines_left_n)
                flushing = Signal()
                made = Signal(range(flushed_lines), reset_less=True)
                named.bottom, named.flushing, named.made = bottom, flushing, made
                needs_rest |= bottom | making
                make_another = Mux(flushing, made != flushed_lines - 1, in_frame & bottom)
                with m.If(deciding):
                    m.d.sync += [flushing.eq(make_another), made.eq(Mux(flushing, made + 1, 0))]
                    m.d.sync += in_frame.eq(in_frame & (make_another | ~flushing))
            rest = valid & last & needs_rest
            resting = reset_register(m, rest, "resting")
            named.second, named.resting, named.deciding = second, resting, deciding
            m.d.sync += [
                deciding.eq(resting),
                ready.eq(ready & ~rest | deciding & ~make_another),
                making.eq(making & ~at_last | deciding & make_another),
            ]

        start = i.valid & starting
        o = i.having(valid, first=first, last=last, start=start, new_frame=start)
        return o.having(flush=making, overhang=0, index=index)


def lines_left(m: Module, height: Value, new_line: Value, new_frame: Value) -> Value:
    """How many lines the frame still has, this one included. The count is stored inverted."""
    lines_left_n = Signal(HEIGHT_BITS, reset_less=True)
    with m.If(new_line):
        # Adding `new_frame` changes no result, since the sum is unused when it is high. But the
        # flag then shares an input with the adder, so one look-up table per bit loads and counts.
        counted = add_with_carry(lines_left_n, new_frame.replicate(HEIGHT_BITS), Const(1))
        m.d.sync += lines_left_n.eq(Mux(new_frame, ~height, counted))
    return lines_left_n


def at_bottom(m: Module, lines_left_n: Value) -> Value:
    """Whether this is the frame's last line, from its third clock on."""
    return register(m, ~lines_left_n == 1, "at_bottom")


def count_turns(
    m: Module, length: int, restart: Value, step: Value, stride: int, name: str
) -> tuple[Value, Value]:
    """A one-hot count of lines or words within their plane, and which of `stride` planes it is.

    Both change in the clock after a `step`. After `length` counts, all bits of the count are 0.
    """
    count = Signal(length, name=name, reset_less=True)
    odd = Signal(name=f"{name}_odd", reset_less=True)
    plane = Cat(~odd, odd) if stride == 2 else Const(1)
    with m.If(step):
        m.d.sync += count.eq(Mux(restart, 1, Mux(plane[-1], count << 1, count)))
        m.d.sync += odd.eq(~restart & ~odd)
    return count, plane


def index_bits(line_words: int) -> int:
    return max(line_words - 1, 1).bit_length()
