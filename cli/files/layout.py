"""Finding the table in a text file: its delimiter, its first line and its column names."""

import csv
import dataclasses
import functools
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from .lines import Line
from .numbers import NOT_FINITE, kind_of
from .options import ReadOptions

SPACES, WHOLE_LINE = " ", ""
DELIMITERS = (";", "\t", "|", ",", SPACES)
#: The head is the start of the file. So many of its last lines show what a row of data looks like,
#: since its first lines may be titles.
TAIL_LINES = 3

# A spreadsheet's #N/A or #DIV/0! is a gap, not a comment.
_COMMENT = re.compile(r"(?:^\s*(?:%|//)|(?:^\s*|(?<=\d)\s+)#(?!N/A|[A-Z/0]+[!?]))")
_UNIT = re.compile(
    r"[(\[].*[)\]]|[pnuµμmkMG]?(?:s|V|A|Hz|m|g|W|Pa|Ohms?|Ω)(?:/s)?|°?[CF]|K|%|-|dB\w*"
    r"|(?i:sec|seconds?|volts?|amps?|amperes?|counts?|lsb|sequence|units?|a\.u\.)|"
)
_QUOTED = re.compile(r'"[^"]*"')
#: Column names such as `adc` and `dac1`, which happen to be hex words too.
CONVERTER_NAME = re.compile(r"(?:adc|dac)_?[\da-d]?", re.IGNORECASE)
_NEARLY_A_NUMBER = re.compile(r"(?:about|approx\.?|ca\.|[~<>=$(*]+)? ?[-+]?\.?\d\S*(?: \S{1,3})?")


@dataclass(frozen=True)
class Layout:
    """Where a table's data starts, and how its lines split. `rows` has the first rows' cells."""

    delimiter: str
    first_line: int
    names: list[str]
    units: list[str]  # The line just above the data, which may be the names again.
    rows: list[list[str]]
    #: Whether words in radix 2, 8 or 16 count as numbers.
    bare: bool = False
    #: Whether every row has more cells than the header has names.
    is_header_short: bool = False

    @property
    def has_header(self) -> bool:
        return any(self.names)

    @functools.cached_property
    def starts_with_values(self) -> bool:
        """Whether the first column holds times or numbers, and not labels."""
        kinds = list(map(self.kind_of, self.column(0)))
        return 2 * (kinds.count("number") + kinds.count("moment")) > len(kinds)

    @functools.cached_property
    def starts_with_labels(self) -> bool:
        """Whether the first of several columns holds text."""
        kinds = list(map(self.kind_of, self.column(0)))
        return len(self.names) > 1 and 2 * kinds.count("text") > len(kinds)

    def kind_of(self, cell: str) -> str:
        """`kind_of`, in the table's radix."""
        return kind_of(cell, bare=self.bare)

    def fault_of(self, row: list[str]) -> str | None:
        """Why these cells cannot be a row of the table, or None if they can."""
        width = len(self.names)
        if len(row) > width or (self.delimiter == SPACES and len(row) < width):
            return f"it has {len(row)} cell(s) where the table has {width}"
        is_stray = width > 1 and row and row[0][:1].isalpha() and self.starts_with_values
        if is_stray and self.kind_of(row[0]) == "text":
            return f"{row[0][:40]!r} is not a number"
        return None

    def without_comment(self, line: str) -> str:
        """As `without_comment`, but a row whose label starts with `#` or `%` is kept."""
        start = len(line) - len(line.lstrip(" ")) + 1
        if line[start - 1 : start] in ("#", "%") and self.starts_with_labels:
            whole = line[:start] + without_comment(f"_{line[start:]}")[1:]
            label, *rest = (cell.strip() for cell in split_lines([whole], self.delimiter)[0])
            has_shape = len(rest) + 1 >= len(self.names) >= len(cells_of(whole, self.delimiter))
            is_prose = label.startswith(("# ", "% ")) or (
                len(label) == 1 and self.delimiter == SPACES
            )
            if has_shape and not is_prose and any(map(self._could_be_value, rest)):
                return whole
        return without_comment(line)

    def _could_be_value(self, cell: str) -> bool:
        return self.kind_of(cell) != "text" or bool(_NEARLY_A_NUMBER.fullmatch(cell))

    def column(self, index: int) -> list[str]:
        """A column's first cells."""
        return [row[index] if index < len(row) else "" for row in self.rows]


