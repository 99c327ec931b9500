"""Memories as ModelSim and Questa save them: lines of `address: word word`, below a header."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from ...golden.errors import Refusal
from .memories import RADIX_OF_SUFFIX, Entry, memory_table, parse_address, uncommented
from .source import Source
from .table import Table
from .words import RADIX_ADVICE, is_hex

_HEADER = r"\W*(format=(?:mti|hex|bin)\b.*radix=.*)"
_ROW = re.compile(r"\s*(?:@(\w+)|(\w+)\s*:)?(.*)")
#: By the first letter of binary, symbolic, octal, decimal, unsigned and hex.
_RADIXES = {"b": 2, "s": 2, "o": 8, "d": 10, "u": 10, "h": 16}


class _Row(NamedTuple):
    line: int
    address: str | None
    words: list[str]


def is_modelsim(source: Source) -> bool:
    """Whether it has the header, or else a memory file's suffix and a line with an address."""
    is_memory = source.suffix in RADIX_OF_SUFFIX
    has_address = is_memory and source.text.find(r"\s*[\da-f]+\s*:\s*-?[\da-f]+(?:\s+-?\w+)*\s*$")
    is_readmem = source.text.find(r".*/\*")  # The line may then be inside a comment.
    return bool(source.text.find(_HEADER) or (has_address and not is_readmem))


def read_modelsim(source: Source) -> Table:
    """The words by rising address, also where the file lists them downward."""
    if header := source.text.find(_HEADER):
        settings = dict(re.findall(r"(\w+)=(\w+)", header[1].lower()))
        is_binary = settings["format"] == "bin"
        address_radix = _declared_radix(source, settings.get("addressradix", "h"))
        radix = _declared_radix(source, settings.get("dataradix", "b" if is_binary else "h"))
    else:
        radix, address_radix = _undeclared_radix(source), _undeclared_address_radix(source)
    is_downward = _runs_downward(source, address_radix)

    def entries() -> Iterator[Entry]:
        for line, spelt, words in _rows(source):
            address = None if spelt is None else parse_address(source, line, spelt, address_radix)
            if is_downward and address is not None:
                yield Entry(line, words[::-1], address - len(words) + 1)
            else:
                yield Entry(line, words, address)

    return memory_table(source, entries, radix)


def _rows(source: Source) -> Iterator[_Row]:
    for number, text in uncommented(source, "//|#", "/*", "*/"):
        for part in re.split(r"(?<=\s)(?=@)", text):
            found = _ROW.match(part)
            assert found
            if (address := found[1] or found[2]) or found[3].strip():
                yield _Row(number, address, found[3].split())


def _declared_radix(source: Source, name: str) -> int:
    if name[0] not in _RADIXES:
        raise Refusal(
            f"{source.path} declares the radix {name[:20]!r}: save it in binary, decimal or hex"
        )
    return 10 if name == "signed" else _RADIXES[name[0]]


def _undeclared_radix(source: Source) -> int:
    """Without the header, words of digits alone could be in any radix."""
    if source.options.radix:
        return source.options.radix
    if any(is_hex(word) for row in _rows(source) for word in row.words):
        return 16
    raise Refusal(f"{source.path} has addresses, but no header with a radix: {RADIX_ADVICE}")


def _undeclared_address_radix(source: Source) -> int:
    """Hex if an address has a letter, or else the radix in which the rows follow each other."""
    rows = [(row.address, len(row.words)) for row in _rows(source) if row.address]
    if not all(address.isdecimal() and 1 <= len(address) <= 20 for address, _ in rows):
        return 16
    for radix in (10, 16):
        steps = itertools.pairwise((int(address, radix), count) for address, count in rows)
        if all(abs(then - now) == count for (now, count), (then, _) in steps):
            return radix
    if all(int(address) < 10 for address, _ in rows):
        return 10
    raise Refusal(
        f"the addresses of {source.path} may be decimal or hex: start it with a line such as "
        "'// format=mti addressradix=d dataradix=h'"
    )


def _runs_downward(source: Source, radix: int) -> bool:
    """Whether each row starts just below the one before. The words in a row then fall as well.

    A single row runs downward if that makes it end at address 0.
    """
    expected, count = None, 0
    for line, spelt, words in _rows(source):
        if spelt is None:
            return False
        address = parse_address(source, line, spelt, radix)
        if expected not in (None, address):
            return False
        expected, count = address - len(words), count + 1
    return expected is not None and (expected == -1 or (expected > -1 and count > 1))
