"""The image filter's input: it measures lines, counts them, and flushes each frame."""

from typing import Any

from amaranth import Const, Module, Mux, Signal, Value

from ...golden.configs.median2d import Median2dConfig
from ..parts.compare import add_with_carry
from ..parts.registers import register, reset_register, wire
from .video import Marks


def follow_raster(m: Module, config: Median2dConfig, i: Any, height: Value) -> tuple[Marks, Value]:
    """Drive `i.ready`, and give each word's marks and its index in the line, as it is transferred.

    A frame's first line sets the length. A line of another length is ended at its `last` or at
    that length, whichever comes first, and the rest of its frame is dropped. So later stages never
    read a place in a line buffer that this frame did not write. The index is wrong for a frame's
    first word, which has no line above it to read.
    """
    ready = Signal(init=1)
    in_frame = Signal()
    making = Signal()  # The words of a line below the frame.
    # What the next word will be, unless it starts a frame.
    at_first = Signal(reset_less=True)
    at_last = Signal(reset_less=True)
    in_top = Signal(reset_less=True)
    index = index_register(config, "read_index")

    m.d.comb += i.ready.eq(ready)
    step = wire(m, i.valid & ready | making, "step")
    fresh = wire(m, ready & i.payload.user, "fresh")
    valid = step & (in_frame | fresh)
    first, top = at_first | fresh, in_top | fresh
    due = Mux(fresh, config.line_words == 1, at_last)
    last = wire(m, due | ready & i.payload.last, "line_ends")

    # A line's last word is foreseen from the index of the word before it.
    one_word = register(m, first, "lines_are_one_word", step & top)
    learning = i.valid & (fresh | in_top & ~i.payload.last)
    last_but_one = register(m, Mux(fresh, 0, index), "last_but_one", learning)
    nearly_full = Mux(fresh, config.line_words == 2, index == max(config.line_words - 2, 0))
    nearly_done = Mux(top, nearly_full, index == last_but_one)
    with m.If(step):
        m.d.sync += [
            index.eq(Mux(last | fresh, ~last, index + 1)),
            at_first.eq(last),
            at_last.eq(Mux(last, Mux(top, first, one_word), nearly_done)),
            in_top.eq(top & ~last),
        ]
    with m.If(valid & ready):
        m.d.sync += in_frame.eq(Mux(i.payload.last, due | top, ~due))

    if config.reach[0]:
        # A word takes three clocks through a line buffer, so shorter lines are followed by a rest.
        # So is the frame's last line, and each one made up, to decide what comes next.
        second = register(m, first & ~last, "at_second", step)
        needs_rest, make_another = first | second, Const(0)
        deciding = Signal()
        if config.flushed_lines:
            new_line = i.valid & ready & (at_first | i.payload.user)
            at_bottom = _at_bottom(m, height, new_line, i.payload.user)
            flushing = Signal()
            made = Signal(range(config.flushed_lines), reset_less=True)
            needs_rest |= at_bottom | making
            make_another = Mux(flushing, made != config.flushed_lines - 1, in_frame & at_bottom)
            with m.If(deciding):
                m.d.sync += [flushing.eq(make_another), made.eq(Mux(flushing, made + 1, 0))]
                m.d.sync += in_frame.eq(in_frame & (make_another | ~flushing))
        rest = valid & last & needs_rest
        m.d.sync += [
            deciding.eq(reset_register(m, rest, "resting")),
            ready.eq(ready & ~rest | deciding & ~make_another),
            making.eq(making & ~at_last | deciding & make_another),
        ]

    start = i.valid & fresh
    return Marks(valid, first, last, start, making, rim=Const(0, config.pixels), cut=start), index


def index_register(config: Median2dConfig, name: str) -> Signal:
    """A register for the index of a word in its line."""
    return Signal(range(max(config.line_words, 2)), name=name, reset_less=True)


def count_words(m: Module, config: Median2dConfig, marks: Marks, name: str) -> Value:
    """The index of each word in its line, one clock after its marks."""
    index = index_register(config, name)
    with m.If(marks.valid):
        m.d.sync += index.eq(Mux(marks.first, 0, index + 1))
    return index


def _at_bottom(m: Module, height: Value, new_line: Value, new_frame: Value) -> Value:
    """Whether this is the frame's last line, from its third clock on."""
    lines_left_n = Signal(len(height), reset_less=True)
    with m.If(new_line):
        # The sum is unused for a new frame. Adding that flag puts it on an input of each bit's
        # carry, so that one look-up table per bit both loads and counts.
        counted = add_with_carry(lines_left_n, new_frame.replicate(len(height)), Const(1))
        m.d.sync += lines_left_n.eq(Mux(new_frame, ~height, counted))
    return register(m, ~lines_left_n == 1, "at_bottom")
