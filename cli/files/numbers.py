"""Numbers as people and programs spell them."""

import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from .iq import COMPLEX_ADVICE
from .lines import Stretch
from .recording import check_count
from .source import Source
from .table import Block

#: Gives a file's cells, and starts again at the top on each call.
Cells = Callable[[], Iterator[Stretch]]
#: Starts a stand-in cell for a damaged line. The rest of the cell says what is wrong with the line.
DAMAGED = "\0"

DOUBLE_DIGITS = 15  # Any decimal of this many digits survives a trip through a double.

_SPACERS = "'\u2019\u00a0\u202f\u2009"
_SIGN = "[-+\u2212\u2013]?"
_REAL = rf"(?:\d+(?:[.,{_SPACERS}]\d+)*[.,]?|[.,]\d+)(?:[eEdD]{_SIGN}\d+)?"
_LEDGER_NEGATIVE = re.compile(rf"\(({_REAL})\)|({_REAL})[-\u2212]")
_NUMBER = re.compile(rf"{_SIGN}(?:0[xX][\da-fA-F]+|0[bB][01]+|{_REAL})|{_LEDGER_NEGATIVE.pattern}")
_WORD = re.compile(r"[-+]?(?:0[xX])?[\da-fA-F][\da-fA-F_]*")
# A word with unknown bits, X or Z. It needs three characters, since `x` or `xx` may name a column.
_UNKNOWN_WORD = re.compile(r"(?i)x{3,}|z{3,}|[01][01xz]*[xz][01xz]+")
_COMPLEX = re.compile(rf"\(?(?:{_SIGN}{_REAL} ?[-+] ?|{_SIGN}){_REAL}[ij]\)?")
_GAP = re.compile(r"(?i:[-+]?(?:nan|inf|infinity)|n/a|null|none|#[\w/]+[!?]|#n/a)|NA|na|-+|\?|")
NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity)", re.IGNORECASE)
_MOMENT = re.compile(
    r"(?:\d{1,4}([-/.])(?:\d\d?|[A-Za-z]{3})\1\d{1,4}|\d+:\d\d)[-+\d:.,TZ ]*(?:[AaPp][Mm]|UTC)?"
)
_TIDY = str.maketrans({"\u2212": "-", "\u2013": "-", **dict.fromkeys(_SPACERS)})
_GROUPED = {
    "point": re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d*)?"),
    "comma": re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}


def kind_of(cell: str, *, bare: bool = False) -> str:
    """`number`, `moment` (a date or a time of day), `gap` or `text`.

    With `bare`, words in radix 2, 8 and 16 are numbers.
    """
    if bare and _WORD.fullmatch(cell):
        return "number"
    if _MOMENT.fullmatch(cell) and not _GROUPED["comma"].fullmatch(cell):
        return "moment"
    if _NUMBER.fullmatch(cell) or _COMPLEX.fullmatch(cell):
        return "number"
    return "gap" if _GAP.fullmatch(cell) or _UNKNOWN_WORD.fullmatch(cell) else "text"


def parse_decimals(source: Source, read: Cells, likely: str | None) -> Block:
    """Cells as exact integers, or else as floats.

    `likely` is the decimal mark to assume if only ambiguous cells, such as 1,234, have a comma.
    """
    path, decimal = source.path, source.options.decimal
    as_numbers = _any_floats if source.options.float else _convert
    if decimal != "comma":
        try:
            return Block(as_numbers(path, read))
        except Refusal:
            pass  # The plain spelling is quick to read. Now allow the others.
    mark = decimal or _decimal_mark(path, read(), likely)
    is_complex = False

    def respelt(line: int, raw: str) -> str | None:
        nonlocal is_complex
        cell = _respelt(raw, mark)
        if _is_plain_number(cell) or (source.options.float and NOT_FINITE.fullmatch(cell)):
            return cell
        if _COMPLEX.fullmatch(cell):
            if not source.options.wants_complex:
                raise Refusal(f"{path}, line {line}: {COMPLEX_ADVICE}")
            is_complex = True
            return cell
        # A number with the other decimal mark is refused. As a gap, `--gaps` would hide the mix-up.
        if kind_of(raw.strip()) == "number":
            raise Refusal(f"{path}, line {line}: {cell[:40]!r} is not a number; correct it")
        return None

    def convert(cells: Cells) -> Samples:
        if source.options.wants_complex and any(is_complex for _ in cells()):
            spelt = (
                cell.replace("i", "j").replace(" ", "") for _, part in cells() for cell in part
            )
            return np.fromiter(map(complex, spelt), complex)
        return as_numbers(path, cells)

    return with_gaps(path, read, respelt, convert)


