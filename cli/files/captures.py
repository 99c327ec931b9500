"""The tables that logic analysers and instruments export, whose layout is known."""

import dataclasses
import functools
import re
from collections.abc import Iterable

import numpy as np

from ...golden.errors import Refusal
from .layout import Layout, cells_of, is_blank, without_comment
from .lines import Line
from .numbers import Cells
from .rows import load_columns
from .source import Source
from .table import Block, Table, bus_width, side_by_side
from .words import MAX_WORD_BITS, parse_cells, twos_complement

# Each matches a header line, and its group is the delimiter.
ILA_HEADER = r"(?=.*\bSample in (?:Buffer|Window)\b)[^,;\t|]*([,;\t|])"
_RIGOL_HEADER = r'.*([,;\t]) *"?Start"? *\1 *"?Increment"?\W*$'
_SIGNALTAP_HEADER = r'\s*"?time unit: *\w+"? *([,;\t])'
_LABVIEW_HEADER = r'\s*"?X_Value"?([,;\t])'

_ILA_OWN = ("sample in buffer", "sample in window", "trigger")
_ILA_RADIXES = {"HEX": 16, "OCTAL": 8, "BINARY": 2, "UNSIGNED": 10, "SIGNED": 10}
_BIT = re.compile(r"(.+)\[(\d{1,4})\]")
# LabVIEW may repeat a header before each segment.
_LABVIEW_SEGMENT = re.compile(
    r"\*\*\*(?:End_of_Header|(?:Start|End)_Special)"
    r"|(?:Channels|Samples|Date|Time|Notes|X0|Delta_X|(?:[XY]|Test|UUT)_[\w/]+)[,;\t]"
)


def read_ila(source: Source) -> Table:
    """Vivado's export: two counters, the trigger and the probes, and perhaps a row of radixes."""
    delimiter, names, below = _header(source, ILA_HEADER)
    second = cells_of(below[0].text.upper(), delimiter) if below else []
    radixes = [""] * len(names)
    if any(cell.startswith(("RADIX", "UNSIGNED")) for cell in second):
        radixes, below = [cell.split("-")[-1].strip() for cell in second] + radixes, below[1:]
    layout = _layout(source, delimiter, names, below)
    probes = [i for i, name in enumerate(names) if name and name.lower() not in _ILA_OWN]

    def load_one(index: int) -> Block:
        radix = _ILA_RADIXES.get(radixes[index]) if index in probes else 10
        if radixes[index] and not radix and not source.options.radix:
            raise Refusal(
                f"{names[index]!r} in {source.path} has the radix {radixes[index][:20]}: "
                "export it as hex or decimal, or give --radix"
            )
        return _load_probe(source, layout, index, radix)

    def load(picked: list[int]) -> Block:
        return side_by_side(source.path, list(map(load_one, picked)))

    return Table(names, load, probes, probes)


def is_signaltap(source: Source) -> bool:
    """Whether a header of times follows the line `Data:`."""
    return bool(source.text.find(r'\s*"?Data:') and source.text.find(_SIGNALTAP_HEADER))


def read_signaltap(source: Source) -> Table:
    """Quartus's export. It names no radix, so a bus is read from its bits where it has them."""
    delimiter, names, below = _header(source, _SIGNALTAP_HEADER)
    layout = _layout(source, delimiter, names, below)
    buses: dict[int, list[int]] = {}
    names = list(names)
    for name, bits in _buses(names).items():
        if name not in names:
            names.append(name)
        buses[names.index(name)] = bits
    in_buses = {index for bits in buses.values() for index in bits}
    signals = [index for index in range(1, len(names)) if names[index] and index not in in_buses]

    def load_one(index: int) -> Block:
        if index in buses:
            return _bus_of_bits(source, layout, buses[index])
        return _load_probe(source, layout, index, None if index else 10)

    def load(picked: list[int]) -> Block:
        return side_by_side(source.path, list(map(load_one, picked)))

    return Table(names, load, signals, signals)


def is_rigol(source: Source) -> bool:
    """Whether the header ends in `Start` and `Increment`, and the rows have no such cells."""
    if not source.text.find(_RIGOL_HEADER):
        return False
    delimiter, names, below = _header(source, _RIGOL_HEADER)
    widths = [len(cells_of(line.text, delimiter)) for line in below[:2]]
    return len(widths) == 2 and widths[0] == len(names) > widths[1]


