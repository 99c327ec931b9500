"""A proof that the printed Verilog is the circuit that yosys reads from Amaranth's own back end.

It is an induction over one clock. The design's registers are tied to those of the Verilog that
stand for them, and then both must agree on every output, every next value and every memory write.
Which register stands for which is only a hint: with a wrong one the proof fails. It holds from the
second clock on, since an enable that is computed a clock ahead is unknown in the first.
"""

import json
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from amaranth.back import rtlil
from amaranth.hdl import _nir

from ...host.yowasp import run_yosys
from .emit import Translation
from .lowering import nets
from .netlist import Bit

READ = """
read_rtlil design.il
hierarchy -top top
delete t:$meminit_v2
proc -norom -noopt
flatten -noscopeinfo
memory_nordff
dffunmap
write_json design.json
design -reset
read_verilog printed.v
proc -norom -noopt
write_json printed.json
"""
# ABC merges the logic that is equal whatever the state, which leaves little to the solver.
PROVE = """
read_json sides.json
read_verilog miter.v
hierarchy -top miter
flatten -noscopeinfo
opt_clean
techmap
abc -script +strash;ifraig;map
opt_clean
tee -q -o verdict.txt sat -seq 2 -prove-skip 1 -prove same 1 -show claims
"""
Wire = int | str  # In yosys's JSON: a net's number, or a constant.


def differences(module: Translation, verilog: str | None = None, seconds: float = 600) -> list[str]:
    """Nothing if `verilog`, by default the module's own, is proved to do what its design does.

    Otherwise, the outputs, registers and memories that differ in one counterexample.
    Raises `ToolTimeout` if that takes too long.
    """
    text, paths = rtlil.convert_fragment(module.lowering.design, emit_src=False)
    with tempfile.TemporaryDirectory(prefix="rankcore-") as name:
        folder = Path(name)
        (folder / "design.il").write_text(text, encoding="utf-8")
        (folder / "printed.v").write_text(verilog or module.verilog, encoding="utf-8")
        run_yosys(READ, folder, timeout=seconds)
        design = _Side("design", folder, "top")
        printed = _Side("printed", folder, module.top)
        miter = _Miter(module, design, printed)
        miter.compare_ports()
        miter.compare_registers(paths)
        miter.compare_memories()
        (folder / "miter.v").write_text(miter.verilog(), encoding="utf-8")
        sides = {f"{side.name}_side": side.opened() for side in (design, printed)}
        (folder / "sides.json").write_text(json.dumps({"modules": sides}), encoding="utf-8")
        run_yosys(PROVE, folder, timeout=seconds)
        verdict = (folder / "verdict.txt").read_text(encoding="utf-8")
    if "no model found: SUCCESS" in verdict:
        return []
    held = re.findall(r"\\claims .* ([01]+)$", verdict, re.MULTILINE)[-1]
    return sorted({about for (about, _), bit in zip(miter.claims, held, strict=True) if bit == "0"})


class _Side:
    """A module as yosys read it, with a port to drive its nets and another to watch them."""

    def __init__(self, name: str, folder: Path, top: str) -> None:
        self.name = name
        modules = json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))["modules"]
        self.module = modules[top]
        self.drives: dict[Wire, str] = {}
        self.watched: list[Wire] = ["0"]
        self.next_value: dict[Wire, Wire] = {}
        self._memory_ports: dict[tuple[str, bool], list[dict[str, Any]]] = {}
        for cell in self.module["cells"].values():
            wires = cell["connections"]
            for port in "AB":
                if wires.get(port) == []:  # Amaranth's zero has no bits, which yosys maps wrongly.
                    wires[port], cell["parameters"][f"{port}_WIDTH"] = ["0"], 1
            if cell["type"] == "$dff":
                self.next_value.update(zip(wires["Q"], wires["D"], strict=True))
            elif cell["type"].startswith(("$memrd", "$memwr")):
                key = cell["parameters"]["MEMID"].removeprefix("\\"), "wr" in cell["type"]
                self._memory_ports.setdefault(key, []).append(cell)

    def wires(self, name: str) -> list[Wire]:
        return list(self.module["netnames"][name]["bits"])

    def watch(self, wires: list[Wire]) -> str:
        self.watched += wires
        return f"{self.name}_seen[{len(self.watched) - 1}:{len(self.watched) - len(wires)}]"

    def memory_ports(self, memory: str, writing: bool) -> list[dict[str, list[Wire]]]:
        cells = self._memory_ports.get((memory, writing), [])
        cells.sort(key=lambda cell: cell["parameters"].get("PORTID", ""))
        return [cell["connections"] for cell in cells]

    def clocks(self) -> set[tuple[Wire, int]]:
        """The net and the edge of everything that is clocked."""
        return {
            (cell["connections"]["CLK"][0], int(cell["parameters"]["CLK_POLARITY"], 2))
            for cell in self.module["cells"].values()
            if cell["type"] == "$dff" or cell["type"].startswith("$memwr")
        }

    def opened(self) -> dict[str, Any]:
        """Without its memories, and without the registers that the miter drives."""
        cells = {
            name: cell
            for name, cell in self.module["cells"].items()
            if not cell["type"].startswith("$mem")
            and cell["connections"].get("Q", [None])[0] not in self.drives
        }
        ports = {
            "driven": {"direction": "input", "bits": list(self.drives)},
            "seen": {"direction": "output", "bits": self.watched},
        }
        return {"ports": ports, "cells": cells}


