"""The one front end of both provers: Verilog, as gates, registers and memories.

Its rules hold for every proof:

- Each register and RAM must be clocked by the rising edge of the clock port, which nothing else
  may read. Latches, asynchronous resets, loops of gates and wires with two drivers are refused.
- Initial values are dropped, so every register and RAM powers up in any state.
- X, Z and undriven wires are any value, anew in each clock. So is a word that is read from
  beyond a RAM's end, or while it is written if the RAM is marked `no_rw_check`. Any other RAM gives
  the old word then, as Verilog has it.
- Assertions and assumptions in the file are dropped.
"""

import json
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from ..golden.logic import Graph, Literal, Word
from ..host.yowasp import run_yosys

# No pass here may take an undefined value for a convenient one, or use an initial value.
READ = """
read_verilog -sv core.v
hierarchy -check -top {top}
proc -norom -noopt
setattr -unset init
setattr -mod -unset keep_hierarchy
setattr -unset keep_hierarchy
flatten -noscopeinfo
delete t:$check t:$print t:$meminit* t:$specify* t:$specrule
tee -q -o check.txt check
opt_clean
techmap
write_json core.json
"""


class Unreadable(Exception):
    """The Verilog breaks a rule of the front end."""


class Write(NamedTuple):
    enables: Word  # One for each bit.
    address: Word
    data: Word


class Read(NamedTuple):
    """One bit of a word that is read at once. The Verilog puts a register behind it."""

    memory: str
    address: Word
    column: int


