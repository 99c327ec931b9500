"""Xilinx's coefficient files, `.coe`: the contents of a memory, or the taps of a filter."""

import re
from collections.abc import Iterator

from ...golden.errors import Refusal
from .lines import Line
from .memories import WORDS, Entry, declared_size, line_entry, memory_table, uncommented
from .options import RADIXES
from .source import Source
from .table import Table

_VECTOR_KEYWORD = r"\s*(?:memory_initialization_vector|coefdata)\s*="
COE_VECTOR = rf"(?:[^;]*=[^;]*;)*{_VECTOR_KEYWORD}"

_SETTING = re.compile(r"\s*(\w+)\s*=(.*)", re.DOTALL)
_VECTORS = ("vector", "coefdata")
_KEYWORD = re.compile(r"(?i)(?:memory_initialization_)?(?:radix|vector)|coef\w+")


def read_coe(source: Source) -> Table:
    """The first vector. Keywords after it are ignored, except a radix if none came before."""
    settings: dict[str, str] = {}
    for key, (_, text) in _values(source, until_vector_ends=False):
        if key in _VECTORS:
            if "radix" in settings:
                break
            settings["vector"] = ""
        elif "vector" not in settings or (key == "radix" and not settings.get(key)):
            settings[key] = text.strip(" \t,") or settings.get(key, "")
    radix = settings.get("radix")
    if radix is not None and radix not in map(str, RADIXES):
        raise Refusal(f"{source.path} declares the radix {radix[:20]!r}: give 2, 8, 10 or 16 there")
    if radix and "vector" in settings:
        source.warn(f"its radix, {radix}, is used although it stands after the vector")

    def entries() -> Iterator[Entry]:
        for key, (number, text) in _values(source, until_vector_ends=True):
            if key in _VECTORS and (cells := text.strip().strip(",")):
                words = [word for cell in cells.split(",") for word in cell.split() or [""]]
                yield line_entry(number, words, text)

    width = declared_size(source, settings, "coefficient_width")
    return memory_table(source, entries, int(radix) if radix else None, width)


def _values(source: Source, *, until_vector_ends: bool) -> Iterator[tuple[str, Line]]:
    """Each keyword with its value, a line of the value at a time.

    What follows a semicolon is a comment. The exception is a file in which no line starts with the
    vector: there the statements share a line.
    """
    shares_lines = not source.text.find(_VECTOR_KEYWORD)
    key, is_open = "", False
    for number, line in uncommented(source, "//|#", "/*", "*/"):
        parts = line.split(";")
        for place, text in enumerate(parts):
            found = _SETTING.fullmatch(text)
            is_keyword = found and _KEYWORD.fullmatch(found[1])
            if place and not (shares_lines and parts[0].strip() and is_keyword):
                break
            if found:
                if until_vector_ends and key in _VECTORS:
                    return
                key, text = found[1].lower().removeprefix("memory_initialization_"), found[2]
            elif not text.strip():  # A comment, or a last semicolon on a line of its own.
                is_open = is_open and line.strip() != ";"
                break
            elif not is_open:
                is_words = WORDS.fullmatch(text.replace(",", " ")) and re.search(r"\d", text)
                if key in _VECTORS and is_words:
                    raise Refusal(
                        f"{source.path}, line {number}: words follow the semicolon that ends the "
                        "vector; separate them with commas"
                    )
                break
            # A semicolon after a comma starts a comment, and the value goes on in the next line.
            is_last = place == len(parts) - 1
            is_open = is_last or (text.rstrip().endswith(",") and bool(parts[place + 1].strip()))
            yield key, Line(number, text)
    if is_open and key in _VECTORS:
        source.warn("no semicolon ends its vector, so it may be cut short")
