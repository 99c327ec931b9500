"""Line buffers, and the top and bottom borders."""

from itertools import accumulate, pairwise

from amaranth import Cat, Module, Mux, Signal, Value

from ...golden.configs.median2d import Median2dConfig
from ..parts.memory import Ram
from ..parts.registers import register, reset_register
from .raster import count_words
from .video import Marks, Video, border_sample, one_hot_mux


def stack_lines(m: Module, config: Median2dConfig, video: Video, index: Value) -> Video:
    """Turn each sample into the column of the window that it completes.

    For each place in the line, the memory is a shift register of the samples above it. Borders
    are made as it shifts: the first lines are also written where their images above the frame
    belong, and below the frame an earlier sample comes round again. That holds for any height.
    `index` counts the words in step with the marks.
    """
    reach, width = config.reach[0], config.width
    marks = video.marks.later(m, 1, "lines")
    row, flush_row, gives_output = _count_rows(m, config, video.marks)

    columns = [
        [
            Signal(width, name=f"lane{lane}_age{age}", reset_less=True)
            for age in range(2 * reach + 1)
        ]
        for lane in range(config.lanes)
    ]
    stored = [sample for column in columns for sample in column[:-1]]
    # After the rows' pass, the columns no longer hold the unfiltered pixels.
    keeps_centre = config.border == "pass" and len(config.rankings) > 1
    centres = [
        Signal(len(video.centre), name=f"centre_age{age}", reset_less=True)
        for age in range((reach + 1) * keeps_centre)
    ]
    recalled = iter(_previous_line(m, config, [*stored, *centres[:-1]], index, marks))

    for column, (arriving,) in zip(columns, video.columns, strict=True):
        above = [next(recalled) for _ in column[:-1]]
        shifted = _shift_column(config, arriving, above, row, flush_row, marks.flush)
        m.d.sync += [sample.eq(value) for sample, value in zip(column, shifted, strict=True)]
    m.d.sync += [old.eq(new) for old, new in zip(centres, [video.centre, *recalled], strict=False)]

    return Video(
        marks._replace(
            valid=gives_output,
            start=marks.first & row[-1 if config.border == "valid" else reach],
            rim=marks.rim | (marks.flush | row[reach:-1].any()).replicate(config.pixels),
        ),
        [column[::-1] for column in columns],
        centres[-1] if keeps_centre else Cat(column[reach] for column in columns),
    )


def _count_rows(m: Module, config: Median2dConfig, marks: Marks) -> tuple[Value, Value, Value]:
    """One-hot counts of the first lines and the made-up ones, and whether a word gives output."""
    reach = config.reach[0]
    silent = 2 * reach if config.border == "valid" else reach
    row = Signal(2 * reach + 1, reset_less=True)
    flush_row = Signal(reach, reset_less=True)
    past_top = Signal(reset_less=True)
    gives_output = ~marks.start & (past_top | marks.first & row[silent - 1])
    with m.If(marks.valid & marks.first):
        m.d.sync += [
            row.eq(Mux(marks.start, 1, row << 1)),
            flush_row.eq(Mux(marks.flush, Cat(~flush_row[:-1].any(), flush_row), 0)),
            past_top.eq(gives_output),
        ]
    return row, flush_row, reset_register(m, marks.valid & gives_output, "column_valid")


def _shift_column(
    config: Median2dConfig,
    arriving: Value,
    above: list[Value],
    row: Value,
    flush_row: Value,
    flush: Value,
) -> list[Value]:
    """The next column, newest first, from the one that the line before left."""
    reach, border = config.reach[0], config.border
    if border in ("pass", "valid"):
        return [arriving, *above]
    if border in ("nearest", "constant"):
        below = above[0] if border == "nearest" else border_sample(config)
    else:
        below = one_hot_mux(flush_row, above[border == "mirror" :: 2])
    newest = Mux(flush, below, arriving)

    column = [newest, *above]
    if border != "reflect":  # A mirror needs this for an image of one line.
        filler = border_sample(config) if border == "constant" else arriving
        for age in range(1, reach + 1):
            column[age] = Mux(row[0], filler, column[age])
    if border in ("reflect", "mirror"):
        for age in range(1 + (border == "mirror"), 2 * reach + 1, 2):
            column[age] = Mux(row[age // 2], newest, column[age])
    return column


def _previous_line(
    m: Module, config: Median2dConfig, values: list[Value], index: Value, marks: Marks
) -> list[Value]:
    """What `values` were for the same word of the line before, one clock after `index`."""
    ram = Ram(m, "line_buffer", sum(map(len, values)), config.line_words)
    address = count_words(m, config, marks, "write_index")
    ram.write(address, Cat(values), register(m, marks.valid, "line_write"))
    word, starts = ram.read(index), accumulate(map(len, values), initial=0)
    return [word[start:stop] for start, stop in pairwise(starts)]
