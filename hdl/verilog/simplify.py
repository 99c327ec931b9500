"""The passes between a design as it was written and as it is printed."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable

from .folding import Folder
from .netlist import CARRYING, INTERNAL, Bit, Bits, Cell, is_constant, runs

BITWISE = {"~", "&", "|", "^", "mux"}
MOST_FIELDS = 8  # A gate that is read in more slices than this serves a row, not a struct.


def simplify(folder: Folder, roots: Bits) -> None:
    """Simplify the logic that `roots` depend on, and keep only the bits that they need."""
    folder.fold(roots)
    drop_unread_bits(folder, roots)
    find_controls(folder, roots)
    folder.fold(roots)
    while drop_unread_bits(folder, roots):
        folder.fold(roots)
    split_by_reader(folder, roots)


def drop_unread_bits(folder: Folder, roots: Bits) -> bool:
    """Replace each cell of which only some bits are read with a narrower one."""
    netlist = folder.netlist
    read: dict[Cell, set[int]] = {}
    waiting = list(netlist.resolve(roots))
    while waiting:
        bit = waiting.pop()
        if bit <= 1:
            continue
        cell, offset = netlist.driver[bit], netlist.offset[bit]
        if cell not in read:
            read[cell] = set()
            netlist.refresh(cell)
            waiting += itertools.chain(*cell.shared)
        offsets = read[cell]
        if offset not in offsets:
            for n in range(len(offsets) if cell.kind in CARRYING else offset, offset + 1):
                offsets.add(n)
                waiting += [lane[n] for lane in cell.lanes]
    partial = [cell for cell in read if cell.lanes and len(read[cell]) < len(cell.out)]
    for cell in partial:
        kept = sorted(read[cell])
        netlist.replace(tuple(cell.out[n] for n in kept), folder.narrowed(cell, kept))
    return bool(partial)


def split_by_reader(folder: Folder, roots: Bits) -> None:
    """Give each field its own gates, where one wide gate served a whole struct."""
    netlist = folder.netlist
    slices: dict[Cell | None, set[tuple[int, int]]] = defaultdict(set)

    def note(operands: Iterable[Bits]) -> None:
        for bits in operands:
            for cell, start, count, _ in runs(netlist, netlist.resolve(bits)):
                slices[cell].add((start, start + count))

    cells = netlist.cone(roots)
    named = {netlist.resolve(label.bits) for label in netlist.labels if label.rank[0] == INTERNAL}
    note(netlist.outputs.values())
    note(bits for cell in cells if cell.kind not in BITWISE for bits in cell.operands)
    for cell in reversed(netlist.wires(roots)):
        if cell.kind in BITWISE:
            parts = sorted(slices[cell])
            apart = all(before[1] == after[0] for before, after in itertools.pairwise(parts))
            if not apart or not 1 < len(parts) <= MOST_FIELDS or cell.out in named:
                parts = [(0, len(cell.out))]
            for start, end in parts:
                if end - start < len(cell.out):
                    narrow = folder.narrowed(cell, list(range(start, end)))
                    netlist.replace(cell.out[start:end], narrow)
                note([*(lane[start:end] for lane in cell.lanes), *cell.shared])


def find_controls(folder: Folder, roots: Bits) -> None:
    """Turn the multiplexers in front of each register into its reset and its enable."""
    netlist = folder.netlist
    cells = netlist.cone(roots)
    readers = Counter(netlist.resolve(roots))
    for cell in cells:
        readers.update(itertools.chain(*cell.operands))
    for cell in cells:
        if cell.kind == "register" and cell.shared == ((1,), (0,)):
            _Controls(folder, cell, readers).find()
        elif cell.kind == "memory":
            cell.shared = tuple(
                bits if place % 2 else _as_gate(folder, bits)
                for place, bits in enumerate(cell.shared)
            )


def _as_gate(folder: Folder, enable: Bits) -> Bits:
    """`a & b` in place of `a ? b : 0`, which is how Amaranth stalls a memory's write."""
    mux = folder.netlist.source(enable, "mux")
    if mux is None or mux.lanes[1] != (0,):
        return enable
    return folder.make(mux, "&", (mux.shared[0], mux.lanes[0]))


class _Controls:
    def __init__(self, folder: Folder, register: Cell, readers: Counter[Bit]) -> None:
        self._folder, self._register, self._readers = folder, register, readers

    def find(self) -> None:
        folder, register = self._folder, self._register
        folder.netlist.refresh(register)
        data, cleared = register.lanes
        reset: Bits = (0,)
        while (mux := self._mux(data)) and register.out not in mux[1:]:
            select, value, rest = mux
            if not is_constant(value):
                select, value, rest = folder.invert(register, select), rest, value
            if not is_constant(value) or (reset != (0,) and value != cleared):
                break
            data, cleared, reset = rest, value, self._gate("|", reset, select)
        enable, data = self._loading(data)
        if (enable, reset) != register.shared:
            new = folder.remake(register, lanes=(data, cleared), shared=(enable, reset))
            folder.netlist.replace(register.out, new)

    def _mux(self, bits: Bits) -> tuple[Bits, Bits, Bits] | None:
        """The select and the two sides of a multiplexer that serves only this register."""
        netlist = self._folder.netlist
        cell = netlist.source(bits, "mux")
        if cell is None or any(self._readers[bit] != 1 for bit in bits):
            return None
        return cell.shared[0], netlist.lane(cell, 0, bits), netlist.lane(cell, 1, bits)

    def _loading(self, data: Bits) -> tuple[Bits, Bits]:
        """When `data` is something other than the register's own value, and what it is then."""
        if data == self._register.out:
            return (0,), data
        mux = self._mux(data)
        if mux is None:
            return (1,), data
        select = mux[0]
        (if_high, high), (if_low, low) = map(self._loading, mux[1:])
        if if_high == if_low == (1,):
            return (1,), data
        if if_low == (0,):
            return self._gate("&", select, if_high), high
        opposite = self._folder.invert(self._register, select)
        if if_high == (0,):
            return self._gate("&", opposite, if_low), low
        data = self._folder.make(self._register, "mux", (high, low), select)
        if if_high == (1,):
            return self._gate("|", select, if_low), data
        if if_low == (1,):
            return self._gate("|", opposite, if_high), data
        return self._folder.make(self._register, "mux", (if_high, if_low), select), data

    def _gate(self, kind: str, a: Bits, b: Bits) -> Bits:
        return self._folder.make(self._register, kind, (a, b))
