"""Memory files with a header of `#key=value`: Gowin's `.mi`, and Lattice's `.mem`."""

from collections.abc import Iterator

from ...golden.errors import Refusal
from .memories import Entry, declared_size, line_entry, memory_table, parse_address, uncommented
from .source import Source
from .table import Table

_SETTING = r'\s*"?#\s*(?:{}_)?{}\s*=\s*(\w*)'
#: Each key, and the word that Gowin puts before it and Lattice does not.
_KEYS = {"format": "File", "depth": "Address", "width": "Data"}
_RADIXES = {"bin": 2, "hex": 16, "addrhex": 16}


def is_gowin(source: Source) -> bool:
    """Whether the header names a format. Lattice's keys are plain words, so more must agree."""
    settings = _settings(source)
    is_lattice = len(settings) == len(_KEYS) and settings["format"].lower() in _RADIXES
    return is_lattice or bool(source.text.find(r'\s*"?#\s*File_format\s*='))


def read_gowin(source: Source) -> Table:
    """Words in binary or hex. Under the format `AddrHex`, a line starts with `address:`."""
    settings = _settings(source)
    form = settings["format"]
    if form.lower() not in _RADIXES:
        raise Refusal(
            f"{source.path} declares the format {form[:20]!r}: give Bin, Hex or AddrHex there"
        )

    def entries() -> Iterator[Entry]:
        for number, line in uncommented(source, '//|"?#', "/*", "*/"):
            address, colon, text = line.rpartition(":")
            entry = line_entry(number, text.split(), line)
            start = parse_address(source, number, address.strip(), 16) if colon else None
            yield entry._replace(address=start)

    width, depth = (declared_size(source, settings, key) for key in ("width", "depth"))
    return memory_table(source, entries, _RADIXES[form.lower()], width, depth)


def _settings(source: Source) -> dict[str, str]:
    found = {key: source.text.find(_SETTING.format(word, key)) for key, word in _KEYS.items()}
    return {key: match[1] for key, match in found.items() if match}