def without_comment(line: str) -> str:
    """The line up to its comment."""
    for comment in _COMMENT.finditer(line):
        if not line.count('"', 0, comment.start()) % 2:
            return line[: comment.start()]
    return line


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


def find_layout(head: list[Line], options: ReadOptions) -> Layout | None:
    """The layout that the first lines of a file show, or None if they hold no number."""
    layout = _find_in(head, without_comment, options)
    if layout is None:  # Perhaps each row's label starts with # or %, and was taken for a comment.
        layout = _find_in(head, str, options)
        return layout if layout and layout.has_header and layout.starts_with_labels else None
    if layout.starts_with_labels:  # Take back the first rows, if their labels looked like comments.
        for number, text in reversed([line for line in head if line.number < layout.first_line]):
            if text.lstrip()[:1] not in "#%" or not (row := layout.without_comment(text)):
                break
            rows = [cells_of(row, layout.delimiter), *layout.rows]
            layout = dataclasses.replace(layout, first_line=number, rows=rows)
    return layout


def _find_in(
    head: list[Line], uncommented: Callable[[str], str], options: ReadOptions
) -> Layout | None:
    lines = [Line(number, uncommented(text)) for number, text in head]
    lines = [line for line in lines if not is_blank(line.text)]
    delimiter = _find_delimiter([line.text for line in lines], options)
    layout = _layout_with(head, lines, delimiter, options)
    if layout and delimiter == "," and _commas_are_inside_numbers(layout, lines):
        return _layout_with(head, lines, WHOLE_LINE, options)
    return layout


def _find_delimiter(lines: list[str], options: ReadOptions) -> str:
    """The delimiter that makes the largest share of the cells values. A tie goes to the first."""
    kind = functools.partial(kind_of, bare=options.is_bare)
    digit = re.compile(r"\d|\b[a-fA-F]+\b" if options.is_bare else r"\d")
    tail = [line.strip() for line in lines if digit.search(line)][-TAIL_LINES:]
    unquoted = {line: _QUOTED.sub("", line) for line in tail}

    def score(delimiter: str) -> tuple[float, int]:
        rows = {line: list(map(kind, cells_of(line, delimiter))) for line in tail}
        numeric = {line: row for line, row in rows.items() if "number" in row}
        split = [row for line, row in numeric.items() if delimiter in unquoted[line]]
        return max((1 - row.count("text") / len(row) for row in split), default=0), len(numeric)

    # Commas and spaces may stand inside a number or a label. These three do not, so they go first.
    for delimiter in (";", "\t", "|"):
        if all(delimiter in unquoted[line] for line in tail) and score(delimiter)[1]:
            return delimiter
    candidates = [mark for mark in DELIMITERS if (mark, options.decimal) != (",", "comma")]
    return max([*candidates, WHOLE_LINE], key=score)


