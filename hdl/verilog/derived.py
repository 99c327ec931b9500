"""Names for the wires that have to be declared, but that are no `Signal` of the design."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping

from .netlist import Bit, Bits, Cell, Netlist

#: The ending for a wire that is a register's data, reset value, enable or reset.
REGISTER_ROLES = ("next", "cleared", "enable", "clear")
#: The ending for a wire by the kind of its cell. That of any other kind is `term`.
NOUNS = {
    "+": "sum",
    "-": "difference",
    "*": "product",
    "u//": "quotient",
    "u%": "remainder",
    "table": "entry",
    "index": "bit",
    "read": "word",
    "register": "state",
    **dict.fromkeys(("<<", "u>>", "s>>"), "shifted"),
}


def derived_names(
    netlist: Netlist,
    cells: list[Cell],
    roots: Mapping[str, Bits],
    declared: Collection[Cell],
    named: Mapping[Cell, str],
    spelling: Mapping[str, str],
) -> dict[Cell, str]:
    """A name for each of `declared` that is not `named`.

    In `cells`, wires come after what they read. `spelling` has each label's name as it is printed.
    """
    nameless = {cell for cell in declared if cell not in named}
    read = set(itertools.chain(*roots.values(), *(bits for c in cells for bits in c.operands)))
    carries = {c for c in nameless if c.kind in ("+", "-") and read.isdisjoint(c.out[:-1])}
    nouns = {cell: "carry" if cell in carries else NOUNS.get(cell.kind, "term") for cell in cells}
    names = _from_variables(netlist, nameless)
    names |= _comparisons(netlist, carries - names.keys(), {**named, **names})
    left = {cell: nouns[cell] for cell in nameless - names.keys()}
    names |= _from_signals(netlist, left, spelling)
    lenders = {cell: each[cell] for each in (named, names) for cell in cells if cell in each}
    names |= _from_readers(netlist, nouns, roots, lenders)
    return _numbered({cell: names[cell] for cell in cells if cell in nameless})


def _from_variables(netlist: Netlist, wanted: Collection[Cell]) -> dict[Cell, str]:
    """The Python variable that held the expression, unless it held several in turn."""
    names: dict[Cell, str] = {}
    for name, bits in netlist.hints:
        bits = netlist.resolve(bits)
        if bits and (cell := netlist.driver.get(bits[0])) and cell in wanted and cell.out == bits:
            names.setdefault(cell, name)
    uses = Counter(names.values())
    return {cell: name for cell, name in names.items() if uses[name] == 1}


def _comparisons(
    netlist: Netlist, carries: Collection[Cell], named: Mapping[Cell, str]
) -> dict[Cell, str]:
    """`a_vs_b` for the carry of one named value and the inverse of another."""

    def origin(bit: Bit) -> tuple[str, bool]:
        """The value that this bit belongs to, and whether it is inverted."""
        cell = netlist.driver[bit]
        if cell.kind == "~" and cell not in named:
            name, inverted = origin(netlist.lane(cell, 0, (bit,))[0])
            return name, not inverted
        name = named.get(cell, "")
        return name.removesuffix("_n"), name.endswith("_n")

    names = {}
    for cell in carries:
        # The lowest place may only bring in a carry.
        sides = [{origin(bit) for bit in lane[1:] if bit > 1} for lane in cell.lanes]
        if all(len(side) == 1 for side in sides):
            (a, a_inverted), (b, b_inverted) = (side.pop() for side in sides)
            if a and b and a != b and (a_inverted != b_inverted) == (cell.kind == "+"):
                stem = b.rpartition("_")[0]
                while stem and not a.startswith(f"{stem}_"):
                    stem = stem.rpartition("_")[0]
                names[cell] = f"{a}_vs_{b.removeprefix(stem)}"
    return names


def _from_signals(
    netlist: Netlist, nouns: Mapping[Cell, str], spelling: Mapping[str, str]
) -> dict[Cell, str]:
    """For each of these cells, a `Signal` that is a part of its output, or that it is a part of."""
    names: dict[Cell, str] = {}
    for label in sorted(netlist.labels, key=lambda label: label.rank):
        bits = set(netlist.resolve(label.bits)) - {0, 1}
        drivers, name = {netlist.driver[bit] for bit in bits}, spelling[label.name]
        for cell in drivers & nouns.keys():
            if len(drivers) == 1 and cell.kind in NOUNS:
                names.setdefault(cell, _suffixed(name, nouns[cell]))
            elif bits.issuperset(cell.out):
                names.setdefault(cell, f"{name}_part")
    return names


def _from_readers(
    netlist: Netlist,
    nouns: Mapping[Cell, str],
    roots: Mapping[str, Bits],
    named: Mapping[Cell, str],
) -> dict[Cell, str]:
    """Breadth first from the cells that have names, so that the nearest one lends its own."""
    queue = [(name, cell.kind, cell.operands) for cell, name in named.items()]
    queue += [(name, "", (bits,)) for name, bits in roots.items()]
    names, waiting = {}, nouns.keys() - named.keys()
    for stem, kind, operands in queue:
        for place, bits in enumerate(operands):
            for cell in dict.fromkeys(netlist.driver[bit] for bit in bits if bit > 1):
                if cell in waiting:
                    waiting.remove(cell)
                    whole = kind == "register" and (bits == cell.out or cell.kind == "register")
                    names[cell] = _suffixed(stem, REGISTER_ROLES[place] if whole else nouns[cell])
                    queue.append((stem, "", cell.operands))
    return names


def _suffixed(stem: str, noun: str) -> str:
    if noun not in REGISTER_ROLES:
        stem = re.sub(r"_(1|bits)$", "", stem)  # These endings describe the reader, not this wire.
    return f"{stem}_{'partial' if stem.endswith(f'_{noun}') else noun}"


def _numbered(names: dict[Cell, str]) -> dict[Cell, str]:
    """Equal names are counted off with no underscore, since `_2` means two clocks later."""
    holders = defaultdict(list)
    for cell, name in names.items():
        holders[name].append(cell)
    return {
        cell: f"{name}{number}" if len(cells) > 1 else name
        for name, cells in holders.items()
        for number, cell in enumerate(cells)
    }
