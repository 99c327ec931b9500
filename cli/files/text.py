"""Text in no format of its own: a table whose layout has to be found, or a single row."""

import dataclasses
import functools
import re
from collections.abc import Iterator

from ...golden.errors import Refusal
from .columns import find_signals, names_an_axis
from .layout import (
    CONVERTER_NAME,
    WHOLE_LINE,
    Layout,
    cells_of,
    find_layout,
    split_lines,
    without_comment,
)
from .lines import HEAD_LINES, STRETCH_CHARACTERS, Stretch, tidied
from .numbers import kind_of
from .recording import check_count
from .rows import load_columns
from .source import Source
from .table import Block, Table
from .words import RADIX_ADVICE, is_hex, parse_cells

_SETTING_NAME = re.compile(
    r"rate|freq|^fs$|points|samples|length|interval|period|gain|offset|scale", re.IGNORECASE
)


def read_text(source: Source) -> Table:
    """The columns of a table, or all the values of a single row."""
    head = source.text.head
    layout = find_layout(head, source.options)
    last_words = re.split(r"[\s,;|]+", head[-1].text) if head else []
    hex_advice = f"; for hex words, {RADIX_ADVICE}" * any(map(is_hex, last_words))
    if layout is None:
        raise Refusal(
            f"{source.path} has no plain numbers in its first {HEAD_LINES:,} lines: "
            f"give a table of numbers, without units in the cells{hex_advice}"
        )
    _check_skipped_lines(source, layout)
    parse = functools.partial(
        parse_cells, source, likely_mark="comma" if layout.delimiter == ";" else None
    )
    if len(layout.rows) == 1 and not layout.has_header and layout.delimiter != WHOLE_LINE:

        def load_row(picked: list[int]) -> Block:
            block = parse(lambda: _row_cells(source, layout)).reshaped(-1, 1)
            return dataclasses.replace(block, skipped=source.text.count - 1)

        return Table([""], load_row, noun="row", is_flat=True)
    _check_first_row(source, layout)
    signals, numeric = find_signals(layout)
    names, advice = layout.names, hex_advice * (not signals)
    if _is_header_adrift(source, layout, signals, numeric):
        names = [""] * len(names)
        advice = ", since its header is short: it has fewer names than the rows have cells"
    elif layout.delimiter == "," and len(names) == len(signals) == 2 and not layout.has_header:
        advice = "; or give --decimal comma, if the commas mark decimals"
    return Table(
        names,
        lambda picked: load_columns(source, layout, picked, parse),
        signals,
        numeric,
        advice=advice,
        is_flat=len(names) == 1 and source.options.is_bare,
    )


def _check_skipped_lines(source: Source, layout: Layout) -> None:
    """Check the lines above the data: refuse one that looks like hex, and warn of doubtful ones."""
    above = [line for line in source.text.head if line.number < layout.first_line]
    rows = {number: cells_of(without_comment(text), layout.delimiter) for number, text in above}
    columns = [layout.column(index) for index in range(len(layout.names))]
    words = {n: row for n, row in rows.items() if row and all(map(_could_be_word, row))}
    for number, row in words.items():
        if len(row) > len(columns) or any(map(CONVERTER_NAME.fullmatch, row)):
            if layout.bare and len(row[0]) == len(columns[0][0]):
                source.warn(f"{row[0]!r} is taken for a name, and not for a word", number)
            continue
        below = [cell for column in columns[: len(row)] for cell in column if cell]
        if not any(map(is_hex, row)):
            is_header = row == layout.names[: len(row)] and len(row) > 1
            if not is_header and (len(rows) > 1 or row[0] not in ("x", "X")):
                source.warn("it is skipped as a title, but could be data", number)
        elif len(row) == len(columns) and all(map(_could_be_word, below)):
            lengths = set(map(len, below))
            is_alike = lengths == set(map(len, row)) and lengths != {1}
            is_padded = any(cell[0] == "0" and len(cell) > 1 for cell in below)
            starts_with_digit = len(row) == 1 and row[0][0].isdigit()
            if source.options.radix is None and (
                starts_with_digit or (is_alike and (is_padded or len(words) > 1))
            ):
                raise Refusal(
                    f"{source.path}, line {number}: {row[0][:40]!r} looks like a hex word, "
                    f"and not like a header; {RADIX_ADVICE}"
                )
            if source.options.radix != 10 and (layout.bare or max(map(len, row)) > 1):
                source.warn(f"{row[0][:40]!r} is taken for a name, but could be a hex word", number)


def _could_be_word(cell: str) -> bool:
    return kind_of(cell, bare=True) == "number" or cell.lower() in ("x", "xx", "z", "zz")


def _check_first_row(source: Source, layout: Layout) -> None:
    """Warn if the first row may be a setting, such as `Rate,1000`, that looks like a row."""
    label, *others = layout.column(0)
    if len(layout.names) == 2 and not layout.has_header and layout.kind_of(label) == "text":
        is_unlike = _SETTING_NAME.search(label) and not _SETTING_NAME.search("".join(others[-1:]))
        if is_unlike or not any(others):
            source.warn(
                f"{label[:40]!r} is read as data, but could be a setting", layout.first_line
            )


def _is_header_adrift(
    source: Source, layout: Layout, signals: list[int], numeric: list[int]
) -> bool:
    """Whether a header with too few names could name the last columns just as well as the first."""
    if not layout.is_header_short or len(layout.names) - 1 not in numeric:
        return False
    if names_an_axis(layout.names[0]) and 0 in numeric and 0 not in signals and 1 in signals:
        source.warn("its header is short, and is taken to name the first columns")
        return False
    return True


def _row_cells(source: Source, layout: Layout) -> Iterator[Stretch]:
    row, *_ = [lines[0] for _, lines in source.text.lines(layout.first_line)]
    line = without_comment(tidied(row)).strip().rstrip(layout.delimiter)
    check_count(source.path, line.count(layout.delimiter) + 1)
    start, first = 0, layout.rows[0][0]
    if layout.kind_of(first) == "text" and first[0].isalpha():  # The row's label.
        start = line.find(layout.delimiter) + 1
        if is_hex(first) and len(first) > 1 and not CONVERTER_NAME.fullmatch(first):
            source.warn(f"{first[:40]!r} is taken for a label, but could be a hex word")
    while start < len(line):
        end = line.find(layout.delimiter, start + STRETCH_CHARACTERS) % (len(line) + 1)
        if cells := split_lines([line[start:end]], layout.delimiter)[0]:
            yield [layout.first_line] * len(cells), cells
        start = end + 1