class Gates:
    """One clock of the module `top`, over a variable for each input, stored bit and read bit."""

    def __init__(self, verilog: str, top: str, clock: str, seconds: float) -> None:
        with tempfile.TemporaryDirectory(prefix="rankcore-") as name:
            folder = Path(name)
            (folder / "core.v").write_text(verilog, encoding="utf-8")
            run_yosys(READ.format(top=top), folder, timeout=seconds)
            module = json.loads((folder / "core.json").read_text("utf-8"))["modules"][top]
            for line in (folder / "check.txt").read_text("utf-8").splitlines():
                if "conflicting" in line:
                    raise Unreadable(line.removeprefix("Warning: ").rstrip(":"))
        self.graph, self._names = Graph(), module["netnames"]
        self._memories: dict[str, Any] = module.get("memories", {})
        self._clock, self._clock_name = self._names[clock]["bits"], clock
        self._literals: dict[int | str, Literal | None] = {"0": 0, "1": 1}
        cells = module["cells"].values()
        self._gates = {c["connections"]["Y"][0]: c for c in cells if "Y" in c["connections"]}
        ports = sorted(cells, key=lambda cell: cell["parameters"].get("PORTID", ""))
        self._writers = [cell for cell in ports if cell["type"].startswith("$memwr")]
        readers = [cell for cell in ports if cell["type"].startswith("$memrd")]
        self._gates |= {net: cell for cell in readers for net in cell["connections"]["DATA"]}
        #: What each register loads.
        self.following: dict[Literal, Literal] = {}
        self.reads: dict[Literal, Read] = {}
        #: Each memory's width and depth, and its write ports, of which the last wins.
        self.sizes = {name: (each["width"], each["size"]) for name, each in self._memories.items()}
        self.writes: dict[str, list[Write]] = {name: [] for name in self.sizes}
        for cell in ports:
            if "Y" not in cell["connections"]:
                self._add_storage(cell)
        #: Each port's direction and width; and the value of each but the clock.
        self.shapes = {n: (p["direction"], len(p["bits"])) for n, p in module["ports"].items()}
        self._words: dict[str, Word] = {}
        self.ports = {name: self[name] for name in module["ports"] if name != clock}

    def __contains__(self, name: str) -> bool:
        return name in self._names and self._clock[0] not in self._names[name]["bits"]

    def names(self) -> list[str]:
        """Those that the Verilog gives."""
        return [name for name, net in self._names.items() if not net["hide_name"] and name in self]

    def __getitem__(self, name: str) -> Word:
        """A port, register or wire."""
        if name not in self._words:
            self._words[name] = self._word(self._names[name]["bits"])
        return self._words[name]

    def _add_storage(self, cell: dict[str, Any]) -> None:
        kind, pins, parameters = cell["type"], cell["connections"], cell["parameters"]
        memory = parameters.get("MEMID", "").removeprefix("\\")
        clocked, rising = (int(parameters.get(n, "0"), 2) for n in ("CLK_ENABLE", "CLK_POLARITY"))
        if kind == "$_DFF_P_" and pins["C"] == self._clock:
            self.following[self._literal(pins["Q"][0])] = self._literal(pins["D"][0])
        elif kind.startswith("$memwr") and clocked and rising and pins["CLK"] == self._clock:
            address = self._address(memory, pins["ADDR"])
            self.writes[memory].append(
                Write(self._word(pins["EN"]), address, self._word(pins["DATA"]))
            )
        elif kind.startswith("$memrd") and not clocked:
            self._word(pins["DATA"])
        elif memory or "Q" in pins:
            raise Unreadable(
                f"{memory or self._name_of(pins['Q'][0])} does not change on the rising edge of "
                f"{self._clock_name} alone"
            )
        else:
            raise Unreadable(f"the logic of {kind} is unknown")

    def _address(self, memory: str, nets: list[int | str]) -> Word:
        """Counted from the memory's first word."""
        first = self._memories[memory]["start_offset"]
        if first < 0:
            raise Unreadable(f"{memory} has negative addresses")
        return self._word(nets) - first if first else self._word(nets)

    def _name_of(self, net: int | str) -> str:
        named = (n for n, w in self._names.items() if not w["hide_name"] and net in w["bits"])
        return next(named, "an unnamed signal")

    def _word(self, nets: list[int | str]) -> Word:
        return Word(self.graph, [self._literal(net) for net in nets])

    def _literal(self, net: int | str) -> Literal:
        graph = self.graph
        if net not in self._literals:
            if isinstance(net, str):
                return graph.variable(("undefined", len(graph.nodes)))
            if [net] == self._clock:
                raise Unreadable(f"logic reads {self._clock_name}")
            self._literals[net], cell = None, self._gates.get(net)
            self._literals[net] = self._gate(cell, net) if cell else graph.variable(("net", net))
        if (literal := self._literals[net]) is None:  # Its own inputs have led back to it.
            raise Unreadable(f"{self._name_of(net)} is in a loop of gates")
        return literal

    def _read(self, cell: dict[str, Any], net: int | str) -> Literal:
        graph, pins, name = self.graph, cell["connections"], cell["parameters"]["MEMID"]
        memory, column = name.removeprefix("\\"), pins["DATA"].index(net)
        address, bit = self._address(memory, pins["ADDR"]), graph.variable(("read", net))
        self.reads[bit] = Read(memory, address, column)
        if "no_rw_check" not in str(self._memories[memory]["attributes"]).lower():
            return bit  # Tools spell that mark as an attribute's name or in its value.
        for write in (c["connections"] for c in self._writers if c["parameters"]["MEMID"] == name):
            meets = self._word(write["EN"]).any() & (
                self._address(memory, write["ADDR"]) == address
            )
            bit = graph.mux(meets.literal, self._literal("x"), bit)
        return bit

    def _gate(self, cell: dict[str, Any], net: int | str) -> Literal:
        graph, pins = self.graph, cell["connections"]
        if "Y" not in pins:
            return self._read(cell, net)
        a, b, select = [self._literal(pins[pin][0]) if pin in pins else 0 for pin in "ABS"]
        match cell["type"]:
            case "$_NOT_":
                return a ^ 1
            case "$_AND_" | "$_OR_":
                return graph.majority(a, b, int(cell["type"] == "$_OR_"))
            case "$_XOR_" | "$_XNOR_":
                return graph.xor(a, b) ^ int(cell["type"] == "$_XNOR_")
            case "$_MUX_":
                return graph.mux(select, b, a)
        raise Unreadable(f"the logic of {cell['type']} is unknown")
