"""A netlist as a Verilog-2005 module, stage by stage.

It has continuous assignments and clocked blocks only, so no simulator has to run an `always @*` at
time 0.
"""

import itertools
import re
import textwrap
from collections import defaultdict

from .attributes import memory_attributes, port_attributes, spelled
from .design import Port
from .expressions import Expressions, table_function
from .names import Names, Variable
from .netlist import SOURCES, Bit, Bits, Cell, Netlist

LINE = 100
#: A simulation may define this as a bit to XOR into a word that is read while it is written.
COLLISION = "RANKCORE_RAM_COLLISION"


class Printer:
    """Each call of `logic` prints what the earlier ones have not. The first port is the clock."""

    def __init__(self, top: str, ports: dict[str, Port], netlist: Netlist) -> None:
        self._top, self._ports, self._netlist = top, ports, netlist
        self.names = Names(netlist, {top, *ports})
        self._expressions = Expressions(netlist, self.names)
        self._text = self._expressions.text
        self._clock = self._text(next(iter(netlist.inputs.values())))

    @property
    def declared(self) -> set[Bit]:
        return {bit for cell in self.names.variables for bit in cell.out}

    def module(self) -> list[str]:
        """All lines but `endmodule`."""
        heads = [
            "\n    ".join(
                [
                    *port_attributes(name, self._ports),
                    f"{port.direction:<6} wire {Variable(name, port.width).span}{name}",
                ]
            )
            for name, port in self._ports.items()
        ]
        outputs = self._netlist.outputs
        body = self.logic(outputs, "The outputs.", "assign")
        cells = [cell for cell in self.names.variables if cell.kind != "memory"]
        if unread := self._expressions.unread(cells):
            name = self.names.identifier("unused")
            comment = "// Bits that nothing needs, such as the sum behind a comparator's carry."
            body += _laid_out(["", comment, f"wire {name} = &{{1'b0, {', '.join(unread)}}};"])
        return [
            "// verilator lint_off DECLFILENAME",
            f"module {self._top} (",
            "    // verilator lint_on DECLFILENAME",
            ",\n".join(f"    {head}" for head in heads),
            ");",
            *body,
        ]

    def logic(self, roots: dict[str, Bits], heading: str, keyword: str) -> list[str]:
        """Whatever is behind `roots`, then each of them after `keyword`, `assign` or `wire`."""
        roots = {name: self._netlist.resolve(bits) for name, bits in roots.items()}
        bits, known = tuple(itertools.chain(*roots.values())), self.declared
        cells = self._netlist.wires(bits, known)
        cells += [cell for cell in self._netlist.cone(bits, known) if cell.kind in SOURCES]
        self.names.declare(cells, roots)
        stages: dict[int, list[Cell]] = defaultdict(list)
        for cell in cells:
            if cell in self.names.variables:
                stages[cell.scope].append(cell)
        printed_tables = len(self._expressions.tables)
        early: dict[Cell, None] = {}  # Read before their own stage.
        later = {cell for stage in stages.values() for cell in stage}
        lines = []
        for scope in sorted(stages, key=lambda scope: (scope == 0, scope)):
            self._expressions.mentioned.clear()
            prefix, summary = self._netlist.scopes[scope]
            lines += _heading(f"{prefix}: {summary}" if prefix else summary)
            lines += self._stage(stages[scope], early)
            later.difference_update(stages[scope])
            early |= dict.fromkeys(c for c in self._expressions.mentioned if c in later)
        lines += _heading(heading)
        lines += [f"{keyword} {name} = {self._text(bits)};" for name, bits in roots.items()]
        opening = self._tables(printed_tables)
        if early:
            opening += _heading("Signals that an earlier stage reads from a later one.")
            opening += [line for cell in early for line in self._declaration(cell)]
        return _laid_out([*opening, *lines])

    def _tables(self, skipped: int) -> list[str]:
        lines = []
        for key, name in itertools.islice(self._expressions.tables.items(), skipped, None):
            lines += ["", *table_function(name, self.names.identifier(f"{name}_index"), *key)]
        return lines

    def _stage(self, cells: list[Cell], early: dict[Cell, None]) -> list[str]:
        variables = self.names.variables
        stored = [cell for cell in cells if cell.kind in SOURCES]
        stored.sort(key=lambda cell: _natural_order(variables[cell].name))
        lines = [line for cell in stored if cell not in early for line in self._declaration(cell)]
        for cell in cells:
            if cell.kind not in SOURCES:
                head = "assign " if cell in early else f"wire {variables[cell].span}"
                value = self._expressions.definition(cell).text
                lines.append(f"{head}{variables[cell].name} = {value};")
        for block in self._clocked_blocks(stored):
            lines += ["", f"always @(posedge {self._clock}) begin", *_indented(block), "end"]
        return lines

    def _declaration(self, cell: Cell) -> list[str]:
        variable = self.names.variables[cell]
        name = variable.span + variable.name
        if cell.kind == "memory":
            return [*memory_attributes(cell.attributes), f"reg {name} [0:{cell.depth - 1}];"]
        if cell.kind in ("anyconst", "anyseq"):
            return [f"(* {cell.kind} *) reg {name};"]
        marks = f"{spelled(cell.attributes)} " if cell.attributes else ""
        return [f"{marks}{'reg' if cell.kind == 'register' else 'wire'} {name};"]

    def _clocked_blocks(self, stored: list[Cell]) -> list[list[str]]:
        """One block for each memory's writes, one for each read, and one for all registers."""
        variables, text = self.names.variables, self._text
        blocks = []
        groups: dict[tuple[Bits, ...], list[Cell]] = defaultdict(list)
        for cell in stored:
            if cell.kind == "memory":
                writes = [
                    self._when(
                        enable, [f"{variables[cell].name}[{text(address)}] <= {text(data)};"]
                    )
                    for enable, address, data in _write_ports(cell)
                ]
                blocks.append([*itertools.chain(*writes)])
            elif cell.kind == "register" and (read := self._netlist.source(cell.lanes[0], "read")):
                blocks.append(self._updates([cell]) + self._collisions(cell, read))
            elif cell.kind == "register":
                groups[cell.shared].append(cell)
        updates = [self._updates(groups[key]) for key in sorted(groups, key=((1,), (0,)).__ne__)]
        return [*blocks, [*itertools.chain(*updates)]] if updates else blocks

    def _updates(self, registers: list[Cell]) -> list[str]:
        """The statement for registers that share their enable and their reset."""
        enable, reset = registers[0].shared

        def loads(lane: int) -> list[str]:
            names = self.names.variables
            return [f"{names[cell].name} <= {self._text(cell.lanes[lane])};" for cell in registers]

        if reset == (0,):
            return self._when(enable, loads(0))
        otherwise = "" if enable == (1,) else f"if ({self._text(enable)}) "
        return [
            f"if ({self._text(reset)}) begin",
            *_indented(loads(1)),
            f"end else {otherwise}begin",
            *_indented(loads(0)),
            "end",
        ]

    def _when(self, enable: Bits, statements: list[str]) -> list[str]:
        if enable == (1,):
            return statements
        head = f"if ({self._text(enable)})"
        if len(statements) == 1 and len(head + statements[0]) < LINE - 9:
            return [f"{head} {statements[0]}"]
        return [f"{head} begin", *_indented(statements), "end"]

    def _collisions(self, register: Cell, read: Cell) -> list[str]:
        memory, of = self._netlist.driver[read.lanes[0][0]], self._expressions.of
        if not memory.attributes.get("no_rw_check") or register.shared[1] != (0,):
            return []
        spoiled = f"{self._text(register.lanes[0])} ^ {{{len(register.out)}{{`{COLLISION}}}}}"
        lines = []
        for enable, address, _ in _write_ports(memory):
            terms = [
                of(bit).within("~", "&") for bit in (register.shared[0], enable) if bit != (1,)
            ]
            if len(terms) == 2 and terms[1].startswith(f"{terms[0]} & "):
                del terms[0]
            terms.append(f"({of(read.shared[0]).within()} == {of(address).within()})")
            name = self.names.variables[register].name
            lines += [f"if ({' & '.join(terms)})", f"    {name} <= {spoiled};"]
        return [f"`ifdef {COLLISION}", *lines, "`endif"]


