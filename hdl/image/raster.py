"""The image filter's input: it measures lines, counts them, and flushes each frame."""

from typing import Any

from amaranth import Const, Module, Mux, Signal, Value

from ...golden.configs.median2d import Median2dConfig
from ..parts.pipeline import wire
from .video import Marks


def follow_raster(m: Module, config: Median2dConfig, i: Any, height: Value) -> tuple[Marks, Value]:
    """Drive `i.ready`, and give each word's marks and its index in the line, one clock later.

    A frame's first line sets the length. A line of another length is ended at its `last` or at
    that length, whichever comes first, and the rest of its frame is dropped. So later stages never
    read a place in a line buffer that this frame did not write.
    """
    ready = Signal(init=1)
    in_frame = Signal()
    making = Signal()  # Words of a line below the frame.
    # What is expected of the next word, unless it starts a frame.
    at_first = Signal(reset_less=True)
    at_second = Signal(reset_less=True)
    at_last = Signal(reset_less=True)
    in_top = Signal(reset_less=True)

    m.d.comb += i.ready.eq(ready)
    step = wire(m, i.valid & ready & (in_frame | i.payload.user) | making, "step")
    fresh = wire(m, ready & i.payload.user, "fresh")
    first, second, top = at_first | fresh, at_second & ~fresh, in_top | fresh
    due = Mux(fresh, config.line_words == 1, at_last)
    last = wire(m, due | ready & i.payload.last, "line_ends")
    index = count_words(m, config, step, first, "read_index")

    # `index` is that of the word before, so two below the last word's when `at_last` is decided.
    one_word = Signal(reset_less=True)
    two_words = Signal(reset_less=True)
    third_last = Signal.like(index)
    with m.If(step & top):
        m.d.sync += [one_word.eq(first), two_words.eq(second)]
    with m.If(i.valid & in_top & ~i.payload.last):
        m.d.sync += third_last.eq(index)
    longest = config.line_words
    nearly_full = Mux(first, longest == 2, index == max(longest - 3, 0))
    nearly_done = Mux(first, two_words, index == third_last)
    with m.If(step):
        m.d.sync += [
            at_first.eq(last),
            at_second.eq(first & ~last),
            at_last.eq(Mux(last, Mux(top, first, one_word), Mux(top, nearly_full, nearly_done))),
            in_top.eq(top & ~last),
        ]
        with m.If(ready):
            m.d.sync += in_frame.eq(Mux(i.payload.last, due | top, ~due))

    if config.reach[0]:
        # A word takes three clocks through a line buffer, so shorter lines are followed by a rest.
        # So is the frame's last line, and each one made up, to decide what comes next.
        resting = Signal()
        deciding = Signal()
        pause, make_another = first | second, Const(0)
        if config.flushed_lines:
            at_bottom, flushed = _count_lines(m, config, height, step & first, fresh)
            flushing = Signal()
            pause = pause | at_bottom | making
            make_another = Mux(flushing, ~flushed, in_frame & at_bottom)
            with m.If(deciding):
                m.d.sync += [flushing.eq(make_another), in_frame.eq(in_frame & ~flushing)]
        m.d.sync += [resting.eq(step & last & pause), deciding.eq(resting)]
        with m.If(step & last & pause):
            m.d.sync += [ready.eq(0), making.eq(0)]
        with m.Elif(deciding):
            m.d.sync += [ready.eq(~make_another), making.eq(make_another)]

    start = i.valid & fresh
    marks = Marks(step, first, last, start, making, rim=Const(0, config.pixels), cut=start)
    return marks.later(m, 1, "raster"), index


def count_words(m: Module, config: Median2dConfig, valid: Value, first: Value, name: str) -> Value:
    """The index of each word in its line, one clock later."""
    index = Signal(range(max(config.line_words, 2)), name=name, reset_less=True)
    with m.If(valid):
        m.d.sync += index.eq(Mux(first, 0, index + 1))
    return index


def _count_lines(
    m: Module, config: Median2dConfig, height: Value, new_line: Value, new_frame: Value
) -> tuple[Value, Value]:
    """Whether this is the frame's last line, and the last to make up, from its third clock on."""
    lines_left = Signal(len(height), reset_less=True)
    counting = ~new_frame
    with m.If(new_line):
        # Adding `counting` in every bit lets one look-up table per bit both load and count.
        less_one = lines_left + counting.replicate(len(height))
        m.d.sync += lines_left.eq(Mux(counting, less_one, height))
    at_bottom = Signal(reset_less=True)
    m.d.sync += at_bottom.eq(lines_left == 1)
    bits = (config.flushed_lines - 1).bit_length()
    return at_bottom, lines_left[:bits] == (1 - config.flushed_lines) % (1 << bits)
