"""Finding the table in a text file: its delimiter, its first line and its column names."""

import csv
import functools
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from .numbers import kind_of

SPACES, WHOLE_LINE = " ", ""
DELIMITERS = (";", "\t", "|", ",", SPACES)
TAIL_LINES = 3  # The last lines of the head stand for the data, since titles come first.

# A spreadsheet's #N/A or #DIV/0! is a gap, not a comment.
_COMMENT = re.compile(r"(?:^\s*(?:%|//)|(?:^\s*|(?<=\d)\s+)#(?!N/A|[A-Z/0]+[!?])).*", re.DOTALL)
_UNIT = re.compile(
    r"[(\[].*[)\]]|[pnuµμmkMG]?(?:s|V|A|Hz|m|g|W|Pa|Ohms?|Ω)(?:/s)?|°?[CF]|K|%|-|dB\w*"
    r"|(?i:sec|seconds?|volts?|amps?|amperes?|counts?|lsb|sequence|units?|a\.u\.)|"
)
_NEARLY_A_NUMBER = re.compile(r"(?:about|approx\.?|ca\.|[~<>=$(*]+)? ?[-+]?\.?\d\S*(?: \S{1,3})?")


class Line(NamedTuple):
    number: int
    text: str


@dataclass(frozen=True)
class Layout:
    """Where the data is. `rows` holds the cells of its first lines."""

    delimiter: str
    first_line: int
    names: list[str]
    units: list[str]  # The line just above the data, which may be the names again.
    rows: list[list[str]]

    @property
    def has_header(self) -> bool:
        return any(self.names)

    @functools.cached_property
    def starts_with_values(self) -> bool:
        """Whether the first column holds times or numbers, and not labels."""
        kinds = [kind_of(cell) for cell in self.column(0)]
        return 2 * (kinds.count("number") + kinds.count("moment")) > len(kinds)

    def column(self, index: int) -> list[str]:
        """A column's first cells."""
        return [row[index] if index < len(row) else "" for row in self.rows]


def without_comment(line: str) -> str:
    """The line up to its comment."""
    return _COMMENT.sub("", line)


def is_blank(line: str) -> bool:
    """Whether the line holds nothing but delimiters, as a spreadsheet's empty row does."""
    return not line.strip(" \t\n\f\u00a0,;|")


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
    lines = [line for line in lines if not is_blank(line.text)]
    delimiter = _find_delimiter([line.text for line in lines], decimal)
    layout = _layout_with(head, lines, delimiter)
    if layout and delimiter == "," and _commas_are_inside_numbers(layout, lines):
        return _layout_with(head, lines, WHOLE_LINE)
    return layout


def _find_delimiter(lines: list[str], decimal: str | None) -> str:
    """The first delimiter under which the largest share of the cells are values."""
    tail = [line.strip() for line in lines if re.search(r"\d", line)][-TAIL_LINES:]

    def score(delimiter: str) -> tuple[float, int]:
        rows = {line: [kind_of(cell) for cell in cells_of(line, delimiter)] for line in tail}
        numeric = {line: row for line, row in rows.items() if "number" in row}
        split = [row for line, row in numeric.items() if delimiter in line]
        return max((1 - row.count("text") / len(row) for row in split), default=0), len(numeric)

    # These never stand inside a number or a label, as commas and spaces do.
    for delimiter in (";", "\t", "|"):
        if all(delimiter in line for line in tail) and score(delimiter)[1]:
            return delimiter
    candidates = [mark for mark in DELIMITERS if (mark, decimal) != (",", "comma")]
    return max([*candidates, WHOLE_LINE], key=score)


