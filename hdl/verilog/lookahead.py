"""Clock enables that come straight from a register.

An enable that drives many registers goes through a slow, chip-wide buffer, and gates in front of
it set the clock rate. Where it depends only on a few control registers, its value for the next
clock is known now: this pass computes that, and gives the enable a register of its own. From the
first clock edge on, the circuit does exactly what it did before.
"""

import itertools
from collections import Counter
from typing import Any

from .cells import REGISTERS, Cell, inputs, output, parameter
from .nets import Bit

LEAST_FANOUT = 12
MOST_GATES = 4  # Behind the enable.
MOST_NEXT_GATES = 10  # Behind each of its registers, since that path gets longer.
GATES = {"$and", "$or", "$not", "$mux", "$reduce_and", "$reduce_or", "$reduce_bool", "$logic_not"}


def register_enables(netlist: dict[str, Any]) -> None:
    """Change a flat yosys netlist in place."""
    fanout: Counter[Bit] = Counter()
    registers = [cell for cell in netlist["cells"].values() if cell["type"] in REGISTERS]
    enabled = [cell for cell in registers if "EN" in cell["connections"]]
    for cell in enabled:
        fanout[cell["connections"]["EN"][0]] += len(output(cell))
    editor = _Editor(netlist)
    worthwhile = [bit for bit, count in fanout.items() if count >= LEAST_FANOUT]
    ahead = {bit: editor.registered(bit) for bit in worthwhile if editor.is_predictable(bit)}
    for cell in enabled:
        cell["connections"]["EN"] = [ahead.get(bit, bit) for bit in cell["connections"]["EN"]]


class _Editor:
    def __init__(self, netlist: dict[str, Any]) -> None:
        self._netlist = netlist
        self._drivers = {bit: cell for cell in netlist["cells"].values() for bit in output(cell)}
        nets = [bit for net in netlist["netnames"].values() for bit in net["bits"]]
        self._numbers = itertools.count(max(bit for bit in nets if isinstance(bit, int)) + 1)
        self._clock: Bit = "0"
        self._next: dict[Bit, Bit] = {}

    def is_predictable(self, enable: Bit) -> bool:
        cone = self._cone([enable], MOST_GATES)
        if cone is None or cone == {enable} or not all(bit in self._drivers for bit in cone):
            return False
        registers = [self._drivers[bit] for bit in cone]
        return all(
            self._cone([bit for bits in inputs(cell) for bit in bits], MOST_NEXT_GATES) is not None
            for cell in registers
        )

    def registered(self, enable: Bit) -> Bit:
        following = self._following(enable)
        bit = self._add("$dff", "Q", CLK=[self._clock], D=[following])
        self._netlist["netnames"]["enable$" + str(bit)] = {"hide_name": 0, "bits": [bit]}
        return bit

    def _cone(self, bits: list[Bit], most_gates: int) -> set[Bit] | None:
        """The registers and ports behind `bits`, unless there is more than a few gates between."""
        leaves: set[Bit] = set()
        gates: set[Bit] = set()
        waiting = list(bits)
        while waiting:
            bit = waiting.pop()
            cell = self._drivers.get(bit)
            if cell is None or cell["type"] in REGISTERS:
                leaves |= {bit} if isinstance(bit, int) else set()
            elif cell["type"] not in GATES or len(output(cell)) > 1:
                return None
            elif bit not in gates:
                gates.add(bit)
                waiting += [source for sources in inputs(cell) for source in sources]
        return leaves if len(gates) <= most_gates else None

    def _following(self, bit: Bit) -> Bit:
        """The value that `bit` will have after the next clock edge."""
        if bit in self._drivers and bit not in self._next:
            cell = self._drivers[bit]
            if cell["type"] in REGISTERS:
                self._next[bit] = self._register_input(cell, bit)
            else:
                wires = {
                    port: [self._following(source) for source in sources]
                    for port, sources in cell["connections"].items()
                    if port != "Y"
                }
                self._next[bit] = self._add(cell["type"], "Y", **wires)
        return self._next.get(bit, bit)

    def _register_input(self, cell: Cell, bit: Bit) -> Bit:
        wires, offset = cell["connections"], output(cell).index(bit)
        self._clock = wires["CLK"][0]
        value: Bit = wires["D"][offset]
        for port in ("SRST", "EN") if cell["type"] == "$sdffce" else ("EN", "SRST"):
            if port in wires:
                reset = port == "SRST"
                sides = (
                    [value, cell["parameters"]["SRST_VALUE"][-1 - offset]]
                    if reset
                    else [bit, value]
                )
                low, high = sides if parameter(cell, f"{port}_POLARITY") else sides[::-1]
                value = self._add("$mux", "Y", A=[low], B=[high], S=wires[port])
        return value

    def _add(self, kind: str, output_port: str, **wires: list[Bit]) -> Bit:
        bit = next(self._numbers)
        self._netlist["cells"][f"$ahead{bit}"] = {
            "type": kind,
            "parameters": {},
            "port_directions": dict.fromkeys(wires, "input") | {output_port: "output"},
            "connections": wires | {output_port: [bit]},
        }
        return bit
