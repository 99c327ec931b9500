"""The cells of a text table's chosen columns, once its layout is known."""

import dataclasses
import re
from collections.abc import Callable, Iterator

from .layout import WHOLE_LINE, Layout, cells_of, is_blank, split_lines
from .lines import STRETCH_CHARACTERS, Line, Stretch, tidied
from .numbers import DAMAGED, Cells
from .recording import check_count
from .source import Source
from .table import Block

_STARTS_WITH_LETTER = re.compile(r"\n[ \t]*+[^\W\d]")
_TOTAL = re.compile(r"(?:grand )?totals?:?|sum:?|mean:?|average:?", re.IGNORECASE)


def load_columns(
    source: Source,
    layout: Layout,
    picked: list[int],
    parse: Callable[[Cells], Block],
    headers: "re.Pattern[str] | None" = None,
) -> Block:
    """The columns side by side. Lines that match `headers` are skipped."""

    def read() -> Iterator[Stretch]:
        count = 0
        for numbers, cells in _cells(source, layout, picked, headers):
            check_count(source.path, count := count + len(cells))
            yield numbers if len(picked) == 1 else [n for n in numbers for _ in picked], cells

    block = parse(read).reshaped(-1, len(picked))
    return dataclasses.replace(block, skipped=source.text.count - len(block.values))


def _cells(
    source: Source, layout: Layout, picked: list[int], headers: "re.Pattern[str] | None"
) -> Iterator[Stretch]:
    """Each row's line number, and the rows' cells one after the other."""
    last = Line(0, "")  # The first cell of the latest row, which may say `Total`.
    for numbers, lines in source.text.rows(layout.first_line):
        is_last = sum(map(len, lines)) < STRETCH_CHARACTERS  # It may end in a row of totals.
        if "\n" in lines:
            numbers = [number for number, line in zip(numbers, lines, strict=True) if line != "\n"]
            lines = [line for line in lines if line != "\n"]
        if not is_last and (cells := _regular_cells(lines, layout, picked, bool(headers))):
            yield numbers, cells
            continue
        kept, cells = [], []
        for number, raw in zip(numbers, lines, strict=True):
            line = layout.without_comment(tidied(raw))
            if is_blank(line) or (headers and headers.match(line)):
                continue
            row = cells_of(line, layout.delimiter)
            if fault := layout.fault_of(row):
                row = [DAMAGED + fault] * len(layout.names)
            if row or len(layout.names) == 1:
                kept.append(number)
                last = Line(number, "".join(row[:1]))
                cells += [row[index] if index < len(row) else "" for index in picked]
        if kept:
            yield kept, cells
    if _TOTAL.fullmatch(last.text):
        source.warn(f"{last.text!r} is read as data, but could be a row of totals", last.number)


def _regular_cells(
    lines: list[str], layout: Layout, picked: list[int], has_headers: bool
) -> list[str] | None:
    """The picked cells, the quick way. None if there is a comment, gap, stray or ragged line."""
    block, width = "".join(["\n", *lines]), len(layout.names)
    if any(mark in block for mark in ("#", "%", "//", "[", "\ufeff", "\x1a", "\0")):
        return None
    if layout.delimiter == WHOLE_LINE:
        cells = [line.strip(' \t\n,;"') for line in lines for _ in picked]
    else:
        if (layout.starts_with_values or has_headers) and _STARTS_WITH_LETTER.search(block):
            return None
        rows = split_lines(lines, layout.delimiter)
        lengths = set(map(len, rows))
        trailing_delimiter = lengths == {width + 1} and not any(row[-1].strip() for row in rows)
        is_even = len(lengths) == 1 and max(picked) < min(lengths) <= width
        if not (trailing_delimiter or (is_even and not layout.fault_of(rows[0]))):
            return None
        cells = [row[index].strip() for row in rows for index in picked]
    return cells if all(cells) else None
