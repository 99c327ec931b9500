"""Yosys's combinational cells as Verilog expressions in which every width is exact."""

from .cells import Cell, parameter
from .nets import Bits, Nets

BINARY = {
    "$and": "&",
    "$or": "|",
    "$xor": "^",
    "$xnor": "~^",
    "$add": "+",
    "$sub": "-",
    "$mul": "*",
}
UNARY = {"$not": "~", "$neg": "-", "$pos": ""}
DIVISIONS = {"$div": "/", "$mod": "%", "$divfloor": "/", "$modfloor": "%"}
COMPARISONS = {"$eq": "==", "$ne": "!=", "$lt": "<", "$le": "<=", "$gt": ">", "$ge": ">="}
REDUCTIONS = {
    "$reduce_and": "&",
    "$reduce_or": "|",
    "$reduce_bool": "|",
    "$reduce_xor": "^",
    "$reduce_xnor": "~^",
    "$logic_not": "~|",
}
SHIFTS = {"$shl": "<<", "$sshl": "<<", "$shr": ">>", "$shift": ">>", "$sshr": ">>>"}


def natural_width(cell: Cell) -> int:
    """The width of the cell's expression, which may exceed that of its output."""
    wires = cell["connections"]
    if cell["type"] in DIVISIONS:
        return max(len(wires[port]) for port in "ABY")
    if cell["type"] in SHIFTS:
        return max(len(wires["A"]), len(wires["Y"]))
    return len(wires["Y"])


def expression(cell: Cell, nets: Nets) -> str:
    """The cell's value, `natural_width` bits wide."""
    kind, wires, width = cell["type"], cell["connections"], natural_width(cell)
    signed = parameter(cell, "A_SIGNED")

    def operand(port: str, size: int) -> str:
        bits: Bits = wires[port]
        fill = bits[-1] if bits and parameter(cell, f"{port}_SIGNED") else "0"
        return nets.text((bits + [fill] * size)[:size])

    def widened(flag: str) -> str:
        return flag if width == 1 else f"{{{width - 1}'h0, {flag}}}"

    if kind == "$mux":
        return f"{nets.text(wires['S'])} ? {operand('B', width)} : {operand('A', width)}"
    if kind == "$pmux":
        cases = [
            f"({nets.text([select] * width)} & {nets.text(wires['B'][n * width :][:width])})"
            for n, select in enumerate(wires["S"])
        ]
        return f"(|{nets.text(wires['S'])}) ? ({' | '.join(cases)}) : {operand('A', width)}"
    if kind in UNARY:
        return UNARY[kind] + operand("A", width)
    if kind in BINARY:
        return f"{operand('A', width)} {BINARY[kind]} {operand('B', width)}"
    if kind in DIVISIONS and not signed:
        return f"{operand('A', width)} {DIVISIONS[kind]} {operand('B', width)}"
    if kind in REDUCTIONS:
        return widened(REDUCTIONS[kind] + operand("A", max(len(wires["A"]), 1)))
    if kind in COMPARISONS:
        size = max(len(wires["A"]), len(wires["B"]), 1)
        sides = [operand(port, size) for port in "AB"]
        return widened(
            f" {COMPARISONS[kind]} ".join(f"$signed({s})" if signed else s for s in sides)
        )
    if kind in SHIFTS and not parameter(cell, "B_SIGNED"):
        value, amount = operand("A", width), nets.text(wires["B"] or ["0"])
        if kind == "$sshr" and signed:
            return f"$unsigned($signed({value}) >>> {amount})"
        return f"{value} {SHIFTS[kind][:2]} {amount}"
    raise NotImplementedError(f"cannot print a {kind} cell")
