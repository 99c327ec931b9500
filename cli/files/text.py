"""Text files, read a stretch at a time so that memory holds little but the samples."""

import codecs
import csv
import functools
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, TextIO

from ...golden.errors import Refusal
from ...host.progress import progress
from .columns import choose_column
from .layout import (
    SPACES,
    WHOLE_LINE,
    Layout,
    Line,
    cells_of,
    find_layout,
    is_blank,
    split_lines,
    without_comment,
)
from .numbers import Cells, kind_of, parse_column
from .recording import Recording, channel_index, check_count

HEAD_LINES = 1000
STRETCH_CHARACTERS = 1 << 16

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # Before UTF-16, whose mark it starts with.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path, stream: BinaryIO, column: str | None, decimal: str | None) -> Recording:
    """One column of a table, or all the values of a single row."""
    encoding = _encoding(path, stream)
    _check_line_count(path, stream)
    text = io.TextIOWrapper(stream, encoding, errors="replace")
    try:
        return _read_table(path, text, column, decimal)
    except csv.Error as error:
        raise Refusal(f"cannot read {path} as CSV ({error}): check its quotes") from error
    finally:
        text.detach()


def _read_table(path: Path, text: TextIO, column: str | None, decimal: str | None) -> Recording:
    layout = find_layout(_head(text), decimal)
    if layout is None:
        raise Refusal(
            f"{path} has no plain numbers in its first {HEAD_LINES:,} lines: "
            "give a table of numbers, without units in the cells"
        )
    if len(layout.rows) == 1 and not layout.has_header and layout.delimiter != WHOLE_LINE:
        channel_index(path, column or "0", [""])
        name, read = "", functools.partial(_row_cells, path, text, layout)
    else:
        index = choose_column(path, layout, column)
        name, read = (
            layout.names[index],
            functools.partial(_column_cells, path, text, layout, index),
        )
    likely = {";": "comma"}.get(layout.delimiter)
    return Recording(parse_column(path, read, decimal, likely), name or "value")


def _encoding(path: Path, stream: BinaryIO) -> str:
    start = stream.read(STRETCH_CHARACTERS)
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    if b"\0" in start.rstrip(b"\0") or start[1:] == b"\0":
        for encoding in ("utf-16-le", "utf-16-be"):
            decoded = start.decode(encoding, "replace")
            if len(re.findall(r"[ -~\s]", decoded, re.ASCII)) > 0.8 * len(decoded):
                return encoding
        raise Refusal(f"{path} is binary, in no format that we know: save it as CSV, .npy or WAV")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def _check_line_count(path: Path, stream: BinaryIO) -> None:
    stream.seek(0)
    lines = 0
    while block := stream.read(1 << 22):
        lines += block.count(b"\n")
        check_count(path, max(1, lines - HEAD_LINES))
    stream.seek(0)


def _head(text: TextIO) -> list[Line]:
    """The first lines that are not blank, each cut to a length that is quick to judge."""
    head: list[Line] = []
    budget = 16 * STRETCH_CHARACTERS
    for number in itertools.count(1):
        line = rest = text.readline(STRETCH_CHARACTERS)
        while len(rest) == STRETCH_CHARACTERS and not rest.endswith("\n"):
            rest = text.readline(STRETCH_CHARACTERS)
        if line.strip():
            head.append(Line(number, _tidied(line)))
            budget -= len(line)
        if not line or len(head) == HEAD_LINES or budget < 0:
            break
    return head


def _tidied(text: str) -> str:
    """Without the marks that old and concatenated files carry, or the brackets of a list."""
    text = text.replace("\ufeff", "").replace("\x1a", "").replace("\0", "")
    bare = text.strip()
    is_list = bare[:1] in ("[", "{") and bare[1:].lstrip(" -")[:1].isdigit()
    return bare[1:].rstrip("]};") if is_list else text


def _skip_to_data(text: TextIO, layout: Layout) -> None:
    text.seek(0)
    for _ in range(layout.first_line - 1):
        text.readline()


def _stretches(text: TextIO) -> Iterator[list[str]]:
    """The remaining lines, some at a time."""
    start = text.buffer.tell()
    size = text.buffer.seek(0, io.SEEK_END)
    text.buffer.seek(start)
    with progress(size >> 10, "reading", "KiB") as bar:
        while lines := text.readlines(STRETCH_CHARACTERS):
            bar.update((text.buffer.tell() >> 10) - bar.n)
            yield lines


def _column_cells(path: Path, text: TextIO, layout: Layout, index: int) -> Iterator[Cells]:
    _skip_to_data(text, layout)
    first = layout.first_line
    for lines in _stretches(text):
        numbers: Sequence[int] = range(first, first + len(lines))
        first += len(lines)
        is_last = sum(map(len, lines)) < STRETCH_CHARACTERS  # It may end in a row of totals.
        if "\n" in lines:
            numbers = [number for number, line in zip(numbers, lines, strict=True) if line != "\n"]
            lines = [line for line in lines if line != "\n"]
        if not is_last and (cells := _regular_cells(lines, layout, index)):
            yield numbers, cells
            continue
        found = {}
        for number, raw in zip(numbers, lines, strict=True):
            if not is_blank(line := without_comment(_tidied(raw))):
                row = cells_of(line, layout.delimiter)
                if fault := _fault_of(row, layout):
                    raise Refusal(f"{path}, line {number}: {fault}, or remove the line")
                if row or len(layout.names) == 1:
                    found[number] = row[index] if index < len(row) else ""
        if found:
            yield list(found), list(found.values())


def _fault_of(row: list[str], layout: Layout) -> str | None:
    width = len(layout.names)
    if len(row) > width or (layout.delimiter == SPACES and len(row) < width):
        return f"it has {len(row)} cell(s) where the table has {width}; fill any gap"
    if row and row[0][:1].isalpha() and layout.starts_with_values and kind_of(row[0]) == "text":
        return f"{row[0][:40]!r} is not a number; correct it"
    return None


def _regular_cells(lines: list[str], layout: Layout, index: int) -> list[str] | None:
    """The quick way, for a stretch with no comment, gap or ragged row."""
    block, width = "".join(lines), len(layout.names)
    if any(mark in block for mark in ("#", "%", "//", "[", "\ufeff", "\x1a", "\0")):
        return None
    if layout.delimiter == WHOLE_LINE:
        cells = [line.strip(' \t\n,;"') for line in lines]
    else:
        rows = split_lines(lines, layout.delimiter)
        lengths = set(map(len, rows))
        trailing_delimiter = lengths == {width + 1} and not any(row[-1].strip() for row in rows)
        if lengths != {width} and not trailing_delimiter:
            return None
        cells = [row[index].strip() for row in rows]
    return cells if all(cells) else None


def _row_cells(path: Path, text: TextIO, layout: Layout) -> Iterator[Cells]:
    _skip_to_data(text, layout)
    line = without_comment(_tidied(text.readline())).strip().rstrip(layout.delimiter)
    check_count(path, line.count(layout.delimiter) + 1)
    start = 0
    if kind_of(layout.rows[0][0]) == "text" and layout.rows[0][0][0].isalpha():  # The row's label.
        start = line.find(layout.delimiter) + 1
    while start < len(line):
        end = line.find(layout.delimiter, start + STRETCH_CHARACTERS) % (len(line) + 1)
        if cells := split_lines([line[start:end]], layout.delimiter)[0]:
            yield [layout.first_line] * len(cells), cells
        start = end + 1
