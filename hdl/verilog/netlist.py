"""A flat circuit with one clock: word-wide cells, connected bit by bit."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..base.calls import Calls

Bit = int  # 0 and 1 are the constants. Any other number is a net.
Bits = tuple[Bit, ...]

#: In these kinds of cell, bit n of the output depends on bits 0 to n of the lanes. In every other
#: kind it depends on bit n alone.
CARRYING = {"+", "-", "*", "<<"}
#: The kinds of cell whose outputs do not depend on their inputs of the same clock.
SOURCES = {"input", "register", "memory"}
#: The first number of a label's rank: a register's own name is the best, a made-up one the worst.
STORED, INTERNAL, PORT, DERIVED = range(4)


@dataclass(eq=False, slots=True)
class Cell:
    """`lanes` are the operands that are as wide as `out`. Every output bit needs all of `shared`.

    | kind                       | lanes                     | shared                         |
    | ~ & | ^ + - *              | the operands              |                                |
    | bus (a plain wire)         | the bits that it gathers  |                                |
    | << (a shift)               | the value                 | the amount                     |
    | mux                        | if high, if low           | the select                     |
    | table                      | each entry, a constant    | the index                      |
    | register                   | the data, the reset value | the enable, the reset          |
    | memory (a bit is a column) | each write port's data    | each port's enable and address |
    | read                       | a memory's columns        | the address                    |
    | any other operator         |                           | the operands                   |

    A register's reset is synchronous, and acts whatever its enable.
    """

    kind: str
    lanes: tuple[Bits, ...]
    shared: tuple[Bits, ...]
    out: Bits
    scope: int  # Its place in `Netlist.scopes`.
    attributes: dict[str, int | str] = field(default_factory=dict)
    depth: int = 0  # A memory's words.

    @property
    def operands(self) -> tuple[Bits, ...]:
        return self.lanes + self.shared


class Scope(NamedTuple):
    """A stage of the design: what its names start with, and what it does."""

    prefix: str
    summary: str


class Label(NamedTuple):
    """The designer's name for some bits. Of several for the same bits, the lowest `rank` wins."""

    name: str
    bits: Bits
    scope: int
    rank: tuple[int, ...]
    calls: Calls | None = None  # Those that drove it, if a stage's `build` did.


class Netlist:
    """The circuit. Cells are never removed: a replaced one is just not reached from the outputs."""

    def __init__(self, first_net: Bit) -> None:
        self.inputs: dict[str, Bits] = {}
        self.outputs: dict[str, Bits] = {}
        self.scopes: list[Scope] = []
        self.labels: list[Label] = []
        #: Names that serve only if a wire has to be declared anyway.
        self.hints: list[tuple[str, Bits]] = []
        self.driver: dict[Bit, Cell] = {}
        self.offset: dict[Bit, int] = {}  # Of each net in its driver's output.
        self._replacement: dict[Bit, Bit] = {}
        self._numbers = itertools.count(first_net)

    def new_bits(self, width: int) -> Bits:
        return tuple(itertools.islice(self._numbers, width))

    def add(self, cell: Cell) -> Bits:
        self.driver.update(dict.fromkeys(cell.out, cell))
        self.offset.update(zip(cell.out, itertools.count()))
        return cell.out

    def replace(self, old: Bits, new: Bits) -> bool:
        """Let `new` drive whatever reads `old`. Says whether that changed anything."""
        count = len(self._replacement)
        for before, after in zip(old, self.resolve(new), strict=True):
            if before != after:
                self._replacement.setdefault(before, after)
        return len(self._replacement) > count

    def resolve(self, bits: Bits) -> Bits:
        """The bits that have replaced these, or these themselves."""
        replacement = self._replacement
        while not replacement.keys().isdisjoint(bits):
            bits = tuple([replacement.get(bit, bit) for bit in bits])
        return bits

    def refresh(self, cell: Cell) -> None:
        cell.lanes = tuple(map(self.resolve, cell.lanes))
        cell.shared = tuple(map(self.resolve, cell.shared))

    def source(self, bits: Bits, kind: str) -> Cell | None:
        """The cell of this kind that drives all of these bits, if there is one."""
        cell = self.driver.get(bits[0])
        if cell and cell.kind == kind and all(self.driver.get(bit) is cell for bit in bits):
            self.refresh(cell)
            return cell
        return None

    def lane(self, cell: Cell, number: int, bits: Bits) -> Bits:
        """The bits of lane `number` that are at the same places as these bits of the output."""
        lane = cell.lanes[number]
        return tuple([lane[self.offset[bit]] for bit in bits])

    def cone(
        self, roots: Iterable[Bit], follow: Callable[[Cell], bool] = lambda cell: True
    ) -> list[Cell]:
        """The cells that `roots` depend on. Each comes after its inputs, except in a loop."""

        def drivers(bits: Iterable[Bit]) -> Iterator[Cell]:
            return iter(dict.fromkeys([self.driver[b] for b in bits if b > 1]))

        cells: list[Cell] = []
        seen: set[Cell] = set()
        path: list[Cell] = []
        waiting = [drivers(self.resolve(tuple(roots)))]
        while waiting:
            cell = next(waiting[-1], None)
            if cell is None:
                waiting.pop()
                if path:
                    cells.append(path.pop())
            elif cell not in seen and follow(cell):
                seen.add(cell)
                self.refresh(cell)
                path.append(cell)
                waiting.append(drivers(itertools.chain(*cell.operands)))
        return cells

    def wires(self, roots: Bits) -> list[Cell]:
        """The combinational cells of the `cone`, each after all of those that it reads."""
        stored = [cell for cell in self.cone(roots) if cell.kind in SOURCES]
        inputs = [bit for cell in stored for bits in cell.operands for bit in bits]
        wires = self.cone([*inputs, *roots], lambda cell: cell.kind not in SOURCES)
        waiting = set(wires)
        for cell in wires:
            if not waiting.isdisjoint(map(self.driver.get, itertools.chain(*cell.operands))):
                raise ValueError(f"a combinational loop runs through {self.scopes[cell.scope]}")
            waiting.remove(cell)
        return wires


def constant(value: int, width: int) -> Bits:
    return tuple(value >> offset & 1 for offset in range(width))


def is_constant(bits: Bits) -> bool:
    return max(bits, default=0) <= 1


def number(bits: Bits, unknown: int = 0) -> int:
    """The unsigned value, with `unknown` for each bit that is no constant."""
    return sum((bit if bit <= 1 else unknown) << offset for offset, bit in enumerate(bits))


def runs(netlist: Netlist, bits: Bits) -> list[tuple[Cell | None, int, int, int]]:
    """`bits` as slices of cells, lowest first: each one's cell, start, length and repetitions.

    A run of constants has no cell, and its value takes the place of the start.
    """
    found: list[tuple[Cell | None, int, int, int]] = []
    at = 0
    while at < len(bits):
        first: Bit = bits[at]
        cell, end = netlist.driver.get(first), at + 1
        if cell is None:
            while end < len(bits) and bits[end] <= 1:
                end += 1
            found.append((None, sum(b << n for n, b in enumerate(bits[at:end])), end - at, 1))
        elif bits[end : end + 1] == (first,):
            while end < len(bits) and bits[end] == first:
                end += 1
            found.append((cell, netlist.offset[first], 1, end - at))
        else:
            start = netlist.offset[first]
            last = min(len(bits), at + len(cell.out) - start)
            while end < last and bits[end] == cell.out[start + end - at]:
                end += 1
            found.append((cell, start, end - at, 1))
        at = end
    return found
