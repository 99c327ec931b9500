"""Memory files: `$readmemh` and `$readmemb` text, Xilinx's `.coe` and Quartus's `.mif`."""

import dataclasses
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...golden.errors import Refusal
from .lines import Line, Stretch, without_marks
from .numbers import DAMAGED, kind_of
from .options import RADIXES
from .recording import check_count
from .source import Source
from .table import Block, Table
from .words import parse_cells

RADIX_OF_SUFFIX = {".hex": 16, ".mem": 16, ".mif": 2}
COE_VECTOR = r"(?:[^;]*=[^;]*;)*\s*(?:memory_initialization_vector|coefdata)\s*="
ENTRIES_AT_ONCE = 1 << 12

_ADDRESS = re.compile(r"@([\da-fA-F_]{1,20})")
_WORDS = re.compile(r"[-+@\da-fA-FxXzZ_?\s]*")
_COE_SETTING = re.compile(r"\s*(\w+)\s*=(.*)", re.DOTALL)
_COE_VECTORS = ("vector", "coefdata")
_COE_KEYWORD = re.compile(r"(?i)(?:memory_initialization_)?(?:radix|vector)|coef\w+")
_MIF_SETTING = re.compile(r"(\w+)\s*=\s*(\w+)")
_MIF_ENTRY = re.compile(r"(?:(\w+)|\[\s*(\w+)\s*\.\.\s*(\w+)\s*\])\s*:([^:]*)")
_MIF_RADIXES = {"BIN": 2, "OCT": 8, "DEC": 10, "UNS": 10, "HEX": 16}


class _Entry(NamedTuple):
    """Words that follow those before them, or that start at `address`, repeated up to `last`."""

    line: int
    words: list[str]
    address: int | None = None
    last: int | None = None


def is_readmem(source: Source) -> bool:
    """Under any name, an `@address` tells. So does a block comment, once there is a radix."""
    has_address = source.text.find(rf"\s*{_ADDRESS.pattern}(?:\s+[\da-f_]+)*\s*(?://.*)?\s*$")
    return bool(has_address or (source.options.is_bare and source.text.find(r".*/\*")))


def read_readmem(source: Source) -> Table:
    """Words between white space, with comments, underscores and `@address`."""

    def entries() -> Iterator[_Entry]:
        for number, text in _uncommented(source, "//|#", "/*", "*/"):
            words = text.replace(",", " ").replace(";", " ").replace('"', " ").split()
            if "@" not in text or not _WORDS.fullmatch(" ".join(words)):
                yield _line_entry(number, words, text)
            else:
                for word in words:
                    if found := _ADDRESS.fullmatch(word):
                        yield _Entry(number, [], _address(source, number, found[1], 16))
                    else:
                        yield _Entry(number, [word])

    radix = RADIX_OF_SUFFIX.get(source.suffix)
    words = " ".join(line.text.split("//")[0] for line in source.text.head).split()
    lengths = {len(word) for word in words if word[0] != "@"}
    is_binary = all(word[0] == "@" or not word.strip("01_") for word in words)
    if radix == 16 and not source.options.radix and is_binary and min(lengths, default=0) > 1:
        source.warn("read as hex, but every digit is 0 or 1: for $readmemb, give --radix 2")
    return _memory(source, entries, radix)


def read_coe(source: Source) -> Table:
    """The vector of a memory, or the coefficients of a filter."""
    settings: dict[str, str] = {}
    for key, (_, text) in _coe_values(source):
        if key in _COE_VECTORS and "radix" in settings:
            break
        settings[key] = text.strip(" \t,") or settings.get(key, "")
    radix = settings.get("radix")
    if radix is not None and radix not in map(str, RADIXES):
        raise Refusal(f"{source.path} declares the radix {radix[:20]!r}: give 2, 8, 10 or 16 there")

    def entries() -> Iterator[_Entry]:
        for key, (number, text) in _coe_values(source):
            if key in _COE_VECTORS and (cells := text.strip().strip(",")):
                words = [word for cell in cells.split(",") for word in cell.split() or [""]]
                yield _line_entry(number, words, text)

    width = _size(source, settings, "coefficient_width")
    return _memory(source, entries, int(radix) if radix else None, width)


