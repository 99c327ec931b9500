"""The cells of a yosys JSON netlist."""

from typing import Any

from .nets import Bits

Cell = dict[str, Any]

REGISTERS = {"$dff", "$dffe", "$sdff", "$sdffe", "$sdffce"}
READ, WRITE = "$memrd_v2", "$memwr_v2"


def parameter(cell: Cell, name: str) -> int:
    """A numeric parameter; 0 if the cell lacks it."""
    return int(cell["parameters"].get(name, "0").replace("x", "0") or "0", 2)


def is_clocked(cell: Cell) -> bool:
    return cell["type"] in REGISTERS or bool(parameter(cell, "CLK_ENABLE"))


def output(cell: Cell) -> Bits:
    """The bits that the cell drives; none for a memory's write port."""
    wires = cell["connections"]
    return next((wires[p] for p, way in cell["port_directions"].items() if way == "output"), [])


def inputs(cell: Cell) -> list[Bits]:
    return [cell["connections"][p] for p, way in cell["port_directions"].items() if way == "input"]
