"""Numbers as people and programs spell them."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import NoReturn

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from .recording import COMPLEX_ADVICE

#: A stretch of one column: the line numbers, and the text of the cells.
Cells = tuple[Sequence[int], list[str]]

DOUBLE_DIGITS = 15  # Any decimal of this many digits survives a trip through a double.

_SPACERS = "'\u2019\u00a0\u202f\u2009"
_SIGN = "[-+\u2212\u2013]?"
_REAL = rf"(?:\d+(?:[.,{_SPACERS}]\d+)*[.,]?|[.,]\d+)(?:[eEdD]{_SIGN}\d+)?"
_NUMBER = re.compile(rf"{_SIGN}(?:0[xX][\da-fA-F]+|0[bB][01]+|{_REAL})")
_COMPLEX = re.compile(rf"\(?(?:{_SIGN}{_REAL} ?[-+] ?|{_SIGN}){_REAL}[ij]\)?")
_GAP = re.compile(r"(?i:[-+]?(?:nan|inf|infinity)|n/a|null|none|#[\w/]+[!?]|#n/a)|NA|na|-+|\?|")
_MOMENT = re.compile(
    r"(?:\d{1,4}([-/.])(?:\d\d?|[A-Za-z]{3})\1\d{1,4}|\d+:\d\d)[-+\d:.,TZ ]*(?:[AaPp][Mm]|UTC)?"
)
_TIDY = str.maketrans({"\u2212": "-", "\u2013": "-", **dict.fromkeys(_SPACERS)})
_GROUPED = {
    "point": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d*)?"),
    "comma": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}


def kind_of(cell: str) -> str:
    """`number`, `moment` (a date or a time of day), `gap` or `text`."""
    if _MOMENT.fullmatch(cell) and not _GROUPED["comma"].fullmatch(cell):
        return "moment"
    if _NUMBER.fullmatch(cell) or _COMPLEX.fullmatch(cell):
        return "number"
    return "gap" if _GAP.fullmatch(cell) else "text"


def parse_column(
    path: Path, read: Callable[[], Iterator[Cells]], decimal: str | None, likely: str | None
) -> Samples:
    """A column as exact integers, or else as floats. `read` starts again at the top on each call.

    `decimal` is the mark that the user named, and `likely` the one to take for such as 1,234.
    """
    if decimal != "comma":
        try:
            return _convert(path, read)
        except Refusal:
            pass  # The plain spelling is quick to read. Now allow the others.
    mark = decimal or _decimal_mark(path, read(), likely)
    return _convert(
        path, lambda: ((lines, [_respelt(cell, mark) for cell in cells]) for lines, cells in read())
    )


def _convert(path: Path, read: Callable[[], Iterator[Cells]]) -> Samples:
    try:
        parts = [_integers(path, *stretch) for stretch in read()]
    except ValueError as error:
        if isinstance(error, Refusal):
            raise
    else:
        if all(part.dtype == np.int64 for part in parts):
            return np.concatenate(parts)
        if any(part.min() < 0 for part in parts):
            raise Refusal(f"{path} has integers that span more than 64 bits: scale them down")
        return np.concatenate([part.astype(np.uint64) for part in parts])
    parts = []
    for lines, cells in read():
        parts.append(_floats(path, lines, cells))
        if max(map(len, cells)) > DOUBLE_DIGITS and any(map(_outgrows_double, cells)):
            return np.concatenate([_floats(path, *stretch, np.longdouble) for stretch in read()])
    values = np.concatenate(parts)
    is_whole = np.abs(values).max() < 2**53 and (values == np.rint(values)).all()
    return values.astype(np.int64) if is_whole else values  # As numpy.savetxt spells integers.


def _integers(path: Path, lines: Sequence[int], cells: list[str]) -> Samples:
    values = list(map(int, cells))
    low, high = min(values), max(values)
    if low >= -(1 << 63) and high < 1 << 63:
        return np.array(values, dtype=np.int64)
    if low >= 0 and high < 1 << 64:
        return np.array(values, dtype=np.uint64)
    widest = values.index(max(low, high, key=abs))
    raise Refusal(
        f"{path}, line {lines[widest]}: with {cells[widest][:40]} the integers take more than "
        "64 bits; scale them down"
    )


def _floats(path: Path, lines: Sequence[int], cells: list[str], kind: type = float) -> Samples:
    values: Samples
    try:
        values = np.array(list(map(float, cells)))
    except ValueError:
        values = np.array(list(map(_float_or_nan, cells)))
    if not (finite := np.isfinite(values)).all():
        first = int(finite.argmin())
        _refuse_cell(path, lines[first], cells[first].strip())
    return values if kind is float else np.array([cell.strip() for cell in cells], dtype=kind)


def _float_or_nan(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan


def _outgrows_double(cell: str) -> bool:
    """Whether the cell has digits that a double loses, as one printed from a double has not."""
    value = float(cell)
    if len(cell) <= DOUBLE_DIGITS or "e" in cell or "E" in cell or repr(value) == cell:
        return False
    written = Decimal(cell)
    digits = len(written.normalize().as_tuple().digits)
    return digits > DOUBLE_DIGITS and Decimal(f"{value:.{digits - 1}e}") != written.normalize()


def _refuse_cell(path: Path, line: int, cell: str) -> NoReturn:
    place = f"{path}, line {line}"
    if _COMPLEX.fullmatch(cell):
        raise Refusal(f"{place}: {COMPLEX_ADVICE}")
    if kind_of(cell) == "gap":
        what = f"{cell!r} is a gap in the data" if cell else "there is a gap in the data"
        raise Refusal(f"{place}: {what}; fill it in, or remove the line")
    raise Refusal(f"{place}: {cell[:40]!r} is not a number; correct it, or remove the line")


def _decimal_mark(path: Path, stretches: Iterable[Cells], likely: str | None) -> str:
    """The mark that the first telling cell shows: 1,5 and 1.234,5 tell, but 1,234 does not."""
    doubtful = None
    for lines, cells in stretches:
        if "," not in (text := "".join(cells)) and "." not in text:
            continue
        for line, raw in zip(lines, cells, strict=True):
            cell = raw.strip().translate(_TIDY)
            if ("," not in cell and "." not in cell) or kind_of(cell) != "number":
                continue
            marks = [mark for mark in _GROUPED if _is_plain_number(_respelt(cell, mark))]
            if len(marks) == 1:
                return marks[0]
            if marks and "," in cell:
                doubtful = doubtful or (line, cell)
    if doubtful and not likely:
        raise Refusal(
            f"{path}, line {doubtful[0]}: the comma in {doubtful[1]} may mark decimals or "
            "thousands; give --decimal comma or --decimal point"
        )
    return likely if doubtful and likely else "point"


def _is_plain_number(cell: str) -> bool:
    return bool(np.isfinite(_float_or_nan(cell)))


def _respelt(raw: str, mark: str) -> str:
    """The cell as Python spells numbers. One that is no number under this mark stays unreadable."""
    cell = raw.strip()
    if not cell.isascii() or "'" in cell:
        cell = cell.translate(_TIDY)
    if cell.lstrip("+-")[:2].lower() in ("0x", "0b"):
        return str(int(cell, 0)) if len(cell) < 80 and _NUMBER.fullmatch(cell) else cell
    if ("D" in cell or "d" in cell) and _NUMBER.fullmatch(cell):
        cell = cell.lower().replace("d", "e")  # Fortran's exponent.
    thousands = "." if mark == "comma" else ","
    if thousands in cell:
        if not _GROUPED[mark].fullmatch(cell):
            return f"{cell} (among decimal {mark}s)" if _NUMBER.fullmatch(cell) else cell
        cell = cell.replace(thousands, "")
    return cell.replace(",", ".")
