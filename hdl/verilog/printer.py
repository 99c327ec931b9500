"""A netlist as a Verilog-2005 module, stage by stage.

It has continuous assignments and clocked blocks only, so no simulator has to run an `always @*` at
time 0.
"""

import itertools
import re
from collections import defaultdict

from .attributes import memory_attributes, port_attributes, spelled
from .design import Port, Ram
from .expressions import Expressions, table_function
from .layout import LINE, heading, indented, laid_out, module_head, rolled, subheading
from .names import Names, Variable
from .netlist import SOURCES, Bits, Cell, Netlist
from .rams import COLLISION as COLLISION
from .rams import port_names, ram_module, read_ports, write_ports
from .rows import REGISTER_ARRAY, Rows
from .sections import Section, heading_of, sections


class Printer:
    """Names the netlist's cells and prints them. The first port is the clock.

    With `ram_modules`, each memory is an instance of a module, and not an array.
    """

    def __init__(
        self, top: str, ports: dict[str, Port], netlist: Netlist, ram_modules: bool
    ) -> None:
        self._top, self._ports, self._netlist = top, ports, netlist
        self.names = Names(netlist, {top, *ports})
        self._expressions = Expressions(netlist, self.names)
        self._text = self._expressions.text
        self._clock = self._text(next(iter(netlist.inputs.values())))
        outputs = {name: netlist.resolve(bits) for name, bits in netlist.outputs.items()}
        roots = tuple(itertools.chain(*outputs.values()))
        cells = netlist.wires(roots)
        cells += [cell for cell in netlist.cone(roots) if cell.kind in SOURCES - {"input"}]
        memories = read_ports(netlist, cells)
        words = [port.word for reads in memories.values() for port in reads]
        #: The memories that are instances, and the words that those drive.
        self._instanced = {*memories, *words} if ram_modules else set()
        self.names.declare(cells, outputs, self._instanced)
        self.rams: dict[Cell, Ram] = {}
        for memory, reads in memories.items():
            name = self.names.variables[memory].name
            size = len(memory.out), memory.depth
            self.rams[memory] = Ram(name, f"{top}_{name}", *size, len(reads))
        places = sections(netlist, cells, self.names.variables)
        self._rows = Rows(netlist, self.names, roots, places)
        self._reads = read_ports(netlist, cells)  # Again, since rows have changed the addresses.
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
        return [*module_head(self._top, heads), *laid_out([*self._tables(), *body])]

    def ram_modules(self) -> list[list[str]]:
        """The lines of each RAM's module."""
        return [ram_module(ram, cell, self._reads[cell]) for cell, ram in self.rams.items()]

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
            if cell.kind not in SOURCES and cell in self._instanced:
                lines += self._declare(cell)
            elif cell.kind not in SOURCES:
                head = "assign " if cell in self._declared else f"wire {variables[cell].span}"
                value = self._expressions.definition(cell).text
                lines.append(f"{head}{variables[cell].name} = {value};")
                self._declared.add(cell)
        for cell in stored:
            if cell.kind == "memory" and cell in self._instanced:
                lines += ["", *self._instance(cell)]
        for block in self._clocked_blocks([cell for cell in stored if cell not in self._instanced]):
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
        if cell in self._instanced:
            return [] if cell.kind == "memory" else [f"wire {span}{name};"]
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

    def _instance(self, memory: Cell) -> list[str]:
        ram, writes, reads = self.rams[memory], write_ports(memory), self._reads[memory]
        lines, links = [], {"clk": self._clock}
        for name, write in zip(port_names("write", len(writes)), writes, strict=True):
            links |= {f"{name}_{part}": self._text(bits) for part, bits in write._asdict().items()}
        for name, read in zip(port_names("read", len(reads)), reads, strict=True):
            if read.enable is not None:
                links[f"{name}_enable"] = self._text(read.enable)
            links[f"{name}_address"] = self._text(read.address)
            parts = []
            word = dict(zip(read.columns, read.word.out, strict=True))
            for needed, run in itertools.groupby(memory.out, word.__contains__):
                columns = list(run)
                if needed:
                    parts.append(self._text(tuple(word[column] for column in columns)))
                else:  # Only the other ports read these columns.
                    parts.append(self.names.identifier(f"{ram.name}_{name}_unused"))
                    lines.append(f"wire {Variable('', len(columns)).span}{parts[-1]};")
            whole = ", ".join(reversed(parts))
            links[f"{name}_data"] = f"{{{whole}}}" if len(parts) > 1 else whole
        *others, last = [f"    .{port}({text})" for port, text in links.items()]
        return [*lines, f"{ram.module} {ram.name} (", *(f"{line}," for line in others), last, ");"]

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
                    for enable, address, data in write_ports(cell)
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
        for enable, address, _ in write_ports(memory):
            terms = [
                of(bit).within("~", "&") for bit in (register.shared[0], enable) if bit != (1,)
            ]
            if len(terms) == 2 and terms[1].startswith(f"{terms[0]} & "):
                del terms[0]
            terms.append(f"({of(read.shared[0]).within()} == {of(address).within()})")
            name = self.names.variables[register].name
            lines += [f"if ({' & '.join(terms)})", f"    {name} <= {spoiled};"]
        return [f"`ifdef {COLLISION}", *lines, "`endif"]


def _natural_order(name: str) -> list[str]:
    """A key by which `lag2` sorts before `lag10`, and `lag[2]` like `lag2`."""
    return [part.zfill(8) if part.isdigit() else part for part in re.split(r"\[?(\d+)]?", name)]
