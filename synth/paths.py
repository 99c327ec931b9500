"""The longest path through the logic of a mapped yosys netlist."""

import graphlib
from collections.abc import Callable
from typing import Any

Cell = dict[str, Any]


def bits_of(cell: Cell, direction: str) -> list[int]:
    """The nets on a cell's `input` or `output` ports."""
    ports = [port for port, way in cell["port_directions"].items() if way == direction]
    return [bit for port in ports for bit in cell["connections"].get(port, [])]


def longest_path(module: Any, delay: Callable[[str], float]) -> list[Cell]:
    """The cells on the slowest path, first to last. A cell type of no `delay` ends a path."""
    logic = [cell for cell in module["cells"].values() if delay(cell["type"])]
    driver = {bit: index for index, cell in enumerate(logic) for bit in bits_of(cell, "output")}
    sources = {
        index: [driver[bit] for bit in bits_of(cell, "input") if bit in driver]
        for index, cell in enumerate(logic)
    }
    arrival: dict[int, float] = {}
    for index in graphlib.TopologicalSorter(sources).static_order():
        latest = max((arrival[source] for source in sources[index]), default=0)
        arrival[index] = latest + delay(logic[index]["type"])
    path, candidates = [], list(arrival)
    while candidates:
        index = max(candidates, key=arrival.__getitem__)
        path.append(logic[index])
        candidates = sources[index]
    return path[::-1]