def with_gaps(
    path: Path,
    read: Cells,
    respelt: Callable[[int, str], str | None],
    convert: Callable[[Cells], Samples],
) -> Block:
    """Pass each cell through `respelt`, which returns None for a gap, and `convert` the rest."""
    gaps: list[Samples] = []

    def filled() -> Iterator[Stretch]:
        gaps.clear()
        for lines, raws in read():
            cells = list(map(respelt, lines, raws))
            gaps.append(np.array([cell is None for cell in cells]))
            yield lines, [cell or "0" for cell in cells]

    def explain(position: int) -> str:
        cells = itertools.chain.from_iterable(zip(*stretch, strict=True) for stretch in read())
        line, cell = next(itertools.islice(cells, position, None))
        return f"{path}, line {line}: {_fault_of(cell.strip())}"

    values = convert(filled)
    return Block(values, np.concatenate(gaps), explain)


def integers(path: Path, read: Cells, radix: int = 10) -> Samples:
    """Whole numbers of up to 64 bits. Any other cell is a `ValueError`."""
    parts = [_integers(path, *stretch, radix) for stretch in read()]
    check_count(path, sum(map(len, parts)))
    if all(part.dtype == np.int64 for part in parts):
        return np.concatenate(parts)
    if any(part.min() < 0 for part in parts):
        raise Refusal(f"{path} has integers that span more than 64 bits: scale them down")
    return np.concatenate([part.astype(np.uint64) for part in parts])


def _convert(path: Path, read: Cells) -> Samples:
    try:
        return integers(path, read)
    except ValueError as error:
        if isinstance(error, Refusal):
            raise
    parts = []
    for lines, cells in read():
        parts.append(_floats(path, lines, cells))
        if max(map(len, cells)) > DOUBLE_DIGITS and any(map(_outgrows_double, cells)):
            return np.concatenate([_floats(path, *stretch, np.longdouble) for stretch in read()])
    values = np.concatenate(parts)
    is_whole = np.abs(values).max() < 2**53 and (values == np.rint(values)).all()
    return values.astype(np.int64) if is_whole else values  # As numpy.savetxt spells integers.


def _any_floats(path: Path, read: Cells) -> Samples:
    """For `--float`: doubles that keep NaN, the infinities and the sign of a zero."""
    try:
        parts = [np.array(list(map(float, cells))) for _, cells in read()]
    except ValueError as error:
        raise Refusal(f"{path}: {error}") from None
    check_count(path, sum(map(len, parts)))
    return np.concatenate(parts)


def _integers(path: Path, lines: Sequence[int], cells: list[str], radix: int) -> Samples:
    values = list(map(int, cells, itertools.repeat(radix)))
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
        raise Refusal(f"{path}, line {lines[first]}: {_fault_of(cells[first].strip())}")
    return values if kind is float else np.array([cell.strip() for cell in cells], dtype=kind)


def _float_or_nan(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan


def _outgrows_double(cell: str) -> bool:
    """Whether a double would lose some of the cell's digits. A printed double never does."""
    value = float(cell)
    if len(cell) <= DOUBLE_DIGITS or "e" in cell or "E" in cell or repr(value) == cell:
        return False
    written = Decimal(cell)
    digits = len(written.normalize().as_tuple().digits)
    return digits > DOUBLE_DIGITS and Decimal(f"{value:.{digits - 1}e}") != written.normalize()


def _fault_of(cell: str) -> str:
    if cell.startswith(DAMAGED):
        return cell[1:]
    if kind_of(cell) == "gap" or cell in ("x", "X"):
        return f"{cell[:40]!r} is a gap in the data" if cell else "there is a gap in the data"
    return f"{cell[:40]!r} is not a number"


def _decimal_mark(path: Path, stretches: Iterable[Stretch], likely: str | None) -> str:
    """The decimal mark of the first cell that can be read one way only: 1,5 is such, 1,234 not."""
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
    return math.isfinite(_float_or_nan(cell))


def _respelt(raw: str, mark: str) -> str:
    """The cell in Python's spelling. If it is no number under `mark`, `float` still rejects it."""
    cell = raw.strip()
    if cell[-1:] in (")", "-", "\u2212") and (negative := _LEDGER_NEGATIVE.fullmatch(cell)):
        cell = f"-{negative[1] or negative[2]}"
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
