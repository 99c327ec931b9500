"""Which cells become variables, and what they are called. The rest fold into expressions."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable
from typing import NamedTuple

from ...golden.configs.keywords import VERILOG_KEYWORDS
from .netlist import SOURCES, Bits, Cell, Label, Netlist, runs

MOST_TERMS = 24  # In an expression that is folded into its only reader.
MOST_REPEATED_TERMS = 2  # In one that is written out for each of its readers.
REPEATABLE = {"~", "&", "|", "^", "==", "!=", "r&", "r|"}
#: A wire that the designer left nameless is called after its reader, and its role or its kind.
REGISTER_ROLES = ("next", "cleared", "enable", "clear")
NOUNS = {
    "+": "sum",
    "-": "difference",
    "*": "product",
    "u//": "quotient",
    "u%": "remainder",
    "^": "differs",
    "~": "inverse",
    "&": "both",
    "|": "either",
    "mux": "choice",
    "table": "entry",
    "read": "word",
    "r&": "all",
    "r|": "any",
    "r^": "parity",
    "==": "equal",
    "!=": "unequal",
    "anyconst": "any",
    "anyseq": "any",
    **dict.fromkeys(("<<", "u>>", "s>>"), "shifted"),
    **dict.fromkeys(("u<", "s<", "u<=", "s<="), "below"),
    **dict.fromkeys(("u>", "s>", "u>=", "s>="), "above"),
}


class Variable(NamedTuple):
    """It keeps the designer's bit numbers, so `low` is above 0 if the lowest bits were dropped."""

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
        for name, bits in netlist.inputs.items():
            self.variables[netlist.driver[bits[0]]] = Variable(name, len(bits))

    def identifier(self, words: str) -> str:
        """A legal and unused name, as close to `words` as can be."""
        name = stem = re.sub(r"[\W_]+", "_", re.sub(r"\$\d+", "", words), flags=re.A).strip("_")
        while name in self._taken:
            self._repeats[stem] += 1
            name = f"{stem}_{self._repeats[stem] + 1}"
        self._taken.add(name)
        return name

    def declare(self, cells: list[Cell], roots: dict[str, Bits]) -> None:
        """Choose among `cells`, in which each wire comes after the wires that it reads."""
        labels = self._labels(cells)
        declared = self._to_declare(cells, roots.values(), labels)
        for cell, (name, low) in labels.items():
            if cell in declared:
                self.variables[cell] = Variable(self.identifier(name), len(cell.out), low)
        # Breadth first from the cells that have names, so that the nearest one lends its own.
        readers = [(name, None, (bits,)) for name, bits in roots.items()]
        named = [(self.variables[c].name, c.kind, c.operands) for c in labels if c in declared]
        queue, nameless = [*named, *readers], set(cells) - self.variables.keys()
        for stem, kind, operands in queue:
            for place, bits in enumerate(operands):
                for cell in dict.fromkeys(self._netlist.driver[bit] for bit in bits if bit > 1):
                    if cell not in nameless:
                        continue
                    nameless.remove(cell)
                    whole = kind == "register" and (bits == cell.out or cell.kind == "register")
                    role = REGISTER_ROLES[place] if whole else NOUNS.get(cell.kind, "stored")
                    if cell in declared:
                        name = self.identifier(f"{stem}_{role}")
                        self.variables[cell] = Variable(name, len(cell.out))
                    queue.append((stem, None, cell.operands))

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
        if not set(cell.out) <= set(bits):
            return []
        low = bits.index(cell.out[0])
        in_order = bits[low : low + len(cell.out)] == cell.out
        rank = (label.rank[0], not in_order, drivers, label.scope != cell.scope, *label.rank)
        return [(rank, label.name, low) if in_order else (rank, f"{label.name}_bits", 0)]

    def _to_declare(
        self, cells: list[Cell], roots: Iterable[Bits], labelled: Container[Cell]
    ) -> set[Cell]:
        netlist = self._netlist
        reads: Counter[Cell] = Counter()
        sliced: set[Cell] = set()
        for bits in itertools.chain(roots, *(cell.operands for cell in cells)):
            for cell, _, count, _ in runs(netlist, bits):
                if cell:
                    reads[cell] += 1
                    if count < len(cell.out):
                        sliced.add(cell)
        declared: set[Cell] = set()
        terms: dict[Cell | None, int] = {}  # Of the cells that are folded.
        for cell in cells:
            parts = [run[0] for bits in cell.operands for run in runs(netlist, bits)]
            size = sum(terms.get(part, 1) for part in parts)
            if cell.kind == "~" and size == 1 and parts[0] not in terms:
                folds = True  # An inverted variable can be sliced as it stands.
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
