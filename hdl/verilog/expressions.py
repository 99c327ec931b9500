"""Verilog expressions in which every width is exact, so that each means the same in any context."""

from collections import defaultdict
from typing import NamedTuple

from .names import Names
from .netlist import Bits, Cell, Netlist, number, runs

ASSOCIATIVE = {"&", "|", "^", "+"}
SYMBOLS = {"u//": "/", "s>>": ">>>"}
LARGEST_DECIMAL = 9999  # Larger constants are printed in hexadecimal.


class Expression(NamedTuple):
    text: str
    operator: str = ""  # The outermost one, unless the text needs no brackets anywhere.

    def within(self, *harmless: str) -> str:
        """The text as an operand: in brackets, unless its operator is one of `harmless`."""
        return self.text if self.operator in ("", *harmless) else f"({self.text})"


class Expressions:
    """Prints bits, and keeps track of what has been read."""

    def __init__(self, netlist: Netlist, names: Names) -> None:
        self._netlist, self._names = netlist, names
        self.read: dict[Cell, set[int]] = defaultdict(set)
        #: The variables that have been named since the caller last emptied this.
        self.mentioned: list[Cell] = []
        #: The function for each table that has been looked up, by its index's width and entries.
        self.tables: dict[tuple[int, tuple[Bits, ...]], str] = {}

    def text(self, bits: Bits) -> str:
        return self.of(bits).text

    def of(self, bits: Bits) -> Expression:
        return _joined([self._run(*run) for run in runs(self._netlist, bits)])

    def definition(self, cell: Cell) -> Expression:
        """What a combinational cell computes."""
        if cell.kind == "read":
            return self._word(cell)
        if cell.kind == "index":
            return self._bit_of(*cell.shared)
        if cell.kind == "bus":
            return self.of(cell.lanes[0])
        if cell.kind == "table":
            return Expression(f"{self._table(cell)}({self.text(cell.shared[0])})")
        kind, operands = cell.kind, [self.of(bits) for bits in cell.operands]
        if len(operands) == 1:
            return Expression(kind[-1] + operands[0].within(), "~" if kind == "~" else "reduce")
        if kind == "mux":
            high, low, select = operands
            return Expression(
                f"{select.within('~')} ? {high.within('~')} : {low.within('~', '?')}", "?"
            )
        symbol = SYMBOLS.get(kind, kind.lstrip("us"))
        left = operands[0].within("~", *({kind} & ASSOCIATIVE))
        right = operands[1].within("~")
        if kind == "s>>":
            return Expression(f"$unsigned($signed({operands[0].text}) >>> {right})")
        if kind == "*" and all(map(_is_sign_extended, cell.lanes)):
            # The bits are the same, but synthesis may then drop the copies of each sign.
            factors = " * ".join(f"$signed({operand.text})" for operand in operands)
            return Expression(f"$unsigned({factors})")
        if not cell.lanes:  # `~a == b` is right, but reads as if it were not.
            left = operands[0].within()
        if kind[0] == "s":
            left, right = (f"$signed({operand.text})" for operand in operands)
        return Expression(f"{left} {symbol} {right}", symbol)

    def unread(self, cells: list[Cell]) -> list[str]:
        """The parts of these variables that nothing has read."""
        parts = []
        for cell in cells:
            bits = tuple(bit for n, bit in enumerate(cell.out) if n not in self.read[cell])
            parts += [self._run(*run).text for run in runs(self._netlist, bits)]
        return parts

    def _run(self, cell: Cell | None, start: int, count: int, repeats: int) -> Expression:
        if cell is None:
            return Expression(literal(start, count))
        if repeats > 1:
            return Expression(f"{{{repeats}{{{self._run(cell, start, 1, 1).text}}}}}")
        if variable := self._names.variables.get(cell):
            self.read[cell].update(range(start, start + count))
            self.mentioned.append(cell)
            return Expression(variable.name + variable.select(start, count))
        if cell.kind == "~":
            return Expression("~" + self.of(cell.lanes[0][start : start + count]).within(), "~")
        return self.definition(cell)

    def _bit_of(self, value: Bits, offset: Bits) -> Expression:
        cell = self._netlist.driver[max(value)]
        variable = self._names.variables.get(cell)
        if variable and not variable.low and cell.out == value:
            return Expression(f"{self.text(value)}[{self.text(offset)}]")
        mask = f"{literal(1, len(value))} << {self.of(offset).within()}"
        return Expression(f"|({self.of(value).within('~')} & ({mask}))", "reduce")

    def _word(self, cell: Cell) -> Expression:
        address, parts = self.text(cell.shared[0]), []
        for memory, start, count, _ in runs(self._netlist, cell.lanes[0]):
            assert memory is not None
            self.mentioned.append(memory)
            variable = self._names.variables[memory]
            parts.append(Expression(f"{variable.name}[{address}]{variable.select(start, count)}"))
        return _joined(parts)

    def _table(self, cell: Cell) -> str:
        key = len(cell.shared[0]), cell.lanes
        if key not in self.tables:
            prefix = self._netlist.scopes[cell.scope].prefix
            self.tables[key] = self._names.identifier(f"{prefix}_lookup")
        return self.tables[key]


def literal(value: int, width: int) -> str:
    if width == 1:
        return f"1'b{value}"
    is_mask = value > 9 and value & (value + 1) == 0
    return f"{width}'h{value:x}" if is_mask or value > LARGEST_DECIMAL else f"{width}'d{value}"


def table_function(name: str, index: str, index_width: int, entries: tuple[Bits, ...]) -> list[str]:
    """A function that looks up `entries`. The most common of them is the default."""
    width = len(entries[0])
    indices: dict[Bits, list[str]] = defaultdict(list)
    for row, entry in enumerate(entries):
        indices[entry].append(f"{index_width}'d{row}")
    common = max(reversed(indices), key=lambda entry: len(indices[entry]))
    rows = [(", ".join(rows), entry) for entry, rows in indices.items() if entry != common]
    return [
        f"function [{width - 1}:0] {name}(input [{index_width - 1}:0] {index});",
        f"    case ({index})",
        *(
            f"        {cases}: {name} = {literal(number(entry), width)};"
            for cases, entry in [*rows, ("default", common)]
        ),
        "    endcase",
        "endfunction",
    ]


def _is_sign_extended(bits: Bits) -> bool:
    return bits[-1] > 1 and bits[-2:-1] == bits[-1:]


def _joined(parts: list[Expression]) -> Expression:
    if len(parts) == 1:
        return parts[0]
    return Expression("{" + ", ".join(part.text for part in reversed(parts)) + "}")