def _layout_with(
    head: list[Line], lines: list[Line], delimiter: str, options: ReadOptions
) -> Layout | None:
    def kind(cell: str) -> str:
        is_sample = options.float and NOT_FINITE.fullmatch(cell)
        return "number" if is_sample else kind_of(cell, bare=options.is_bare)

    rows = [cells_of(line.text, delimiter) for line in lines]
    kinds = [list(map(kind, row)) for row in rows]
    if options.is_bare:
        first = next((index for index, row in enumerate(kinds) if "number" in row), len(rows))
        if first + 1 < len(rows) and _names_words(rows[first], rows[first + 1 :], options):
            kinds[first] = ["text"] * len(rows[first])
    tail = [row for row in kinds if "number" in row][-TAIL_LINES:]
    if not tail:
        return None
    typical = max(reversed(tail), key=lambda row: ("text" not in row, tail.count(row), len(row)))
    start = _first_data_row(rows, kinds, typical)
    first_line, body = lines[start].number, rows[start:]

    above = [line.text for line in lines[:start]]
    comments = [line.text.lstrip("#%/ \t") for line in head if line.number < first_line]
    names = _find_names(above or comments[-1:], delimiter, len(typical), in_comment=not above)
    # The table is as wide as its header, or wider if every row has more cells.
    width = max(len(names), min(map(len, body))) if names else max(map(len, body))
    is_short = 0 < len(names) < width
    units = cells_of(above[-1], delimiter) if above and names else []
    names, units = ([*cells, *[""] * width][:width] for cells in (names, units))
    return Layout(delimiter, first_line, names, units, body, options.is_bare, is_short)


def _names_words(row: list[str], below: list[list[str]], options: ReadOptions) -> bool:
    """Whether a row is a header although some of its names, such as `a` or `adc`, are hex."""
    if not all(cell[:1].isalpha() for cell in row if cell):
        return False
    asked = f"{options.column},{options.where}".casefold().split(",")
    for place, cell in enumerate(row):
        words = [other[place] for other in below if place < len(other)]
        lengths = set(map(len, words))
        is_padded = len(lengths) == 1 and (len(row) > 1 or any(word[:1] == "0" for word in words))
        if kind_of(cell, bare=True) == "text":
            if any(kind_of(word, bare=True) == "number" for word in words[:1]):
                return True
        elif (
            CONVERTER_NAME.fullmatch(cell)
            or cell.casefold() in asked
            or (is_padded and len(cell) not in lengths and len(words) > 1)
        ):
            return True
    return False


def _first_data_row(rows: list[list[str]], kinds: list[list[str]], typical: list[str]) -> int:
    """The index of the first row that has values in the same places as the `typical` row."""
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
        is_below_header = index > 0 and len(rows[index - 1]) >= len(typical)
        if kinds[index][0] == "text" and len(rows[index]) < len(typical) and not is_below_header:
            return False  # A setting, such as Rate,1000.
        return all(kind in (typical[place], "gap") for place, kind in found.items())

    def is_damaged(index: int) -> bool:
        if len(rows[index]) != len(typical):
            return False
        if len(places) > 1 and kinds[index][places[0]] == typical[places[0]]:
            return True
        is_below_header = index > 0 and len(rows[index - 1]) == len(typical)
        return is_below_header and bool(_NEARLY_A_NUMBER.fullmatch(rows[index][places[0]]))

    start = next((index for index in range(len(rows)) if is_data(index)), kinds.index(typical))
    # A damaged first row belongs to the data, where it is refused. It must not pass for a header.
    while start and is_damaged(start - 1):
        start -= 1
    return start


def _find_names(above: list[str], delimiter: str, width: int, *, in_comment: bool) -> list[str]:
    """The column names: the last line above the data that is no row of units or of dashes."""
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
    """Whether it is a line such as `Points,1000`. A single digit may be a channel's name."""
    return len(cells) == 2 and kind_of(cells[1]) == "number" and len(cells[1]) > 1


def _commas_are_inside_numbers(layout: Layout, lines: list[Line]) -> bool:
    """Whether lines such as 3,5 hold one number each.

    They do if the header has a single name, or if there is no header and some line has no comma.
    """
    body = [line.text.strip() for line in lines if line.number >= layout.first_line]
    is_number = re.compile(r"[-+\u2212]?\d+(,\d+)?([eE][-+]?\d+)?")
    if len(body) < 2 or not all(map(is_number.fullmatch, body)):
        return False
    above = [line.text for line in lines if line.number < layout.first_line]
    if above:
        return "," not in above[-1] and len(above[-1].split("(")[0].split("[")[0].split()) == 1
    return not layout.has_header and any("," not in line for line in body)
