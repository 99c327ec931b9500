"""Clock enables that come straight from a register.

An enable that drives many registers goes through a slow, chip-wide buffer, and gates in front of
it set the clock rate. Where it depends only on a few control registers, its value for the next
clock is known now: this pass computes that, and gives the enable a register of its own. From the
first clock edge on, the circuit does exactly what it did before.
"""

import functools
import itertools
from collections import Counter, defaultdict

from .folding import Folder
from .netlist import DERIVED, Bit, Bits, Cell, Label, Scope

LEAST_FANOUT = 12  # Enabled bits. Fewer are reached by local wires, without that buffer.
MOST_GATES = 4  # Between the control registers and the enable.
MOST_NEXT_GATES = 10  # In front of each control register, since that path gets longer.
SUMMARY = "Clock enables, each computed a clock ahead so that no gate delays it."
GATES = {"&", "|", "~", "mux", "r&", "r|"}


def register_enables(folder: Folder, roots: Bits) -> dict[Bit, Bits]:
    """Change the registers behind `roots` in place. Returns the new register of each enable."""
    enabled: dict[Bit, list[Cell]] = defaultdict(list)
    for cell in folder.netlist.cone(roots):
        if cell.kind == "register" and not folder.netlist.source(cell.lanes[0], "read"):
            enabled[cell.shared[0][0]].append(cell)
    lookahead = _Lookahead(folder)
    wide = [bit for bit in enabled if sum(len(cell.out) for cell in enabled[bit]) >= LEAST_FANOUT]
    flags = {enable: found for enable in wide if (found := lookahead.flags_behind(enable))}
    driver = folder.netlist.driver
    uses = Counter(itertools.chain(*flags.values()))
    ahead = {enable: lookahead.registered(enable) for enable in flags}
    for enable, register in ahead.items():
        # It is named after the flag that best tells it from the others.
        flag = min(flags[enable], key=lambda bit: (uses[bit], -driver[bit].scope, bit))
        lookahead.name(register, flag, "enable")
        for cell in enabled[enable]:
            cell.shared = register, cell.shared[1]
    return ahead


class _Lookahead:
    def __init__(self, folder: Folder) -> None:
        self._folder, self._netlist = folder, folder.netlist
        # New cells take their scope from an example, and so come under a heading of their own.
        self._example = Cell("register", (), (), (), len(self._netlist.scopes))
        self._netlist.scopes.append(Scope("", SUMMARY))
        self._labels = {
            self._netlist.resolve(label.bits)[0]: label
            for label in sorted(self._netlist.labels, key=lambda label: label.rank, reverse=True)
            if len(label.bits) == 1
        }

    def flags_behind(self, enable: Bit) -> set[Bit]:
        """The registers that decide the enable, if it can be known a clock ahead."""
        leaves = self._leaves([enable], MOST_GATES) or set()
        predictable = all(
            cell.kind == "register"
            and self._leaves([*itertools.chain(*cell.operands)], MOST_NEXT_GATES) is not None
            for cell in map(self._netlist.driver.__getitem__, leaves)
        )
        return leaves - {enable} if predictable else set()

    def registered(self, enable: Bit) -> Bits:
        """A register that equals the enable, from the first clock edge on."""
        lanes = self._following(enable), (0,)
        return self._folder.make(self._example, "register", lanes, (1,), (0,))

    def name(self, bits: Bits, after: Bit, suffix: str) -> None:
        if label := self._labels.get(after):
            name = f"{label.name}_{suffix}"
            self._netlist.labels.append(Label(name, bits, label.scope, (DERIVED,)))

    def _leaves(self, waiting: list[Bit], most_gates: int) -> set[Bit] | None:
        """The registers and ports that drive these bits through at most so many gates, or None."""
        leaves: set[Bit] = set()
        gates: set[Bit] = set()
        while waiting and len(gates) <= most_gates:
            bit = waiting.pop()
            cell = self._netlist.driver.get(bit)
            if cell is None or bit in gates:
                continue
            if cell.kind in ("register", "input"):
                leaves.add(bit)
            elif _is_gate(cell):
                gates.add(bit)
                waiting += itertools.chain(*cell.operands)
            else:
                return None
        return leaves if len(gates) <= most_gates else None

    def _following(self, bit: Bit) -> Bits:
        """The value that `bit` will have after the next clock edge."""
        if bit <= 1:
            return (bit,)
        make, cell = functools.partial(self._folder.make, self._example), self._netlist.driver[bit]
        if cell.kind == "register":
            data, cleared = (self._netlist.lane(cell, n, (bit,)) for n in (0, 1))
            enable, reset = cell.shared
            value = make("mux", (cleared, make("mux", (data, (bit,)), enable)), reset)
            if self._netlist.source(value, "mux"):
                self.name(value, bit, "next")
            return value
        operands = [tuple(self._following(b)[0] for b in bits) for bits in cell.operands]
        count = len(cell.lanes)
        return make(cell.kind, tuple(operands[:count]), *operands[count:])


def _is_gate(cell: Cell) -> bool:
    if cell.kind in ("==", "!="):
        return not any(cell.shared[1])
    return cell.kind in GATES and len(cell.out) == 1
