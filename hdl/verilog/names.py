"""Which cells become variables, and what they are called. The rest fold into expressions."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable
from typing import NamedTuple

from ...golden.configs.keywords import VERILOG_KEYWORDS
from .derived import derived_names
from .netlist import SOURCES, Bits, Cell, Label, Netlist, runs
from .numbering import without_lone_zeros

MOST_TERMS = 24  # In an expression that is folded into its only reader.
MOST_REPEATED_TERMS = 2  # In one that is written out for each of its readers.
REPEATABLE = {"~", "&", "|", "^", "==", "!=", "r&", "r|"}


class Variable(NamedTuple):
    """A wire or register. Its bits keep their numbers, so `low` counts dropped lowest bits."""

    name: str
    width: int
    low: int = 0

    @property
    def span(self) -> str:
        return f"[{self.low + self.width - 1}:{self.low}] " if self.width + self.low > 1 else ""

    def select(self, start: int, count: int) -> str:
        """What follows the name to take `count` bits."""
        if count == self.width:
            return ""
        low = self.low + start
        return f"[{low}]" if count == 1 else f"[{low + count - 1}:{low}]"


class Names:
    """`variables` has an entry for each cell that is declared."""

    def __init__(self, netlist: Netlist, reserved: Iterable[str]) -> None:
        self.variables: dict[Cell, Variable] = {}
        self._netlist = netlist
        self._taken = {*reserved, *VERILOG_KEYWORDS}
        self._repeats: Counter[str] = Counter()
        shorter = without_lone_zeros([_legal(label.name) for label in netlist.labels])
        self._spelling = {label.name: shorter[_legal(label.name)] for label in netlist.labels}
        for name, bits in netlist.inputs.items():
            self.variables[netlist.driver[bits[0]]] = Variable(name, len(bits))

    def is_free(self, name: str) -> bool:
        return name not in self._taken

    def identifier(self, words: str) -> str:
        """A legal and unused name, as close to `words` as can be."""
        name = stem = _legal(words)
        while name in self._taken:
            self._repeats[stem] += 1
            name = f"{stem}_{self._repeats[stem] + 1}"
        self._taken.add(name)
        return name

    def declare(self, cells: list[Cell], roots: dict[str, Bits], wanted: Iterable[Cell]) -> None:
        """Choose among `cells`, in which each wire comes after the wires that it reads.

        The cells that are `wanted` become variables in any case.
        """
        labels = self._labels(cells)
        declared = self._to_declare(cells, roots.values(), {*labels, *wanted})
        for cell, (name, low) in labels.items():
            self.variables[cell] = Variable(self.identifier(name), len(cell.out), low)
        named = {cell: variable.name for cell, variable in self.variables.items()}
        derived = derived_names(self._netlist, cells, roots, declared, named, self._spelling)
        for cell, name in derived.items():
            self.variables[cell] = Variable(self.identifier(name), len(cell.out))

    def _labels(self, cells: list[Cell]) -> dict[Cell, tuple[str, int]]:
        """The best name that the designer has for each cell, and its lowest bit there."""
        netlist, wanted = self._netlist, set(cells)
        offers: dict[Cell, list[tuple[tuple[int, ...], str, int]]] = defaultdict(list)
        for label in netlist.labels:
            bits = netlist.resolve(label.bits)
            drivers = [c for c in dict.fromkeys(map(netlist.driver.get, bits)) if c in wanted]
            for cell in drivers:
                if cell.kind in SOURCES or len(drivers) == 1:
                    offers[cell] += self._offer(label, bits, cell, len(drivers))
        return {cell: min(offers[cell])[1:] for cell in cells if offers[cell]}

    def _offer(
        self, label: Label, bits: Bits, cell: Cell, drivers: int
    ) -> list[tuple[tuple[int, ...], str, int]]:
        """The label as the cell's name, with its rank and lowest bit, if it covers the cell."""
        if not set(cell.out) <= set(bits):
            return []
        low = bits.index(cell.out[0])
        in_order = bits[low : low + len(cell.out)] == cell.out
        rank = (label.rank[0], not in_order, drivers, label.scope != cell.scope, *label.rank)
        name = self._spelling[label.name]
        return [(rank, name, low) if in_order else (rank, f"{name}_bits", 0)]

    def _to_declare(
        self, cells: list[Cell], roots: Iterable[Bits], labelled: Container[Cell]
    ) -> set[Cell]:
        """The cells that have labels, store something, are sliced, or are too long to fold."""
        netlist = self._netlist
        reads: Counter[Cell] = Counter()
        sliced: set[Cell] = set()
        for bits in itertools.chain(roots, *(cell.operands for cell in cells)):
            for cell, _, count, _ in runs(netlist, bits):
                if cell:
                    reads[cell] += 1
                    if count < len(cell.out):
                        sliced.add(cell)
        # Only a variable can be indexed.
        sliced.update(netlist.driver[max(c.shared[0])] for c in cells if c.kind == "index")
        declared: set[Cell] = set()
        terms: dict[Cell | None, int] = {}  # Of the cells that are folded.
        for cell in cells:
            parts = [run[0] for bits in cell.operands for run in runs(netlist, bits)]
            size = sum(terms.get(part, 1) for part in parts)
            if cell.kind == "~" and terms.keys().isdisjoint(parts):
                folds = True  # Inverted variables can be sliced as they stand.
            elif cell in sliced or cell.kind in SOURCES:
                folds = False
            elif reads[cell] == 1:
                folds = size <= MOST_TERMS or cell.kind == "table"
            else:
                folds = size <= MOST_REPEATED_TERMS and cell.kind in REPEATABLE
            if folds and cell not in labelled:
                terms[cell] = size
            else:
                declared.add(cell)
        return declared


def _legal(words: str) -> str:
    return re.sub(r"[\W_]+", "_", re.sub(r"\$\d+", "", words), flags=re.A).strip("_")