def _coe_values(source: Source) -> Iterator[tuple[str, Line]]:
    """Each line's part of a keyword's value. What follows a semicolon is a comment."""
    key, is_open = "", False
    for number, line in _uncommented(source, "//|#", "/*", "*/"):
        parts = line.split(";")
        for place, text in enumerate(parts):
            found = _COE_SETTING.fullmatch(text)
            if place and not (found and parts[0].strip() and _COE_KEYWORD.fullmatch(found[1])):
                break
            if found:
                key, text = found[1].lower().removeprefix("memory_initialization_"), found[2]
            elif not text.strip():  # A comment, or a last semicolon on a line of its own.
                is_open = is_open and line.strip() != ";"
                break
            elif not is_open:
                if key in _COE_VECTORS and _WORDS.fullmatch(text.replace(",", " ")):
                    raise Refusal(
                        f"{source.path}, line {number}: words follow the semicolon that ends the "
                        "vector; separate them with commas"
                    )
                break
            is_last = place == len(parts) - 1
            is_open = is_last or (text.rstrip().endswith(",") and bool(parts[place + 1].strip()))
            yield key, Line(number, text)
    if is_open and key in _COE_VECTORS:
        source.warn("no semicolon ends its vector, so it may be cut short")


def is_quartus_mif(source: Source) -> bool:
    """Vivado's `.mif` is bare words, and has no such header."""
    text = source.text
    return bool(text.find(r".*\b(?:WIDTH|DEPTH)\s*=") and text.find(r"(?:.*;)?\s*CONTENT\b"))


def read_quartus_mif(source: Source) -> Table:
    """Entries of one address or a range. A later entry overrides an earlier one."""
    settings: dict[str, str] = {}
    for _, text in _mif_statements(source):
        if ":" in text:
            break
        settings |= {key.lower(): value.upper() for key, value in _MIF_SETTING.findall(text)}
    radixes = [settings.get(f"{what}_radix", "HEX") for what in ("address", "data")]
    if unknown := set(radixes) - set(_MIF_RADIXES):
        raise Refusal(
            f"{source.path} declares the radix {unknown.pop()[:20]}: "
            f"give one of {', '.join(_MIF_RADIXES)} there"
        )
    address_radix, data_radix = (_MIF_RADIXES[name] for name in radixes)
    depth = _size(source, settings, "depth")

    def entries() -> Iterator[_Entry]:
        top = 0
        for number, text in _mif_statements(source):
            text = re.sub(r"(?is).*?\bBEGIN\b", "", text).strip() if "N" in text.upper() else text
            if text.upper() == "END":
                break
            if not text or ("=" in text and not top):
                continue
            if not (found := _MIF_ENTRY.fullmatch(text)) or not (words := found[4].split()):
                raise Refusal(
                    f"{source.path}, line {number}: {text[:40]!r} is not 'address : word;'"
                )
            first, *rest = (
                _address(source, number, spelt, address_radix)
                for spelt in filter(None, found.groups()[:3])
            )
            last = rest[0] if rest else first + len(words) - 1
            if last - first + 1 < len(words) or (depth and last >= depth):
                raise Refusal(
                    f"{source.path}, line {number}: the words do not fit their addresses, or those "
                    "the DEPTH; correct it"
                )
            top = max(top, last + 1)
            yield _Entry(number, words, first, last)
        if depth and top < depth:
            source.warn(f"it declares {depth:,} words, and gives none from address {top:,} on")

    return _memory(source, entries, data_radix, _size(source, settings, "width"))


def _mif_statements(source: Source) -> Iterator[Line]:
    start, pending = 0, ""
    for number, line in _uncommented(source, "--|//|#", "%", "%"):
        *closed, rest = line.split(";")
        for text in closed:
            yield Line(start or number, f"{pending} {text}".strip())
            start, pending = 0, ""
        if rest.strip() and not re.fullmatch(r"(?i)\s*(?:CONTENT\s*)?(?:BEGIN\s*)?", rest):
            start, pending = start or number, f"{pending} {rest}"
    if pending.strip().upper() not in ("", "END"):
        raise Refusal(f"{source.path}, line {start}: no semicolon ends it, so it may be cut short")


