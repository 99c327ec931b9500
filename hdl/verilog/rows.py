"""Rows of like registers, whose names differ in one number that counts up.

A row of single bits becomes a vector, and so does a delay line of words, of which only the end is
read. Any other row becomes an array. Every index into it is a constant, so it is no RAM.
"""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from .names import Names, Variable
from .netlist import Bits, Cell, Netlist

FEWEST_WORDS = 3  # Two registers read as well by their own names.
#: Tells yosys that an array is a row of registers. Other tools see that from its constant indices.
REGISTER_ARRAY = "(* mem2reg *)"


class Row(NamedTuple):
    name: str
    first: int  # The number of `cells[0]`.
    cells: list[Cell]


class Rows:
    """Finds the rows, and changes `netlist` and `names` to suit. No row crosses two `sections`."""

    def __init__(
        self, netlist: Netlist, names: Names, roots: Bits, sections: Mapping[Cell, Hashable]
    ) -> None:
        self._netlist, self._names = netlist, names
        #: For each register that is a word of an array, the array.
        self.arrays: dict[Cell, Row] = {}
        #: For each new register that stands for a whole row, that row.
        self.vectors: dict[Cell, Row] = {}
        self._reads = Counter(roots)
        for cell in netlist.cone(roots):
            self._reads.update(itertools.chain(*cell.operands))
        for row in self._find(sections):
            self._declare(row)
        netlist.cone(roots)  # This points every operand to the vectors.

    def _find(self, sections: Mapping[Cell, Hashable]) -> list[Row]:
        """Shift registers have the first choice of registers, then the longest rows."""
        alike: dict[Hashable, dict[int, Cell]] = defaultdict(dict)
        stems = {}
        for cell, (name, width, low) in self._names.variables.items():
            if cell.kind != "register" or cell.attributes:
                continue
            if self._netlist.source(cell.lanes[0], "read"):
                continue  # Synthesis must find it beside its RAM.
            for number in re.finditer(r"\d+", name):
                before, after = name[: number.start()], name[number.end() :]
                key = before, after, width, low, sections[cell]
                alike[key][int(number[0])] = cell
                stems[key] = before.removesuffix("_") + after
        offers = [row for key in stems for row in _consecutive(stems[key], alike[key])]
        offers.sort(key=lambda row: (not _shifts(row), -len(row.cells)))
        rows: list[Row] = []
        taken: set[Cell] = set()
        for offer in offers:
            free = {n: c for n, c in enumerate(offer.cells, offer.first) if c not in taken}
            for row in _consecutive(offer.name, free):
                if len(row.cells) >= FEWEST_WORDS or (_shifts(row) and len(row.cells[0].out) == 1):
                    rows.append(row)
                    taken.update(row.cells)
        return rows

    def _declare(self, row: Row) -> None:
        netlist, variables = self._netlist, self._names.variables
        head, last = row.cells[0], row.first + len(row.cells) - 1
        name = row.name if self._names.is_free(row.name) else f"{row.name}_{row.first}to{last}"
        row = row._replace(name=self._names.identifier(name))
        single_bits = len(head.out) == 1 and all(cell.shared == head.shared for cell in row.cells)
        if not (single_bits or self._only_delays(row)):
            for number, cell in enumerate(row.cells, row.first):
                variables[cell] = variables[cell]._replace(name=f"{row.name}[{number}]")
                self.arrays[cell] = row
            return
        old = _joined([cell.out for cell in row.cells])
        lanes = tuple(_joined([cell.lanes[lane] for cell in row.cells]) for lane in (0, 1))
        vector = Cell("register", lanes, head.shared, netlist.new_bits(len(old)), head.scope)
        netlist.replace(old, netlist.add(vector))
        for cell in row.cells:
            del variables[cell]
        variables[vector] = Variable(row.name, len(old), row.first if single_bits else 0)
        self.vectors[vector] = row

    def _only_delays(self, row: Row) -> bool:
        inner = _joined([cell.out for cell in row.cells[:-1]])
        return _shifts(row) and all(self._reads[bit] == 1 for bit in inner)


def register_arrays(verilog: str) -> dict[str, range]:
    """The name and the indices of each row that a printed module has as an array."""
    found = re.findall(rf"{re.escape(REGISTER_ARRAY)} reg .*?(\w+) \[(\d+):(\d+)];", verilog)
    return {name: range(int(first), int(last) + 1) for name, first, last in found}


def _consecutive(name: str, cells: dict[int, Cell]) -> list[Row]:
    """The rows of two or more that have no gap in their numbers."""
    runs = itertools.groupby(enumerate(sorted(cells)), lambda pair: pair[1] - pair[0])
    numbers = [[number for _, number in run] for _, run in runs]
    return [Row(name, run[0], [cells[n] for n in run]) for run in numbers if len(run) > 1]


def _shifts(row: Row) -> bool:
    """Whether each register loads the one before it, and all do so together."""
    pairs = itertools.pairwise(row.cells)
    return all(b.lanes[0] == a.out and b.shared == a.shared for a, b in pairs)


def _joined(parts: list[Bits]) -> Bits:
    return tuple(itertools.chain(*parts))
