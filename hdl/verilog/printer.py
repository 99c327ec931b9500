"""A netlist as a Verilog-2005 module, stage by stage.

It has continuous assignments and clocked blocks only, so no simulator has to run an `always @*` at
time 0.
"""

import itertools
import re
from collections import defaultdict

from .attributes import memory_attributes, port_attributes, spelled
from .design import Port
from .expressions import Expressions, table_function
from .layout import LINE, heading, indented, laid_out, rolled, subheading
from .names import Names, Variable
from .netlist import SOURCES, Bits, Cell, Netlist
from .rows import REGISTER_ARRAY, Rows
from .sections import Section, heading_of, sections

#: A simulation may define this as a bit to XOR into a word that is read while it is written.
COLLISION = "RANKCORE_RAM_COLLISION"


class Printer:
    """Names the netlist's cells and prints them. The first port is the clock."""

    def __init__(self, top: str, ports: dict[str, Port], netlist: Netlist) -> None:
        self._top, self._ports, self._netlist = top, ports, netlist
        self.names = Names(netlist, {top, *ports})
        self._expressions = Expressions(netlist, self.names)
        self._text = self._expressions.text
        self._clock = self._text(next(iter(netlist.inputs.values())))
        outputs = {name: netlist.resolve(bits) for name, bits in netlist.outputs.items()}
        roots = tuple(itertools.chain(*outputs.values()))
        cells = netlist.wires(roots)
        cells += [cell for cell in netlist.cone(roots) if cell.kind in SOURCES - {"input"}]
        self.names.declare(cells, outputs)
        places = sections(netlist, cells, self.names.variables)
        self._rows = Rows(netlist, self.names, roots, places)
        places |= {vector: places[row.cells[0]] for vector, row in self._rows.vectors.items()}
        self._sections: dict[Section, list[Cell]] = defaultdict(list)
        for cell in [*cells, *self._rows.vectors]:
            if cell in self.names.variables:
                self._sections[places[cell]].append(cell)
        self._counter = self.names.identifier("n")
        #: The cells that have been declared so far.
        self._declared: set[Cell] = set()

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
        body = [*self._stages(), *heading("The outputs.")]
        for name, bits in self._netlist.outputs.items():
            body.append(f"assign {name} = {self._text(self._netlist.resolve(bits))};")
        cells = [cell for cell in self.names.variables if cell.kind != "memory"]
        if unread := self._expressions.unread(cells):
            name = self.names.identifier("unused")
            comment = "// Bits that nothing needs, such as the sum behind a comparator's carry."
            body += ["", comment, f"wire {name} = &{{1'b0, {', '.join(unread)}}};"]
        return [
            "// verilator lint_off DECLFILENAME",
            f"module {self._top} (",
            "    // verilator lint_on DECLFILENAME",
            ",\n".join(f"    {head}" for head in heads),
            ");",
            *laid_out([*self._tables(), *body]),
        ]

    def _stages(self) -> list[str]:
        """Verilog wants each name declared before it is read, so some are declared early."""
        scope_of = {cell: part.scope for part, cells in self._sections.items() for cell in cells}
        at_top: list[str] = []
        lines: list[str] = []
        for scope, parts in itertools.groupby(sorted(self._sections), lambda part: part.scope):
            in_stage: list[str] = []
            body: list[str] = []
            for part in parts:
                self._expressions.mentioned.clear()
                body += subheading(part.title) if part.number else []
                body += self._section(self._sections[part])
                for cell in filter(scope_of.__contains__, self._expressions.mentioned):
                    (in_stage if scope_of[cell] == scope else at_top).extend(self._declare(cell))
            if in_stage:
                in_stage = ["// Declared here, and driven by a part further down:", *in_stage]
                in_stage += [""] if body[0] else []
            lines += [*heading(heading_of(self._netlist, scope).title), *in_stage, *body]
        if at_top:
            at_top = [*heading("Signals that an earlier stage reads from a later one."), *at_top]
        return [*at_top, *lines]

    def _tables(self) -> list[str]:
        lines = []
        for key, name in self._expressions.tables.items():
            lines += ["", *table_function(name, self.names.identifier(f"{name}_index"), *key)]
        return lines

    def _section(self, cells: list[Cell]) -> list[str]:
        """Its registers, its wires, and its clocked blocks."""
        variables = self.names.variables
        stored = [cell for cell in cells if cell.kind in SOURCES]
        stored.sort(key=lambda cell: _natural_order(variables[cell].name))
        lines = [line for cell in stored for line in self._declare(cell)]
        for cell in cells:
            if cell.kind not in SOURCES:
                head = "assign " if cell in self._declared else f"wire {variables[cell].span}"
                value = self._expressions.definition(cell).text
                lines.append(f"{head}{variables[cell].name} = {value};")
                self._declared.add(cell)
        for block in self._clocked_blocks(stored):
            opening = f"always @(posedge {self._clock}) begin"
            if looped := re.search(r"^ *for \(.*\n *(\w+)", "\n".join(block), re.MULTILINE):
                # Only a block with a name can have a counter of its own.
                label = self.names.identifier(f"{looped[1]}_loop")
                opening, block = f"{opening} : {label}", [f"integer {self._counter};", *block]
            lines += [*[""] * bool(lines), opening, *indented(block), "end"]
        return lines

    def _declare(self, cell: Cell) -> list[str]:
        """The cell's declaration, unless it has had one."""
        if cell in self._declared:
            return []
        self._declared.add(cell)
        name, span = self.names.variables[cell].name, self.names.variables[cell].span
        if cell.kind == "memory":
            return [*memory_attributes(cell.attributes), f"reg {span}{name} [0:{cell.depth - 1}];"]
        if row := self._rows.arrays.get(cell):
            self._declared.update(row.cells)
            last = row.first + len(row.cells) - 1
            return [f"{REGISTER_ARRAY} reg {span}{row.name} [{row.first}:{last}];"]
        if (row := self._rows.vectors.get(cell)) and (width := len(row.cells[0].out)) > 1:
            return [f"reg {span}{name};  // {len(row.cells)} words of {width} bits"]
        marks = f"{spelled(cell.attributes)} " if cell.attributes else ""
        return [f"{marks}{'reg' if cell.kind == 'register' else 'wire'} {span}{name};"]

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
            lines = [f"{names[cell].name} <= {self._text(cell.lanes[lane])};" for cell in registers]
            return rolled(lines, self._counter)

        if reset == (0,):
            return self._when(enable, loads(0))
        otherwise = "" if enable == (1,) else f"if ({self._text(enable)}) "
        return [
            f"if ({self._text(reset)}) begin",
            *indented(loads(1)),
            f"end else {otherwise}begin",
            *indented(loads(0)),
            "end",
        ]

    def _when(self, enable: Bits, statements: list[str]) -> list[str]:
        if enable == (1,):
            return statements
        head = f"if ({self._text(enable)})"
        if len(statements) == 1 and len(head + statements[0]) < LINE - 9:  # Less the indent.
            return [f"{head} {statements[0]}"]
        return [f"{head} begin", *indented(statements), "end"]

    def _collisions(self, register: Cell, read: Cell) -> list[str]:
        """For simulations: the lines that spoil a word if its read meets a write."""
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


def _natural_order(name: str) -> list[str]:
    """A key by which `lag2` sorts before `lag10`, and `lag[2]` like `lag2`."""
    return [part.zfill(8) if part.isdigit() else part for part in re.split(r"\[?(\d+)]?", name)]