def _memory(
    source: Source,
    entries: Callable[[], Iterable[_Entry]],
    radix: int | None,
    width: int | None = None,
) -> Table:
    """The words in the order of their addresses, from the lowest. One that is left out is a gap."""
    #: For each run of words: its address, its first word's place in the file, and their counts.
    runs: list[list[int]] = []
    lines_used = 0

    def read() -> Iterator[Stretch]:
        nonlocal lines_used
        runs.clear()
        address = count = lines_used = previous = 0
        remaining = iter(entries())
        while batch := list(itertools.islice(remaining, ENTRIES_AT_ONCE)):
            numbers, cells = [], []
            for line, words, start, last in batch:
                address = address if start is None else start
                if not words:
                    continue
                span = len(words) if last is None else last - address + 1
                run = runs[-1] if runs else None
                if run and span == len(words) and run[2] == run[3] == address - run[0]:
                    run[2:] = [run[2] + span] * 2
                else:
                    runs.append([address, count, span, len(words)])
                address, count = address + span, count + len(words)
                lines_used, previous = lines_used + (line != previous), line
                numbers += [line] * len(words)
                cells += words
            if cells:
                check_count(source.path, count)
                yield numbers, cells

    def load(picked: list[int]) -> Block:
        block = _in_address_order(source, parse_cells(source, read, radix, width), runs)
        return dataclasses.replace(block.reshaped(-1, 1), skipped=source.text.count - lines_used)

    return Table([""], load, is_flat=True)


def _in_address_order(source: Source, block: Block, runs: list[list[int]]) -> Block:
    lowest = min(address for address, *_ in runs)
    if lowest:
        source.warn(f"its first word is at address {lowest:#x}, and is read as the first sample")
    length = max(address + span for address, _, span, _ in runs) - lowest
    check_count(source.path, max(length, sum(span for _, _, span, _ in runs) // 4))
    places = np.full(length, -1)
    for address, first, span, count in runs:
        places[address - lowest :][:span] = first + np.arange(span) % count
    holes = places < 0

    def explain(position: int) -> str:
        if holes[position]:
            return f"{source.path} has a gap: it gives no word at address {lowest + position:#x}"
        return block.explain(int(places[position]))

    gaps = holes if block.gaps is None else holes | block.gaps[places]
    return dataclasses.replace(block, values=block.values[places], gaps=gaps, explain=explain)


def _uncommented(source: Source, line_marks: str, opener: str, closer: str) -> Iterator[Line]:
    """The lines that hold more than comments."""
    comment = re.compile(
        rf"(?:{line_marks})[^\n]*|({re.escape(opener)}).*?(?:({re.escape(closer)})|\Z)", re.DOTALL
    )
    is_open = False

    def blank(found: "re.Match[str]") -> str:
        nonlocal is_open
        is_open = bool(found[1]) and not found[2]
        return " " + "\n" * found[0].count("\n")

    for numbers, lines in source.text.lines():
        text = comment.sub(blank, opener * is_open + without_marks("".join(lines)))
        for number, line in zip(numbers, text.split("\n"), strict=False):
            if line and not line.isspace():
                yield Line(number, line)
    if is_open:
        raise Refusal(f"{source.path} ends inside a comment: close it with {closer}")


def _line_entry(number: int, words: list[str], text: str) -> _Entry:
    """A line of prose is one gap, although a word of it, such as `bad`, may be hex."""
    if _WORDS.fullmatch("".join(words)) or all(
        kind_of(word, bare=True) != "text" for word in words
    ):
        return _Entry(number, words)
    return _Entry(number, [f"{DAMAGED}{text.strip()[:40]!r} is not a number"])


def _address(source: Source, line: int, word: str, radix: int) -> int:
    try:
        return int(word.replace("_", ""), radix)
    except ValueError:
        raise Refusal(
            f"{source.path}, line {line}: {word[:40]!r} is no address in radix {radix}; correct it"
        ) from None


def _size(source: Source, settings: dict[str, str], key: str) -> int | None:
    if key in settings and not re.fullmatch(r"0*[1-9]\d{0,11}", settings[key]):
        raise Refusal(f"{source.path} declares the {key} {settings[key][:20]!r}: correct it")
    return int(settings[key]) if key in settings else None
