"""A flat yosys netlist as a Verilog-2005 module.

Yosys's own writer leaves implicit widths, unread bits and a wire for every gate, which strict lint
rejects and nobody can read. This one uses continuous assignments and clocked blocks only, so no
simulator has to run an `always @*` at time 0.
"""

import graphlib
import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

from .cells import READ, WRITE, Cell, inputs, is_clocked, output, parameter
from .design import Port
from .nets import Bit, Bits, Nets, Variable
from .operators import expression, natural_width

MEMORY_ATTRIBUTES = ("no_rw_check", "ram_style")
LONGEST_INLINE = 120
LINE = 100


def print_module(top: str, ports: dict[str, Port], netlist: dict[str, Any]) -> list[str]:
    """The module's lines. The first port is the clock."""
    heads = [f"{port.direction:<6} wire {_span(port.width)}{name}" for name, port in ports.items()]
    return [
        "// verilator lint_off DECLFILENAME",
        f"module {top} (",
        "    // verilator lint_on DECLFILENAME",
        ",\n".join(f"    {head}" for head in heads),
        ");",
        *(_wrap(line) for line in _Body(top, ports, netlist).lines()),
        "endmodule",
    ]


class _Body:
    def __init__(self, top: str, ports: dict[str, Port], netlist: dict[str, Any]) -> None:
        self.ports = ports
        self.port_bits = {name: netlist["ports"][name]["bits"] for name in ports}
        self.cells: list[Cell] = list(netlist["cells"].values())
        self.memories = netlist.get("memories", {})
        self.nets = Nets(netlist["netnames"], {top, *ports})
        self.memory_names = {path: self.nets.identifier(path) for path in self.memories}

    def lines(self) -> list[str]:
        nets = self.nets
        for name, port in self.ports.items():
            if port.direction == "input":
                nets.add(name, self.port_bits[name])
        clock = nets.text(next(iter(self.port_bits.values())))
        stored = [cell for cell in self.cells if is_clocked(cell) and cell["type"] != WRITE]
        labelled = [(nets.label(output(cell)) or "register", cell) for cell in stored]
        labelled.sort(key=lambda pair: _natural_order(pair[0]))
        registers = [(nets.add(nets.identifier(n), output(cell)), cell) for n, cell in labelled]

        lines = [f"reg {_span(variable.width)}{variable.name};" for variable, _ in registers]
        lines += [self._memory(path) for path in self.memories]
        lines += ["", *self._wires(), ""]
        lines += [
            f"assign {name} = {nets.text(self.port_bits[name])};"
            for name, port in self.ports.items()
            if port.direction == "output"
        ]
        for block in self._clocked_blocks(registers):
            lines += ["", f"always @(posedge {clock})", *_indented(block)]
        if unused := nets.unused():
            lines += [
                "",
                "// Bits that nothing needs, such as the sum behind a comparator's carry.",
            ]
            lines += [f"wire {nets.identifier('unused')} = &{{1'b0, {', '.join(unused)}}};"]
        return _indented(lines)

    def _memory(self, path: str) -> str:
        memory = self.memories[path]
        marks = ""
        for name in MEMORY_ATTRIBUTES:
            if value := memory["attributes"].get(name):
                marks += f"(* {name} *) " if value.isdigit() else f'(* {name} = "{value}" *) '
        name = self.memory_names[path]
        return f"{marks}reg {_span(memory['width'])}{name} [0:{memory['size'] - 1}];"

    def _wires(self) -> list[str]:
        """The combinational cells, each after its inputs. Nameless ones are folded into readers."""
        cells = [cell for cell in self.cells if not is_clocked(cell)]
        driver = {bit: index for index, cell in enumerate(cells) for bit in output(cell)}
        needs = {
            index: [driver[bit] for bits in inputs(cell) for bit in bits if bit in driver]
            for index, cell in enumerate(cells)
        }
        only_reader = self._only_readers()
        lines = []
        for index in graphlib.TopologicalSorter(needs).static_order():
            cell = cells[index]
            bits, is_read = output(cell), cell["type"] == READ
            text = self._word(cell) if is_read else expression(cell, self.nets)
            width = len(bits) if is_read else natural_width(cell)
            label = self.nets.label(bits)
            foldable = width == len(bits) and len(text) < LONGEST_INLINE and only_reader(bits)
            if label is None and foldable:
                self.nets.add("", bits).inline = f"({text})"
                self.nets.text(bits)
            else:
                variable = self.nets.add(self.nets.identifier(label or "net"), bits, width)
                lines.append(f"wire {_span(width)}{variable.name} = {text};")
        return lines

    def _only_readers(self) -> Callable[[Bits], bool]:
        """A test for bits that are read in one place, all together and in order."""
        reads = [bits for cell in self.cells for bits in inputs(cell)]
        reads += [self.port_bits[n] for n, p in self.ports.items() if p.direction == "output"]
        count = Counter(bit for bits in reads for bit in bits)
        # Operators widen and cut their operands, so only a whole operand of full width is safe.
        whole = {
            tuple(bits)
            for cell in self.cells
            for port, bits in cell["connections"].items()
            if cell["port_directions"][port] == "input"
            and cell["type"] not in ("$pmux", READ, WRITE)
            and not parameter(cell, f"{port}_SIGNED")
            and (len(bits) <= len(output(cell)) or len(output(cell)) == 1 == len(bits))
        }
        return lambda bits: tuple(bits) in whole and all(count[bit] == 1 for bit in bits)

    def _word(self, cell: Cell) -> str:
        """The memory word that a port addresses."""
        path = cell["parameters"]["MEMID"].removeprefix("\\")
        size = max((self.memories[path]["size"] - 1).bit_length(), 1)
        address = (cell["connections"]["ADDR"] + ["0"] * size)[:size]
        return f"{self.memory_names[path]}[{self.nets.text(address)}]"

    def _clocked_blocks(self, registers: list[tuple[Variable, Cell]]) -> list[list[str]]:
        """One block for each memory write, and one for all registers with the same controls."""
        text = self.nets.text
        blocks = []
        for cell in self.cells:
            if cell["type"] == WRITE:
                wires = cell["connections"]
                if len(set(wires["EN"])) != 1:
                    raise NotImplementedError("cannot print a memory with partial writes")
                write = [f"{self._word(cell)} <= {text(wires['DATA'])};"]
                blocks.append(_guarded(self._condition(cell, "EN"), write))

        groups: dict[tuple[bool, str, str], tuple[list[str], list[str]]]
        groups = defaultdict(lambda: ([], []))
        for variable, cell in registers:
            if parameter(cell, "TRANSPARENCY_MASK"):
                raise NotImplementedError("cannot print a transparent memory port")
            reset = self._condition(cell, "SRST") if cell["type"].startswith("$sdff") else ""
            resets, updates = groups[cell["type"] == "$sdffce", self._condition(cell, "EN"), reset]
            value = self._word(cell) if cell["type"] == READ else text(cell["connections"]["D"])
            updates.append(f"{variable.name} <= {value};")
            if reset:
                constant: Bits = list(reversed(cell["parameters"]["SRST_VALUE"]))
                resets.append(f"{variable.name} <= {text(constant)};")
        for (enable_first, enable, reset), (resets, updates) in groups.items():
            if not reset:
                blocks.append(_guarded(enable, updates))
            elif enable_first:
                blocks.append(_guarded(enable, _either(reset, resets, _guarded("", updates))))
            else:
                blocks.append(_either(reset, resets, _guarded(enable, updates)))
        return blocks

    def _condition(self, cell: Cell, port: str) -> str:
        """When a control input is active; empty if always."""
        bit: Bit = cell["connections"].get(port, ["1"])[0]
        if f"{port}_POLARITY" in cell["parameters"] and not parameter(cell, f"{port}_POLARITY"):
            return "!" + self.nets.text([bit])
        return "" if bit == "1" else self.nets.text([bit])


def _natural_order(name: str) -> list[str]:
    return [part.zfill(8) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _span(width: int) -> str:
    return f"[{width - 1}:0] " if width > 1 else ""


def _guarded(condition: str, statements: list[str]) -> list[str]:
    return [f"if ({condition}) begin" if condition else "begin", *_indented(statements), "end"]


def _either(condition: str, statements: list[str], otherwise: list[str]) -> list[str]:
    return [*_guarded(condition, statements)[:-1], f"end else {otherwise[0]}", *otherwise[1:]]


def _indented(lines: list[str]) -> list[str]:
    return [f"    {line}" if line else line for line in lines]


def _wrap(line: str) -> str:
    if len(line) <= LINE:
        return line
    hang = " " * (len(line) - len(line.lstrip()) + 4)
    return textwrap.fill(
        line, LINE, subsequent_indent=hang, break_long_words=False, break_on_hyphens=False
    )
