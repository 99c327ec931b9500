"""What all memory files share: words at addresses, and comments."""

import dataclasses
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...golden.errors import Refusal
from .lines import Line, Stretch, without_marks
from .numbers import DAMAGED, kind_of
from .recording import check_count
from .source import Source
from .table import Block, Table
from .words import parse_cells

#: The suffixes of files that hold bare words, and the radix of each.
RADIX_OF_SUFFIX = {".hex": 16, ".mem": 16, ".mif": 2}
ENTRIES_AT_ONCE = 1 << 12
#: A line of nothing but words and addresses, in any radix.
WORDS = re.compile(r"[-+@\da-fA-FxXzZ_?\s]*")


class Entry(NamedTuple):
    """Some words of a line. They start at `address`, or else after the words before them.

    With `last`, they are repeated until they reach that address.
    """

    line: int
    words: list[str]
    address: int | None = None
    last: int | None = None


def memory_table(
    source: Source,
    entries: Callable[[], Iterable[Entry]],
    radix: int | None,
    width: int | None = None,
    depth: int | None = None,
) -> Table:
    """The words in the order of their addresses, from the lowest. A skipped address is a gap.

    `radix` and `width` are what the file declares. If it declares a `depth`, another count of
    words gets a warning.
    """
    # For each run of consecutive addresses: the first address, the index of its first word among
    # the file's words, the count of addresses, and the count of words, which repeat if fewer.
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
        if depth and depth != len(block.values):
            source.warn(f"it declares {depth:,} words, and gives {len(block.values):,}")
        return dataclasses.replace(block.reshaped(-1, 1), skipped=source.text.count - lines_used)

    return Table([""], load, is_flat=True)


def _in_address_order(source: Source, block: Block, runs: list[list[int]]) -> Block:
    lowest = min(address for address, *_ in runs)
    if lowest:
        source.warn(f"its first word is at address {lowest:#x}, and is read as the first sample")
    length = max(address + span for address, _, span, _ in runs) - lowest
    # Ranges may overwrite each other. Four times the limit on samples bounds the work of that.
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


def uncommented(source: Source, line_marks: str, opener: str, closer: str) -> Iterator[Line]:
    """The lines that are not blank once their comments are removed.

    `line_marks` is a pattern that starts a comment to the line's end. `opener` and `closer` enclose
    one that may span lines.
    """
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


def line_entry(number: int, words: list[str], text: str) -> Entry:
    """The words of the line `text`. A line of prose is one gap, even if a word of it is hex."""
    if WORDS.fullmatch("".join(words)) or all(kind_of(word, bare=True) != "text" for word in words):
        return Entry(number, words)
    return Entry(number, [f"{DAMAGED}{text.strip()[:40]!r} is not a number"])


def parse_address(source: Source, line: int, word: str, radix: int) -> int:
    """The address that `word` spells."""
    try:
        return int(word.replace("_", ""), radix)
    except ValueError:
        raise Refusal(
            f"{source.path}, line {line}: {word[:40]!r} is no address in radix {radix}; correct it"
        ) from None


def declared_size(source: Source, settings: dict[str, str], key: str) -> int | None:
    """The width or depth that a header gives under `key`, if it gives one."""
    if key in settings and not re.fullmatch(r"0*[1-9]\d{0,11}", settings[key]):
        raise Refusal(f"{source.path} declares the {key} {settings[key][:20]!r}: correct it")
    return int(settings[key]) if key in settings else None