def read_rigol(source: Source) -> Table:
    """An oscilloscope's export. The row below the names has the units and the time base."""
    delimiter, names, below = _header(source, _RIGOL_HEADER)
    return _measurements(source, _layout(source, delimiter, names[:-2], below[1:]), ("x",))


def is_labview(source: Source) -> bool:
    """Whether it has LabVIEW's first line and its row of names."""
    return bool(source.text.find(r'\s*"?LabVIEW Measurement') and source.text.find(_LABVIEW_HEADER))


def read_labview(source: Source) -> Table:
    """A measurement file. Its segments are read as one frame."""
    delimiter, names, below = _header(source, _LABVIEW_HEADER)
    has_commas = source.text.find(r"Decimal_Separator[;\t],")
    return _measurements(
        source,
        _layout(source, delimiter, names, below),
        ("x_value", "comment"),
        "comma" if has_commas else None,
        _LABVIEW_SEGMENT,
    )


def _header(source: Source, pattern: str) -> tuple[str, list[str], list[Line]]:
    """The delimiter, the names, and the head's lines below them."""
    found = source.text.find(pattern)
    assert found
    head, delimiter = source.text.head, found[1]
    place = [line.text for line in head].index(found.string)
    below = [line for line in head[place + 1 :] if not is_blank(without_comment(line.text))]
    return delimiter, cells_of(found.string, delimiter), below


def _layout(source: Source, delimiter: str, names: list[str], body: list[Line]) -> Layout:
    if not body:
        raise Refusal(f"{source.path} holds no samples below its header: export it again")
    rows = [cells_of(line.text, delimiter) for line in body]
    return Layout(delimiter, body[0].number, names, [""] * len(names), rows)


def _measurements(
    source: Source,
    layout: Layout,
    others: Iterable[str],
    mark: str | None = None,
    headers: "re.Pattern[str] | None" = None,
) -> Table:
    """Decimal columns, which are all signals but for those named in `others`."""
    mark = mark or ("comma" if layout.delimiter == ";" else None)
    parse = functools.partial(parse_cells, source, radix=10, likely_mark=mark)
    signals = [i for i, name in enumerate(layout.names) if name and name.lower() not in others]
    return Table(
        layout.names,
        lambda picked: load_columns(source, layout, picked, parse, headers),
        signals,
        signals,
    )


def _load_probe(source: Source, layout: Layout, index: int, radix: int | None) -> Block:
    def parse(read: Cells) -> Block:
        return parse_cells(source, read, radix, bus_width(layout.names[index]), is_probe=True)

    return load_columns(source, layout, [index], parse)


def _buses(names: list[str]) -> dict[str, list[int]]:
    """The columns of each bus whose bits are all there, lowest first, by the bus's name."""
    found: dict[str, dict[int, int]] = {}
    for index, name in enumerate(names):
        if bit := _BIT.fullmatch(name):
            found.setdefault(bit[1], {})[int(bit[2])] = index
    buses = {}
    for base, bits in found.items():
        low, high = min(bits), max(bits)
        name = f"{base}[{high}..{low}]"
        is_another_range = name not in names and any(
            other.startswith(f"{base}[") and bus_width(other) for other in names
        )
        if 1 < len(bits) == high - low + 1 <= MAX_WORD_BITS and not is_another_range:
            buses[name] = [bits[place] for place in sorted(bits)]
    return buses


def _bus_of_bits(source: Source, layout: Layout, bits: list[int]) -> Block:
    block = load_columns(source, layout, bits, functools.partial(parse_cells, source, radix=10))
    if not np.isin(block.values, (0, 1)).all():
        raise Refusal(f"{source.path} has bits of {layout.names[bits[0]]!r} beyond 0 and 1")
    weighted = block.values.astype(np.uint64) << np.arange(len(bits), dtype=np.uint64)
    words = weighted.sum(axis=1, keepdims=True)
    gaps = np.zeros(block.values.shape, bool) if block.gaps is None else block.gaps
    return dataclasses.replace(
        block,
        values=twos_complement(words, len(bits)) if source.options.signed else words,
        gaps=np.asarray(gaps.any(axis=1, keepdims=True)),
        explain=lambda row: block.explain(row * len(bits) + int(gaps[row].argmax())),
        radix=2,
        word_bits=len(bits),
    )
