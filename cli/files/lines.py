"""The lines of a text file, a stretch at a time so that memory holds little but the samples."""

import codecs
import functools
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ...golden.errors import Refusal
from ...host.progress import progress
from .recording import check_count

HEAD_LINES = 1000
HEAD_CHARACTERS = 1 << 20
HEAD_LINE_CHARACTERS = 1 << 17  # Enough for a row of 4,096 channels.
STRETCH_CHARACTERS = 1 << 16
QUOTED_LINES = 100  # A quote that is not closed within so many lines is taken for a stray mark.

#: A part of a file: some lines or cells, and before them the line number of each.
Stretch = tuple[Sequence[int], list[str]]

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # First, since UTF-16's mark is the start of this one.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL_BYTE = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_OPENS_QUOTE = re.compile(r'(?:^|[,;\t|] *)"(?:[^"]|"")*+$')
_CLOSES_QUOTE = re.compile(r'(?:[^"]|"")*+" *(?:$|[,;\t|])')


class Line(NamedTuple):
    number: int
    text: str


class TextFile:
    """A text file in any encoding. After a pass through `lines` or `rows`, `count` counts them."""

    def __init__(self, path: Path, stream: BinaryIO) -> None:
        encoding = _encoding(path, stream)
        _check_line_count(path, stream)
        self._text = io.TextIOWrapper(stream, encoding, errors="replace")
        self.count = 0

    def detach(self) -> None:
        """Leave the stream open: it may be standard input."""
        self._text.detach()

    @functools.cached_property
    def head(self) -> list[Line]:
        """The first rows that are not blank, each cut to a length that is quick to judge."""
        self._text.seek(0)
        numbers, lines, budget, quotes = [], [], HEAD_CHARACTERS, 0
        for number in itertools.count(1):
            line = rest = self._text.readline(HEAD_LINE_CHARACTERS)
            while len(rest) == HEAD_LINE_CHARACTERS and not rest.endswith("\n"):
                rest = self._text.readline(HEAD_LINE_CHARACTERS)
            if line.strip():
                numbers.append(number)
                lines.append(tidied(line))
                budget -= len(line)
                quotes += line.count('"')
            if not line or len(lines) >= HEAD_LINES + quotes % 2 * QUOTED_LINES or budget < 0:
                break
        return list(map(Line, *_join_quoted(numbers, lines)))

    def find(self, pattern: str) -> "re.Match[str] | None":
        """The first match at the start of a line of the head, in any letter case."""
        matches = (re.match(pattern, line.text, re.IGNORECASE) for line in self.head)
        return next(filter(None, matches), None)

    def lines(self, first: int = 1) -> Iterator[Stretch]:
        """The lines from number `first` on."""
        text = self._text
        size = text.seek(0, io.SEEK_END)
        text.seek(0)
        for _ in range(first - 1):
            text.readline()
        self.count = first - 1
        with progress(size >> 10, "reading", "KiB") as bar:
            while lines := text.readlines(STRETCH_CHARACTERS):
                if "".join(lines).count('"') % 2:  # A stretch must not end inside a quote.
                    for line in itertools.islice(iter(text.readline, ""), QUOTED_LINES):
                        lines.append(line)
                        if line.count('"') % 2:
                            break
                bar.update((text.buffer.tell() >> 10) - bar.n)
                self.count += len(lines)
                yield range(first, first + len(lines)), lines
                first += len(lines)

    def rows(self, first: int) -> Iterator[Stretch]:
        """As `lines`, but a quoted cell that runs over several lines makes them one."""
        for numbers, lines in self.lines(first):
            kept, rows = _join_quoted(numbers, lines)
            self.count -= len(lines) - len(rows)
            yield kept, rows


def without_marks(text: str) -> str:
    """The text without byte-order marks, Ctrl-Z and NUL, which old and concatenated files carry."""
    return text.replace("\ufeff", "").replace("\x1a", "").replace("\0", "")


def tidied(line: str) -> str:
    """The line without stray marks, and without its brackets if it is a list such as [1, 2]."""
    line = without_marks(line)
    bare = line.strip()
    is_list = bare[:1] in ("[", "{") and bare[1:].lstrip(" -")[:1].isdigit()
    return bare[1:].rstrip("]};") if is_list else line


def _join_quoted(numbers: Sequence[int], lines: list[str]) -> Stretch:
    if '"' not in "".join(lines):
        return numbers, lines
    odd = [place for place, line in enumerate(lines) if line.count('"') % 2]
    starts = list(range(len(lines)))  # The line on which each line's row starts.
    for opening, closing in itertools.pairwise(odd):
        is_pair = _OPENS_QUOTE.search(lines[opening]) and _CLOSES_QUOTE.match(lines[closing])
        if is_pair and starts[opening] == opening and closing - opening <= QUOTED_LINES:
            starts[opening : closing + 1] = [opening] * (closing + 1 - opening)
    rows: dict[int, str] = {}
    for start, line in zip(starts, lines, strict=True):
        above = rows.get(numbers[start])
        rows[numbers[start]] = line if above is None else f"{above.rstrip()} {line}"
    return list(rows), list(rows.values())


def _encoding(path: Path, stream: BinaryIO) -> str:
    stream.seek(0)
    start = stream.read(STRETCH_CHARACTERS)
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    has_controls = 20 * len(_CONTROL_BYTE.findall(start)) > len(start)
    if has_controls or b"\0" in start.rstrip(b"\0") or start[1:] == b"\0":
        for encoding in ("utf-16-le", "utf-16-be"):
            decoded = start.decode(encoding, "replace")
            if len(re.findall(r"[ -~\s]", decoded, re.ASCII)) > 0.8 * len(decoded):
                return encoding
        raise Refusal(
            f"{path} is binary, in no format that we know: give its type with --raw, "
            "or save it as CSV, .npy or WAV"
        )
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