def _write_ports(memory: Cell) -> list[tuple[Bits, Bits, Bits]]:
    """Each port's enable, address and data."""
    return list(zip(memory.shared[::2], memory.shared[1::2], memory.lanes, strict=True))


def _heading(text: str) -> list[str]:
    rule = "// " + "-" * (LINE - 7)
    return ["", rule, *(f"// {line}" for line in textwrap.wrap(text, LINE - 7)), rule]


def _natural_order(name: str) -> list[str]:
    return [part.zfill(8) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _indented(lines: list[str]) -> list[str]:
    return [f"    {line}" if line else line for line in lines]


def _laid_out(lines: list[str]) -> list[str]:
    return [_wrapped(line) for line in _indented(lines)]


def _wrapped(line: str) -> str:
    """Broken before operators and after commas, within as few brackets as can be."""
    if len(line) <= LINE:
        return line
    hang = " " * (len(line) - len(line.lstrip()) + 4)
    pieces, start, room, depth = [], 0, LINE, 0
    breaks: list[tuple[int, int]] = []  # Each one's depth and place.
    for token in re.finditer(r"[({]|[)}]| (?=[?:|&^+] )|(?<=,) |$", line):
        while token.start() - start > room and breaks:
            late = [each for each in breaks if each[1] - start > room // 3] or breaks
            _, cut = min(reversed(late), key=lambda each: each[0])
            pieces.append(line[start:cut])
            start, room = cut + 1, LINE - len(hang)
            breaks = [each for each in breaks if each[1] > cut]
        depth += (token[0] in ("(", "{")) - (token[0] in (")", "}"))
        if token[0] == " ":
            breaks.append((depth, token.start()))
    return f"\n{hang}".join([*pieces, line[start:]])
