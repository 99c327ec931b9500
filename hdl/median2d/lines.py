"""Line buffers, and the top and bottom borders."""

from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..base.stage import Fields, Stage, Transfer
from ..parts.memory import Ram
from ..parts.registers import register
from ..parts.select import one_hot_mux, split
from .raster import PixelWord, count_turns, index_bits, position_fields


class _Edge(NamedTuple):
    """How a border makes the rows above and below the image."""

    #: The image's first line also fills the rows above it.
    fills_top: bool = True
    #: Those rows, and the ones below the image, hold the constant, and not the nearest line.
    constant: bool = False
    #: If the image is folded over: 0 to repeat the outermost line, and 1 to skip it.
    fold: int | None = None


#: `pass` and `valid` use no window that overhangs. `mirror` needs its top filled only in an image
#: of one line.
_EDGES = {
    "nearest": _Edge(),
    "reflect": _Edge(fills_top=False, fold=0),
    "mirror": _Edge(fold=1),
    "constant": _Edge(constant=True),
    "pass": None,
    "valid": None,
}


class LineBuffers(Stage):
    """Turns each sample into the column of the window that it completes.

    For each place in the line, the memory holds the samples above it, and shifts them up by one
    with each line. The top border is made by also writing the first lines where their copies above
    the frame belong. The bottom border is made by shifting in a stored sample again, in the lines
    that `Raster` makes up. That is right for frames of any height.

    `data` becomes a column for each lane, top first; it comes after 1 clock, and is unregistered.
    Words that have passed a window have lost their `index`: without `indexed` the stage counts them
    itself. With `keeps_centre`, the field `centre` is delayed to the column's middle line.
    With a `stride` of 2, even and odd lines are images of their own, and swap places in memory.
    """

    in_step = False

    def __init__(
        self,
        word: PixelWord,
        rows: int,
        line_words: int,
        border: str,
        fill: int = 0,
        beside: Fields | None = None,
        *,
        stride: int = 1,
        indexed: bool = True,
        keeps_centre: bool = False,
    ) -> None:
        self._word, self._reach, self._line_words = word, rows // 2, line_words
        self._border, self._fill, self._stride = border, Const(fill, word.width), stride
        centre = {"centre": word.bits} if keeps_centre else {}
        index = {"index": index_bits(line_words)} if indexed else {}
        both = {**position_fields(word.pixels), **(beside or {}), **centre}
        super().__init__({**both, **index, "data": word.bits}, both | {"data": word.bits * rows}, 1)

    def build(self, m: Module, i: Transfer) -> Transfer:
        reach, width = self._reach, self._word.width
        o = count_rows(m, i, reach, self._border, self._stride)
        column_bits, centre = 2 * reach * self._word.bits, o.fields.get("centre", Const(0, 0))
        bits = column_bits + reach * len(centre)
        ram = Ram(m, "line_buffer", bits * self._stride, self._line_words)
        word = ram.read(i.index if "index" in self.takes else self._next_index(m, i))
        recalled, other_plane = word[:bits], word[bits:]
        lanes = zip(split(o.data, width), split(recalled, 2 * reach * width), strict=False)
        columns = [self._shift(arriving, split(above, width), o) for arriving, above in lanes]
        centres = Cat(centre, recalled[column_bits:])
        stored = Cat(*(column[:-1] for column in columns), centres[: reach * len(centre)])
        index = Signal(index_bits(self._line_words), name="write_index", reset_less=True)
        with m.If(o.valid):
            m.d.sync += index.eq(Mux(o.first, 0, index + 1))
        stored = register(m, Cat(other_plane, stored), "stored")
        self.counted, self.recalled, self.write_index = o, recalled, index  # For the invariants.
        ram.write(index, stored, register(m, o.valid, "line_write"))
        data = Cat(column[::-1] for column in columns)
        return o.having(o.keep, data=data, centre=centres[reach * len(centre) :])

    def _next_index(self, m: Module, i: Transfer) -> Value:
        """Each word's place in its line, counted from the `last` of the line before."""
        index = Signal(index_bits(self._line_words), name="read_index", reset_less=True)
        with m.If(i.valid):
            m.d.sync += index.eq(Mux(i.last, 0, index + 1))
        return index

    def _shift(self, arriving: Value, above: list[Value], at: Transfer) -> list[Value]:
        """The new column, newest sample first: the arriving one on the stored ones `above`."""
        reach, edge = self._reach, _EDGES[self._border]
        if edge is None:
            return [arriving, *above]
        if edge.fold is None:
            below = self._fill if edge.constant else above[0]
        else:
            below = one_hot_mux(at.flush_row, above[edge.fold :: 2])
        column = [Mux(at.flush, below, arriving), *above]
        if edge.fills_top:
            filler = self._fill if edge.constant else arriving
            for age in range(1, reach + 1):
                column[age] = Mux(at.row[0], filler, column[age])
        if edge.fold is not None:
            for age in range(1 + edge.fold, 2 * reach + 1, 2):
                column[age] = Mux(at.row[age // 2], column[0], column[age])
        return column


def count_rows(m: Module, i: Transfer, reach: int, border: str, stride: int = 1) -> Transfer:
    """Count the lines at the top and the bottom of the frame.

    The result is `i` a clock later, with `start` and `overhang` now those of the window that it
    completes. The strobe `keep` is low in a frame's first lines, which complete no window. `row` is
    a one-hot count of the first lines, and `flush_row` one of the lines that are made up below the
    frame.
    """
    silent = 2 * reach if border == "valid" else reach
    new_line = i.valid & i.first
    row, plane = count_turns(m, 2 * reach + 1, i.start, new_line, stride, "row")
    flushing = register(m, i.flush, "flushing", new_line)
    flush_row, _ = count_turns(m, reach, ~flushing, new_line, stride, "flush_row")
    past_top = Signal(reset_less=True)
    gives_output = ~i.start & (past_top | i.first & row[silent - 1] & plane[-1])
    with m.If(new_line):
        m.d.sync += past_top.eq(gives_output)
    o = i.having(keep=i.valid & gives_output).later(m, "counted", 1, ["keep", "new_frame"])
    overhang = o.overhang | (o.flush | row[reach:-1].any()).replicate(len(o.overhang))
    start = o.first & row[silent] & plane[0]
    o = o.having(past_top=past_top, flushing=flushing)  # For the invariants.
    return o.having(row=row, flush_row=flush_row, start=start, overhang=overhang)
