"""Constants folded, and equal cells merged.

A register has no initial value here, so one that only ever loads a constant is that constant, and
two that load the same are one.
"""

import dataclasses
import operator
from collections.abc import Callable
from typing import Any

from .netlist import Bit, Bits, Cell, Netlist, constant, is_constant, number

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}
ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
COMMUTATIVE = {"&", "|", "^", "+", "*"}
#: Cells of these kinds are never merged, even if their operands are equal.
UNIQUE = {"input", "memory", "read"}


class Folder:
    """Simplifies a netlist's cells, and makes new ones that are simple from the start."""

    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        self._cells: dict[Any, Cell] = {}

    def fold(self, roots: Bits) -> None:
        """Simplify all that `roots` depend on. Only a loop can need more than one round."""
        while sum(self._fold(cell) for cell in self.netlist.cone(roots)):
            pass

    def make(self, like: Cell, kind: str, lanes: tuple[Bits, ...], *shared: Bits) -> Bits:
        """A new cell in the scope of `like`. Without lanes, it has one bit."""
        out = self.netlist.new_bits(len(lanes[0]) if lanes else 1)
        return self._new(Cell(kind, lanes, shared, out, like.scope))

    def remake(self, cell: Cell, **changes: Any) -> Bits:
        """A new cell like this one, but for some changes."""
        width = len(changes.get("lanes", cell.lanes)[0])
        return self._new(dataclasses.replace(cell, out=self.netlist.new_bits(width), **changes))

    def narrowed(self, cell: Cell, offsets: list[int]) -> Bits:
        """A new cell that has only these bits of each lane."""
        lanes = tuple(tuple([lane[offset] for offset in offsets]) for lane in cell.lanes)
        return self.remake(cell, lanes=lanes)

    def invert(self, like: Cell, bits: Bits) -> Bits:
        return self.make(like, "~", (bits,))

    def _new(self, cell: Cell) -> Bits:
        if self.netlist.add(cell):
            self._fold(cell)
        return self.netlist.resolve(cell.out)

    def _fold(self, cell: Cell) -> bool:
        if cell.kind in UNIQUE:
            return False
        self.netlist.refresh(cell)
        return self.netlist.replace(cell.out, self._simpler(cell) or self._first_equal(cell).out)

    def _first_equal(self, cell: Cell) -> Cell:
        if cell.attributes:
            return cell
        lanes = tuple(sorted(cell.lanes)) if cell.kind in COMMUTATIVE else cell.lanes
        return self._cells.setdefault((cell.kind, lanes, cell.shared), cell)

    def _simpler(self, cell: Cell) -> Bits | None:
        match cell.kind:
            case "~":
                return self._by_bit(cell, self._inverse)
            case "&" | "|":
                return self._by_bit(cell, lambda a, b: _gated(int(cell.kind == "|"), a, b))
            case "^":
                return self._exclusive_or(cell)
            case "mux":
                return self._mux(cell)
            case "table":
                return self._table(cell)
            case "index":
                return self._index(cell)
            case "register":
                return self._register(cell)
            case "+" | "-" | "*":
                return self._arithmetic(cell)
            case "<<" | "u>>" | "s>>":
                return _shifted(cell.kind, *cell.operands)
            case "r&" | "r|" | "r^":
                return self._reduction(cell)
            case "==" | "!=":
                return self._equality(cell)
            case kind if kind[1:] in ORDERS:
                return self._order(cell)
        return None

    def _by_bit(self, cell: Cell, rule: Callable[..., Bit | None]) -> Bits | None:
        """Apply a rule to each bit of the lanes. A narrower cell takes those it gives None for."""
        bits = list(map(rule, *cell.lanes))
        left = [offset for offset, bit in enumerate(bits) if bit is None]
        if len(left) == len(bits):
            return None
        rest = iter(self.narrowed(cell, left))
        return tuple(next(rest) if bit is None else bit for bit in bits)

    def _inverse(self, bit: Bit) -> Bit | None:
        """The opposite of `bit`, if that takes no gate."""
        if bit <= 1:
            return 1 - bit
        cell = self.netlist.driver[bit]
        if cell.kind != "~":
            return None
        return self.netlist.resolve(self.netlist.lane(cell, 0, (bit,)))[0]

    def _exclusive_or(self, cell: Cell) -> Bits | None:
        flipped = tuple(max(pair) for pair in zip(*cell.lanes, strict=True) if min(pair) == 1)
        inverse = dict(zip(flipped, self.invert(cell, flipped), strict=True))

        def rule(a: Bit, b: Bit) -> Bit | None:
            low, high = sorted((a, b))
            return 0 if a == b else high if low == 0 else inverse[high] if low == 1 else None

        return self._by_bit(cell, rule)

    def _mux(self, cell: Cell) -> Bits | None:
        (high, low), (select,) = cell.lanes, cell.shared[0]
        if select <= 1:
            return high if select else low
        if opposite := self._inverse(select):
            return self.make(cell, "mux", (low, high), (opposite,))
        if (high, low) == ((1,), (0,)):
            return (select,)
        if (high, low) == ((0,), (1,)):
            return self.invert(cell, (select,))
        return self._by_bit(cell, lambda a, b: a if a == b else None)

    def _table(self, cell: Cell) -> Bits | None:
        if is_constant(cell.shared[0]):
            return cell.lanes[number(cell.shared[0])]
        return self._by_bit(cell, lambda *column: column[0] if len(set(column)) == 1 else None)

    def _index(self, cell: Cell) -> Bits | None:
        value, offset = cell.shared
        if is_constant(value):
            return self.make(cell, "table", tuple((bit,) for bit in value), offset)
        return (value[number(offset)],) if is_constant(offset) else None

    def _register(self, cell: Cell) -> Bits | None:
        (enable,), (reset,) = cell.shared
        present = iter(cell.out)

        def rule(data: Bit, cleared: Bit) -> Bit | None:
            if data == next(present) or enable == 0 or reset == 1:
                return cleared
            return data if data <= 1 and (reset == 0 or data == cleared) else None

        return self._by_bit(cell, rule)

    def _arithmetic(self, cell: Cell) -> Bits | None:
        (a, b), width = cell.lanes, len(cell.out)
        if is_constant(a + b):
            return constant(ARITHMETIC[cell.kind](number(a), number(b)), width)
        if cell.kind != "*" and not any(b):
            return a
        if cell.kind == "+" and not any(a):
            return b
        most_a, most_b = number(a, unknown=1), number(b, unknown=1)
        if cell.kind == "-":
            needed = max(most_a, most_b).bit_length() + 1
        else:
            needed = ARITHMETIC[cell.kind](most_a, most_b).bit_length()
        if needed >= width:
            return None
        low = self.narrowed(cell, list(range(needed)))
        return low + (low[-1:] if cell.kind == "-" else (0,)) * (width - needed)

    def _reduction(self, cell: Cell) -> Bits | None:
        (bits,) = cell.shared
        nets = tuple(bit for bit in bits if bit > 1)
        if cell.kind == "r^":
            if len(nets) == len(bits) > 1:
                return None
            parity = self.make(cell, "r^", (), nets) if len(nets) > 1 else nets or (0,)
            return self.invert(cell, parity) if bits.count(1) % 2 else parity
        decisive = int(cell.kind == "r|")
        if decisive in bits:
            return (decisive,)
        if len(nets) <= 1:
            return nets or (1 - decisive,)
        return self.make(cell, cell.kind, (), nets) if nets != bits else None

    def _equality(self, cell: Cell) -> Bits | None:
        equal = int(cell.kind == "==")
        pairs = [pair for pair in zip(*cell.shared, strict=True) if pair[0] != pair[1]]
        if not pairs:
            return (equal,)
        if any(max(pair) == 1 for pair in pairs):
            return (1 - equal,)
        if len(pairs) == 1 and min(pairs[0]) <= 1:
            bit = (max(pairs[0]),)
            return bit if min(pairs[0]) == equal else self.invert(cell, bit)
        if len(pairs) < len(cell.shared[0]):
            return self.make(cell, cell.kind, (), *zip(*pairs, strict=True))
        return None

    def _order(self, cell: Cell) -> Bits | None:
        (a, b), signed, symbol = cell.shared, cell.kind[0] == "s", cell.kind[1:]
        holds = ORDERS[symbol]
        (least_a, most_a), (least_b, most_b) = _bounds(a, signed), _bounds(b, signed)
        if a == b:
            return (int(holds(0, 0)),)
        if holds(least_a, most_b) == holds(most_a, least_b):
            return (int(holds(least_a, most_b)),)
        if a[-1] == b[-1]:
            return self.make(cell, "u" + symbol, (), a[:-1], b[:-1])
        if is_constant(a):
            return self.make(cell, cell.kind.translate(str.maketrans("<>", "><")), (), b, a)
        # Against a power of two only the high bits count, and that takes no carry chain.
        limit = least_b + (symbol in ("<=", ">"))
        below = symbol[0] == "<"
        if is_constant(b) and signed and limit == 0:
            return a[-1:] if below else self.invert(cell, a[-1:])
        if is_constant(b) and not signed and limit.bit_count() == 1:
            high = a[limit.bit_length() - 1 :]
            return self.make(cell, "==" if below else "!=", (), high, constant(0, len(high)))
        return None


def _gated(decisive: int, a: Bit, b: Bit) -> Bit | None:
    """An AND, whose `decisive` input is 0, or an OR."""
    if decisive in (a, b):
        return decisive
    return a if a == b or b <= 1 else b if a <= 1 else None


def _shifted(kind: str, value: Bits, amount: Bits) -> Bits | None:
    if not is_constant(amount):
        return None
    places = min(number(amount), len(value))
    if kind == "<<":
        return ((0,) * places + value)[: len(value)]
    return value[places:] + (value[-1:] if kind == "s>>" else (0,)) * places


def _bounds(bits: Bits, signed: bool) -> tuple[int, int]:
    if not signed:
        return number(bits), number(bits, unknown=1)
    weight = 1 << len(bits) - 1
    least, most = _bounds(bits[:-1], signed=False)
    return least - weight * (bits[-1] != 0), most - weight * (bits[-1] == 1)
