"""Quartus's memory initialization files, `.mif`."""

import re
from collections.abc import Iterator

from ...golden.errors import Refusal
from .lines import Line
from .memories import Entry, declared_size, memory_table, parse_address, uncommented
from .source import Source
from .table import Table

_SETTING = re.compile(r"(\w+)\s*=\s*(\w+)")
_ENTRY = re.compile(r"(?:(\w+)|\[\s*(\w+)\s*\.\.\s*(\w+)\s*\])\s*:([^:]*)")
_RADIXES = {"BIN": 2, "OCT": 8, "DEC": 10, "UNS": 10, "HEX": 16}


def is_quartus_mif(source: Source) -> bool:
    """Whether it has Quartus's header. Vivado's `.mif` has none: it is `$readmemb` text."""
    text = source.text
    return bool(text.find(r".*\b(?:WIDTH|DEPTH)\s*=") and text.find(r"(?:.*;)?\s*CONTENT\b"))


def read_quartus_mif(source: Source) -> Table:
    """Entries of one address or a range. A later entry overrides an earlier one."""
    settings: dict[str, str] = {}
    for _, text in _statements(source):
        if ":" in text:
            break
        settings |= {key.lower(): value.upper() for key, value in _SETTING.findall(text)}
    radixes = [settings.get(f"{what}_radix", "HEX") for what in ("address", "data")]
    if unknown := set(radixes) - set(_RADIXES):
        raise Refusal(
            f"{source.path} declares the radix {unknown.pop()[:20]}: "
            f"give one of {', '.join(_RADIXES)} there"
        )
    address_radix, data_radix = (_RADIXES[name] for name in radixes)
    depth = declared_size(source, settings, "depth")

    def entries() -> Iterator[Entry]:
        top = 0
        for number, text in _statements(source):
            text = re.sub(r"(?is).*?\bBEGIN\b", "", text).strip() if "N" in text.upper() else text
            if text.upper() == "END":
                break
            if not text or ("=" in text and not top):
                continue
            if not (found := _ENTRY.fullmatch(text)) or not (words := found[4].split()):
                raise Refusal(
                    f"{source.path}, line {number}: {text[:40]!r} is not 'address : word;'"
                )
            first, *rest = (
                parse_address(source, number, spelt, address_radix)
                for spelt in filter(None, found.groups()[:3])
            )
            last = rest[0] if rest else first + len(words) - 1
            if last - first + 1 < len(words) or (depth and last >= depth):
                raise Refusal(
                    f"{source.path}, line {number}: the words do not fit their addresses, or an "
                    "address is beyond DEPTH; correct it"
                )
            top = max(top, last + 1)
            yield Entry(number, words, first, last)
        if depth and top < depth:
            source.warn(f"it declares {depth:,} words, and gives none from address {top:,} on")

    return memory_table(source, entries, data_radix, declared_size(source, settings, "width"))


def _statements(source: Source) -> Iterator[Line]:
    start, pending = 0, ""
    for number, line in uncommented(source, "--|//|#", "%", "%"):
        *closed, rest = line.split(";")
        for text in closed:
            yield Line(start or number, f"{pending} {text}".strip())
            start, pending = 0, ""
        if rest.strip() and not re.fullmatch(r"(?i)\s*(?:CONTENT\s*)?(?:BEGIN\s*)?", rest):
            start, pending = start or number, f"{pending} {rest}"
    if pending.strip().upper() not in ("", "END"):
        raise Refusal(f"{source.path}, line {start}: no semicolon ends it, so it may be cut short")
