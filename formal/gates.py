"""The emitted Verilog as yosys reads it: gates, registers and memories."""

import json
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from ..hdl.lemmas.logic import Graph, Literal, Word
from ..hdl.verilog.printer import COLLISION
from ..host.process import ToolFailure
from ..host.yowasp import run_yosys

# No pass here may take an undefined value for a convenient one.
READ = """
read_verilog core.v
hierarchy -auto-top
proc -norom -noopt
flatten -noscopeinfo
opt_clean
techmap
write_json core.json
"""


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
    """One clock of the module, over a variable for each input, stored bit and bit that is read.

    An X is a further input, and so is a word that is read from a RAM while it is written.
    """

    def __init__(self, verilog: str, clock: str, seconds: float) -> None:
        with tempfile.TemporaryDirectory(prefix="rankcore-") as name:
            folder = Path(name)
            (folder / "core.v").write_text(f"`define {COLLISION} 1'bx\n{verilog}", encoding="utf-8")
            run_yosys(READ, folder, timeout=seconds)
            text = (folder / "core.json").read_text(encoding="utf-8")
        (module,) = json.loads(text)["modules"].values()
        self.graph, self._names = Graph(), module["netnames"]
        self._literals: dict[int | str, Literal] = {"0": 0, "1": 1}
        cells = module["cells"].values()
        self._gates = {c["connections"]["Y"][0]: c for c in cells if "Y" in c["connections"]}
        driven = [n for c in cells for pin in "YQ" for n in c["connections"].get(pin, ())]
        if len(set(driven)) < len(driven):
            raise ToolFailure("the proof cannot read a wire that has two drivers")
        #: What each register loads.
        self.following: dict[Literal, Literal] = {}
        self.reads: dict[Literal, Read] = {}
        #: Each memory's width and depth, and its write ports, of which the last wins.
        self.sizes = {n: (m["width"], m["size"]) for n, m in module.get("memories", {}).items()}
        self.writes: dict[str, list[Write]] = {name: [] for name in self.sizes}
        for cell in sorted(cells, key=lambda cell: cell["parameters"].get("PORTID", "")):
            if "Y" not in cell["connections"]:
                self._add_storage(cell, self._names[clock]["bits"])

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def names(self) -> list[str]:
        """Those that the Verilog gives."""
        return [name for name, net in self._names.items() if not net["hide_name"]]

    def __getitem__(self, name: str) -> Word:
        """A port, register or wire."""
        return self._word(self._names[name]["bits"])

    def _add_storage(self, cell: dict[str, Any], clock: list[int]) -> None:
        kind, pins, parameters = cell["type"], cell["connections"], cell["parameters"]
        memory = parameters.get("MEMID", "").removeprefix("\\")
        clocked, rising = (int(parameters.get(n, "0"), 2) for n in ("CLK_ENABLE", "CLK_POLARITY"))
        if kind == "$_DFF_P_" and pins["C"] == clock:
            self.following[self._literal(pins["Q"][0])] = self._literal(pins["D"][0])
        elif kind.startswith("$memwr") and clocked and rising and pins["CLK"] == clock:
            self.writes[memory].append(
                Write(*(self._word(pins[n]) for n in ("EN", "ADDR", "DATA")))
            )
        elif kind.startswith("$memrd") and not clocked:
            for column, net in enumerate(pins["DATA"]):
                self.reads[self._literal(net)] = Read(memory, self._word(pins["ADDR"]), column)
        else:
            raise ToolFailure(f"the proof cannot read a cell of the kind {kind}")

    def _word(self, nets: list[int | str]) -> Word:
        return Word(self.graph, [self._literal(net) for net in nets])

    def _literal(self, net: int | str) -> Literal:
        graph = self.graph
        if net not in self._literals:
            if isinstance(net, str):
                return graph.variable(("undefined", len(graph.nodes)))
            cell = self._gates.get(net)
            self._literals[net] = self._gate(cell) if cell else graph.variable(("net", net))
        return self._literals[net]

    def _gate(self, cell: dict[str, Any]) -> Literal:
        graph, pins = self.graph, cell["connections"]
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
        raise ToolFailure(f"the proof cannot read a cell of the kind {cell['type']}")