def _layout_with(head: list[Line], lines: list[Line], delimiter: str) -> Layout | None:
    rows = [cells_of(line.text, delimiter) for line in lines]
    kinds = [[kind_of(cell) for cell in row] for row in rows]
    tail = [row for row in kinds if "number" in row][-TAIL_LINES:]
    if not tail:
        return None
    typical = max(reversed(tail), key=lambda row: ("text" not in row, tail.count(row), len(row)))
    start = _first_data_row(rows, kinds, typical)
    first_line, body = lines[start].number, rows[start:]

    above = [line.text for line in lines[:start]]
    comments = [line.text.lstrip("#%/ \t") for line in head if line.number < first_line]
    names = _find_names(above or comments[-1:], delimiter, len(typical), in_comment=not above)
    # Under a header, a cell beyond it is a stray one unless every row has it.
    width = max(len(names), min(map(len, body))) if names else max(map(len, body))
    units = cells_of(above[-1], delimiter) if above and names else []
    names, units = ([*cells, *[""] * width][:width] for cells in (names, units))
    return Layout(delimiter, first_line, names, units, body)


def _first_data_row(rows: list[list[str]], kinds: list[list[str]], typical: list[str]) -> int:
    """The first row with values where the typical row has them."""
    places = [index for index, kind in enumerate(typical) if kind in ("number", "moment")]

    def is_data(index: int) -> bool:
        found = {place: kinds[index][place] for place in places if place < len(rows[index])}
        below = kinds[min(index + 1, len(rows) - 1)]
        if not rows[index]:  # An empty cell: a gap, unless it stands between title and header.
            return "text" not in below
        if set(found.values()) <= {"gap"}:  # NaN is data, but a rule of dashes is not.
            return any(rows[index][place].strip("-") for place in found)
        if index == 0 and places[0] == 0 and not rows[0][0]:
            return False  # The header that pandas writes for a series.
        if len(rows[index]) == 1 < len(typical) and below[:1] == ["text"]:
            return False  # A date or a count on a title line.
        return all(kind in (typical[place], "gap") for place, kind in found.items())

    def is_damaged(index: int) -> bool:
        if len(rows[index]) != len(typical):
            return False
        if len(places) > 1 and kinds[index][places[0]] == typical[places[0]]:
            return True
        is_below_header = index > 0 and len(rows[index - 1]) == len(typical)
        return is_below_header and bool(_NEARLY_A_NUMBER.fullmatch(rows[index][places[0]]))

    start = next((index for index in range(len(rows)) if is_data(index)), kinds.index(typical))
    while start and is_damaged(start - 1):  # It must be refused, not taken for a header.
        start -= 1
    return start


def _find_names(above: list[str], delimiter: str, width: int, *, in_comment: bool) -> list[str]:
    """The last line above the data, or the one above that if it is a row of units or a rule."""
    names: list[str] = []
    for line in reversed(above[-3:]):
        cells = _header_cells(line, delimiter, width)
        may_differ = not in_comment and delimiter != SPACES and len(cells) > 1
        if not (len(cells) == width or may_differ) or _is_setting(cells):
            break
        names = cells
        if not all(_UNIT.fullmatch(name) or not name.strip("-=") for name in names):
            break
    return names


def _header_cells(line: str, delimiter: str, width: int) -> list[str]:
    cells = cells_of(line, delimiter)
    if delimiter == SPACES and len(cells) != width:
        cells = re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", line)  # Such as: time (s)
        if len(cells) != width:
            cells = re.split(r"\s{2,}|\s*,\s*", line.strip())
    return cells


def _is_setting(cells: list[str]) -> bool:
    """Such as `Points,1000`. Some oscilloscopes name their channels by single digits."""
    return len(cells) == 2 and kind_of(cells[1]) == "number" and len(cells[1]) > 1


def _commas_are_inside_numbers(layout: Layout, lines: list[Line]) -> bool:
    """Whether lines such as 3,5 are one column: under one name, or among lines such as 9."""
    body = [line.text.strip() for line in lines if line.number >= layout.first_line]
    is_number = re.compile(r"[-+\u2212]?\d+(,\d+)?([eE][-+]?\d+)?")
    if len(body) < 2 or not all(map(is_number.fullmatch, body)):
        return False
    above = [line.text for line in lines if line.number < layout.first_line]
    if above:
        return "," not in above[-1] and len(above[-1].split("(")[0].split("[")[0].split()) == 1
    return not layout.has_header and any("," not in line for line in body)
