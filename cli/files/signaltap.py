"""The CSV export of Quartus's logic analyser, SignalTap."""

import functools
import itertools
import re
from typing import NamedTuple

import numpy as np

from ...golden.errors import Refusal
from .buses import find_buses, joined
from .exports import find_header, layout_of, load_probe
from .layout import Layout, cells_of
from .lines import Line
from .rows import load_columns
from .source import Source
from .table import Block, Table, bus_width, side_by_side
from .words import as_samples, parse_cells

_HEADER = r'\s*"?time unit: *\w+"? *([,;\t])'
#: By the start of the name that `Groups:` gives it, as in `signed decimal` or `unsigned bar chart`.
_RADIXES = {"hex": 16, "oct": 8, "bin": 2, "unsigned": 10, "signed": 10}


class _Group(NamedTuple):
    """A bus as a line under `Groups:` declares it. Its members are named highest bit first."""

    members: list[str]
    radix: int | None
    is_signed: bool


def is_signaltap(source: Source) -> bool:
    """Whether it has the line `Data:` and a header that starts with the unit of time."""
    return bool(source.text.find(r'\s*"?Data:') and source.text.find(_HEADER))


def read_signaltap(source: Source) -> Table:
    """The nodes and the buses. A bus is put together from its bits if they all have columns."""
    delimiter, columns, below = find_header(source, _HEADER)
    if source.options.gaps != "hold":  # Under `hold` every row gives a sample, so these do too.
        below = _without_unknown_start(below, delimiter)
    layout = layout_of(source, delimiter, columns, below)
    buses = find_buses(columns, "..")
    places = {name.casefold(): index for index, name in enumerate(columns)}
    #: The declared group of each column or bus. Names are compared in any letter case.
    groups: dict[str, _Group] = {}
    # Members of a bus, and second names of one, are not offered as the signal.
    hidden: set[str] = set()
    for declared, group in _groups(source, delimiter).items():
        own = places.get(declared.casefold())
        name = declared if own is None else columns[own]
        groups[name] = group
        bits = [places[m.casefold()] for m in reversed(group.members) if m.casefold() in places]
        has_all_bits = len(bits) == len(group.members)
        if has_all_bits and name not in buses and (own is None or not group.radix):
            buses[name] = bits
        if own is not None or has_all_bits:
            hidden.update(columns[index] for index in bits)
        for other in [bus for bus in buses if bus != name and sorted(buses[bus]) == sorted(bits)]:
            groups.setdefault(other, group)
            hidden.update([other] * (other.casefold() not in places))
    hidden.update(columns[index] for bits in buses.values() for index in bits)
    names = columns + [name for name in buses if name.casefold() not in places]
    signals = [index for index, name in enumerate(names) if index and name and name not in hidden]

    def load_one(index: int) -> Block:
        name = names[index]
        group = groups.get(name, _Group([], None if index else 10, False))
        if name in buses:
            words = _bus_of_bits(source, layout, buses[name])
            return as_samples(source, name, words, is_signed=group.is_signed)
        return load_probe(source, layout, index, group.radix, len(group.members) or bus_width(name))

    def load(picked: list[int]) -> Block:
        return side_by_side(source.path, list(map(load_one, picked)))

    return Table(names, load, signals, signals)


def _groups(source: Source, delimiter: str) -> dict[str, _Group]:
    """The lines such as `adc[1..0] =, adc[1], adc[0], signed decimal`."""
    groups = {}
    for _, text in source.text.head:
        if re.match(_HEADER, text, re.IGNORECASE):
            break
        cells = cells_of(text, delimiter)
        if len(cells) > 2 and cells[0].endswith("="):
            name, *members, shown = cells
            radix = next((r for n, r in _RADIXES.items() if shown.lower().startswith(n)), None)
            if "[" in shown:  # A last member, with no radix after it.
                members, radix = [*members, shown], None
            is_signed = radix == 10 and shown.lower().startswith("signed")
            groups[name[:-1].strip()] = _Group(members, radix, is_signed)
    return groups


def _without_unknown_start(body: list[Line], delimiter: str) -> list[Line]:
    """Every export opens with a row in which all nodes are X. That row is no sample."""

    def is_unknown(line: Line) -> bool:
        return set("".join(cells_of(line.text, delimiter)[1:]).upper()) == {"X"}

    return list(itertools.dropwhile(is_unknown, body)) or body


def _bus_of_bits(source: Source, layout: Layout, bits: list[int]) -> Block:
    block = load_columns(source, layout, bits, functools.partial(parse_cells, source, radix=10))
    if not np.isin(block.values, (0, 1)).all():
        raise Refusal(f"{source.path} has bits of {layout.names[bits[0]]!r} beyond 0 and 1")
    return joined(block)
