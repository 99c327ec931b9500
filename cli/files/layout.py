"""Finding the table in a text file: its delimiter, its first line and its column names."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from .numbers import kind_of

SPACES, WHOLE_LINE = " ", ""
DELIMITERS = (";", "\t", "|", ",", SPACES)
TAIL_LINES = 3  # The last lines of the head stand for the data, since titles come first.

# A spreadsheet's #N/A or #DIV/0! is a gap, not a comment.
_COMMENT = re.compile(r"(?:^\s*(?:%|//)|(?:^|\s)#(?!N/A|[A-Z/0]+[!?])).*", re.DOTALL)
_UNIT = re.compile(
    r"[(\[].*[)\]]|[pnuµμmkMG]?(?:s|V|A|Hz|m|g|W|Pa|Ohms?|Ω)(?:/s)?|°?[CF]|K|%|-|dB\w*"
    r"|(?i:sec|seconds?|volts?|amps?|amperes?|counts?|lsb|sequence|units?|a\.u\.)|"
)


class Line(NamedTuple):
    number: int
    text: str


@dataclass(frozen=True)
class Layout:
    """Where the data is. `rows` holds the cells of its first lines."""

    delimiter: str
    first_line: int
    names: list[str]
    rows: list[list[str]]

    @property
    def has_header(self) -> bool:
        return any(self.names)

    def column(self, index: int) -> list[str]:
        """A column's first cells."""
        return [row[index] if index < len(row) else "" for row in self.rows]


def without_comment(line: str) -> str:
    """The line up to its comment."""
    return _COMMENT.sub("", line)


def split_lines(lines: Iterable[str], delimiter: str) -> list[list[str]]:
    """The cells of each line. A quote never reaches into the next line."""
    lines = list(lines)
    if delimiter == WHOLE_LINE:
        return [
            [line.strip(" \t\n,;").strip('"')] if line.strip(" \t\n,;") else [] for line in lines
        ]
    if '"' not in "".join(lines):
        separator = None if delimiter == SPACES else delimiter
        return [line.rstrip("\n").split(separator) for line in lines]
    return [
        next(csv.reader([line.strip(" \n")], delimiter=delimiter, skipinitialspace=True))
        for line in lines
    ]


def cells_of(line: str, delimiter: str) -> list[str]:
    """A line's cells, trimmed, without the empty ones at its end."""
    cells = [cell.strip() for cell in split_lines([line], delimiter)[0]]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def find_layout(head: list[Line], decimal: str | None) -> Layout | None:
    """The layout that the first lines of a file show, or None if they hold no number."""
    lines = [Line(number, without_comment(text)) for number, text in head]
    lines = [line for line in lines if line.text.strip(" \t\n,;|")]
    delimiter = _find_delimiter([line.text for line in lines], decimal)
    layout = _layout_with(head, lines, delimiter)
    if layout and delimiter == "," and decimal is None and _has_decimal_commas(layout, lines):
        return _layout_with(head, lines, WHOLE_LINE)
    return layout


def _find_delimiter(lines: list[str], decimal: str | None) -> str:
    """The first delimiter under which the largest share of the cells are values."""
    tail = [line for line in lines if re.search(r"\d", line)][-TAIL_LINES:]

    def score(delimiter: str) -> float:
        rows = [cells_of(line, delimiter) for line in tail]
        if delimiter != WHOLE_LINE and all(len(row) < 2 for row in rows):
            return -1
        kinds = [[kind_of(cell) for cell in row] for row in rows]
        shares = [1 - row.count("text") / len(row) for row in kinds if "number" in row]
        return max(shares, default=0) + 0.01 * len(shares)

    candidates = [mark for mark in DELIMITERS if (mark, decimal) != (",", "comma")]
    present = [mark for mark in candidates[:-1] if tail and all(mark in line for line in tail)]
    # A label with spaces and numbers in it must not win over a delimiter that every line has.
    if present and present[0] != "," and score(present[0]) > 0:
        return present[0]
    return max([*candidates, WHOLE_LINE], key=score)


