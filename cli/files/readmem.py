"""Text for Verilog's `$readmemh` and `$readmemb`."""

import re
from collections.abc import Iterator

from .memories import (
    RADIX_OF_SUFFIX,
    WORDS,
    Entry,
    line_entry,
    memory_table,
    parse_address,
    uncommented,
)
from .source import Source
from .table import Table

_ADDRESS = re.compile(r"@([\da-fA-F_]{1,20})")


def is_readmem(source: Source) -> bool:
    """Whether it has an `@address`, or a block comment while `--radix` is 2, 8 or 16."""
    has_address = source.text.find(rf"\s*{_ADDRESS.pattern}(?:\s+[\da-f_]+)*\s*(?://.*)?\s*$")
    return bool(has_address or (source.options.is_bare and source.text.find(r".*/\*")))


def read_readmem(source: Source) -> Table:
    """Words between white space, with comments, underscores and `@address`."""

    def entries() -> Iterator[Entry]:
        for number, text in uncommented(source, "//|#", "/*", "*/"):
            words = text.replace(",", " ").replace(";", " ").replace('"', " ").split()
            if "@" not in text or not WORDS.fullmatch(" ".join(words)):
                yield line_entry(number, words, text)
            else:
                for word in words:
                    if found := _ADDRESS.fullmatch(word):
                        yield Entry(number, [], parse_address(source, number, found[1], 16))
                    else:
                        yield Entry(number, [word])

    radix = RADIX_OF_SUFFIX.get(source.suffix, 16)  # `$readmem` has no decimal form.
    words = " ".join(line.text.split("//")[0] for line in source.text.head).split()
    lengths = {len(word) for word in words if word[0] != "@"}
    is_binary = all(word[0] == "@" or not word.strip("01_") for word in words)
    if radix == 16 and not source.options.radix and is_binary and min(lengths, default=0) > 1:
        source.warn("read as hex, but every digit is 0 or 1: for $readmemb, give --radix 2")
    return memory_table(source, entries, radix)
