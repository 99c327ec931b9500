"""The longest path through the logic of a mapped yosys netlist."""

import graphlib
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

Cell = dict[str, Any]


class Arc(NamedTuple):
    """A way through a cell that needs no clock edge, from some nets to others."""

    cell_type: str
    delay: float
    inputs: list[int]
    outputs: list[int]


#: The arcs of a cell. A register has none, and so ends a path.
Timing = Callable[[Cell], Iterable[Arc]]


def bits_of(cell: Cell, direction: str, pattern: str = ".*") -> list[int]:
    """The nets on those of a cell's `input` or `output` ports whose names match `pattern`."""
    ways = cell["port_directions"].items()
    ports = [port for port, way in ways if way == direction and re.fullmatch(pattern, port)]
    return [bit for port in ports for bit in cell["connections"].get(port, [])]


def gate_arc(cell: Cell, delay: float) -> Arc:
    """The arc of a cell in which every output follows every input."""
    return Arc(cell["type"], delay, bits_of(cell, "input"), bits_of(cell, "output"))


def longest_path(module: Any, timing: Timing) -> list[Arc]:
    """The arcs on the slowest path, first to last."""
    arcs = [arc for cell in module["cells"].values() for arc in timing(cell)]
    drivers = defaultdict(list)  # Several arcs of one cell may end at the same net.
    for index, arc in enumerate(arcs):
        for bit in arc.outputs:
            drivers[bit].append(index)
    sources = {
        index: [driver for bit in arc.inputs for driver in drivers[bit]]
        for index, arc in enumerate(arcs)
    }
    arrival: dict[int, float] = {}
    for index in graphlib.TopologicalSorter(sources).static_order():
        latest = max((arrival[source] for source in sources[index]), default=0)
        arrival[index] = latest + arcs[index].delay
    path, candidates = [], list(arrival)
    while candidates:
        index = max(candidates, key=arrival.__getitem__)
        path.append(arcs[index])
        candidates = sources[index]
    return path[::-1]