class _Miter:
    def __init__(self, module: Translation, design: _Side, printed: _Side) -> None:
        self._module, self._design, self._printed = module, design, printed
        self._free_bits = 0
        self._wires: list[str] = []
        self.claims: list[tuple[str, str]] = []  # What each is about, and its expression.

    def compare_ports(self) -> None:
        design, printed = self._design, self._printed
        for name, port in self._module.ports.items():
            if port.direction == "output":
                self._equal(name, design.wires(name), printed.wires(name))
                continue
            for ours, theirs in zip(design.wires(name), printed.wires(name), strict=True):
                design.drives[ours] = printed.drives[theirs] = self._free()
        (clock,) = printed.wires(next(iter(self._module.ports)))
        self.claims.append(("the clock", f"1'b{printed.clocks() <= {(clock, 1)}:d}"))

    def compare_registers(self, paths: Any) -> None:
        design, printed = self._design, self._printed
        signals = self._module.lowering.source.signals
        bits = {
            wire: bit
            for signal, path in paths.items()
            if len(signal)
            for wire, bit in zip(design.wires(".".join(path[1:])), signals[signal], strict=True)
        }
        for wire, following in design.next_value.items():
            image = self._image(bits[wire]) if wire in bits else None
            if image is None:
                design.drives[wire] = self._free()
                continue
            name, offset = image
            twin = printed.wires(name)[offset] if name else str(offset)
            design.drives[wire] = printed.watch([twin])
            self._equal(
                name or "a constant", [following], [printed.next_value[twin] if name else twin]
            )

    def compare_memories(self) -> None:
        source = self._module.lowering.source
        for index, cell in enumerate(source.cells):
            if isinstance(cell, _nir.Memory):
                path = ".".join([*source.modules[cell.module_idx].name[1:], cell.name])
                images = [self._image(column) for column in nets(index, cell.width)]
                columns = [column for column, image in enumerate(images) if image]
                for port in self._design.memory_ports(path, writing=False):
                    self._design.drives |= {wire: self._free() for wire in port["DATA"]}
                for name, _ in [image for image in images if image][:1]:
                    self._compare_memory(path, name, columns)

    def _compare_memory(self, path: str, name: str, columns: list[int]) -> None:
        """Both write the same, and then reads of equal addresses give equal words."""
        design, printed = self._design, self._printed
        sizes = design.module["memories"][path]["size"], printed.module["memories"][name]["size"]
        writes = design.memory_ports(path, writing=True), printed.memory_ports(name, writing=True)
        alike = sizes[0] == sizes[1] and len(writes[0]) == len(writes[1])
        self.claims.append((name, f"1'b{alike:d}"))
        for ours, theirs in zip(*writes, strict=False):
            enable = design.watch(ours["EN"][:1])
            self._equal(name, [ours["EN"][column] for column in columns], theirs["EN"])
            self._equal(name, [ours["DATA"][column] for column in columns], theirs["DATA"], enable)
            self._equal(name, ours["ADDR"], theirs["ADDR"], enable)
        earlier = ""
        for side, address, data in self._reads(path, name, columns):
            word = f"word{len(self._wires)}"
            unknown = ", ".join(self._free() for _ in data)
            value = f"{earlier.replace('@', address)}{{{unknown}}}"
            self._wires.append(f"wire [{len(data) - 1}:0] {word} = {value};")
            side.drives |= {wire: f"{word}[{n}]" for n, wire in enumerate(data)}
            earlier += f"@ == {address} ? {word} : "

    def _reads(
        self, path: str, name: str, columns: list[int]
    ) -> Iterator[tuple[_Side, str, list[Wire]]]:
        for port in self._printed.memory_ports(name, writing=False):
            yield self._printed, self._printed.watch(port["ADDR"]), port["DATA"]
        for port in self._design.memory_ports(path, writing=False):
            yield self._design, self._design.watch(port["ADDR"]), [port["DATA"][n] for n in columns]

    def verilog(self) -> str:
        outputs = f"output [{len(self.claims) - 1}:0] claims, output same"
        lines = [f"module miter(input [{self._free_bits - 1}:0] free, {outputs});"]
        sides = self._design, self._printed
        lines += [f"wire [{len(side.watched) - 1}:0] {side.name}_seen;" for side in sides]
        lines += self._wires
        for side in sides:
            drives = ",\n".join(reversed(side.drives.values()))
            ports = f".driven({{{drives}}}), .seen({side.name}_seen)"
            lines.append(f"{side.name}_side {side.name}_instance({ports});")
        claims = ",\n".join(claim for _, claim in self.claims)
        return "\n".join(
            [*lines, f"assign claims = {{{claims}}}, same = &claims;", "endmodule", ""]
        )

    def _image(self, bit: Bit) -> tuple[str, int] | None:
        """The variable and the offset that stand for a stored bit, or no name and a constant."""
        (bit,) = self._module.netlist.resolve((bit,))
        return ("", bit) if bit <= 1 else self._module.locate(bit)

    def _free(self) -> str:
        self._free_bits += 1
        return f"free[{self._free_bits - 1}]"

    def _equal(self, about: str, ours: list[Wire], theirs: list[Wire], when: str = "1'b1") -> None:
        sides = self._design.watch(ours), self._printed.watch(theirs)
        self.claims.append((about, f"!{when} || {' == '.join(sides)}"))
