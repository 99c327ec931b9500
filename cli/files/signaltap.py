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
    if source.options.gaps != "hold":  # Which gives a result for every row, these included.
        below = _without_unknown_start(below, delimiter)
    layout = layout_of(source, delimiter, columns, below)
    groups, buses = _groups(source, delimiter), find_buses(columns, "..")
    places = {name: index for index, name in enumerate(columns)}
    for name, group in groups.items():
        is_readable = name in buses or (name in places and group.radix)
        if not is_readable and all(member in places for member in group.members):
            buses[name] = [places[member] for member in reversed(group.members)]
    names = columns + [name for name in buses if name not in places]
    hidden = {columns[index] for bits in buses.values() for index in bits}
    hidden.update(*(group.members for name, group in groups.items() if name in places))
    by_members = {frozenset(group.members): group for group in groups.values()}
    for name, bits in buses.items():
        alike = by_members.get(frozenset(columns[index] for index in bits))
        if alike and name not in groups:  # The user has given this bus another name.
            hidden.add(name)
            groups[name] = alike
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