def _layout_with(head: list[Line], lines: list[Line], delimiter: str) -> Layout | None:
    rows = [cells_of(line.text, delimiter) for line in lines]
    kinds = [[kind_of(cell) for cell in row] for row in rows]
    numeric = [row for row in kinds if "number" in row]
    if not numeric:
        return None
    typical = max(
        reversed(numeric[-TAIL_LINES:]), key=lambda row: _value_count(row) - row.count("text") / 2
    )
    places = [index for index, kind in enumerate(typical) if kind in ("number", "moment")]

    def is_data(index: int) -> bool:
        row = [*kinds[index], *["gap"] * len(typical)]
        cells = [*rows[index], *[""] * len(typical)]
        if all(
            row[place] == "gap" for place in places
        ):  # NaN is data, but a rule of dashes is not.
            return any(cells[place].strip("-") for place in places) or rows[index] == []
        if index == 0 and not cells[0] and places[0] == 0:  # The header that pandas writes.
            return False
        if (
            len(kinds[index]) < len(typical)
            and index + 1 < len(rows)
            and "text" in kinds[index + 1]
        ):
            return False  # A date or a count on a title line.
        return all(row[place] in (typical[place], "gap") for place in places)

    start = next((index for index in range(len(rows)) if is_data(index)), kinds.index(typical))
    # A damaged first row must be refused, not taken for a header.
    while (
        start
        and len(rows[start - 1]) == len(typical)
        and _is_damaged(rows[start - 1], places, start > 1)
    ):
        start -= 1
    first_line = lines[start].number
    comments = [
        text.lstrip("#%/ \t") for number, text in head if number < first_line and text.strip()
    ]
    above = [line.text for line in lines[:start]] or comments[-1:]
    width = max(map(len, rows[start:]))
    names = _find_names(above, delimiter, len(typical), strict=not start)
    names = [*names, *[""] * (width - len(names))] if delimiter != WHOLE_LINE else names or [""]
    return Layout(delimiter, first_line, names, rows[start:])


def _value_count(kinds: list[str]) -> int:
    return kinds.count("number") + kinds.count("moment")


def _is_damaged(row: list[str], places: list[int], below_a_header: bool) -> bool:
    first = row[places[0]]
    if len(places) > 1:
        return kind_of(first) in ("number", "moment")
    return below_a_header and bool(re.fullmatch(r"[-+]?\.?\d\S*", first))


def _find_names(above: list[str], delimiter: str, width: int, *, strict: bool) -> list[str]:
    """The last line above the data that is not a row of units or a rule."""
    for line in reversed(above[-3:]):
        names = cells_of(line, delimiter)
        if delimiter == SPACES and len(names) != width:
            names = re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", line)  # Such as: time (s)
            if len(names) != width:
                names = re.split(r"\s{2,}|\s*,\s*", line.strip())
        is_last_hope = line is above[-3:][0] or _is_title(
            above[above.index(line) - 1], delimiter, width
        )
        if (
            all(_UNIT.fullmatch(name) or not name.strip("-=") for name in names)
            and not is_last_hope
        ):
            continue
        fits = len(names) == width or (not strict and delimiter != SPACES and len(names) > 1)
        return names if fits else []
    return []


def _is_title(line: str, delimiter: str, width: int) -> bool:
    cells = cells_of(line, delimiter)
    return len(cells) < width or (
        len(cells) == 2 and kind_of(cells[1]) == "number" and len(cells[1]) > 1
    )


def _has_decimal_commas(layout: Layout, lines: list[Line]) -> bool:
    """Whether lines such as 3,5 are one column: under one name, or among lines such as 9."""
    body = [line.text.strip() for line in lines if line.number >= layout.first_line]
    if len(body) < 2 or not all(
        kind_of(line) != "text" and not line.endswith(",") for line in body
    ):
        return False
    above = [line.text for line in lines if line.number < layout.first_line]
    if above:
        return len(cells_of(above[-1], ",")) == 1 and not any(
            re.search(r"\..*,", line) for line in body
        )
    widths = {len(row) for row in layout.rows}
    return len(widths) > 1 and not layout.has_header and not any("." in line for line in body)
