"""From Amaranth's netlist to ours: statements become multiplexers, and signals become labels."""

import inspect
import itertools
import re
from collections import Counter, defaultdict
from typing import Any

from amaranth.hdl import _ir, _nir
from amaranth.lib import memory, wiring

from ..base.pipeline import Pipeline
from .netlist import (
    INTERNAL,
    PORT,
    STORED,
    Bit,
    Bits,
    Cell,
    Label,
    Netlist,
    Scope,
    constant,
    is_constant,
)
from .variables import assigned_to

#: Submodules that only hold the others, and so add nothing to a name.
NAMELESS = {"top", "core", "datapath", "stages"}
#: The stage within a wrapper. It takes the wrapper's name, or its own class's if the wrapper has
#: registers too.
WRAPPED = "inner"
LANE_OPERATORS = {"~", "&", "|", "^", "+", "-", "*"}
WIDEST_TABLE_INDEX = 10  # A `case` of more than 1,024 rows is no help to a reader.

Branch = tuple[int, int]  # A `PriorityMatch` cell, and one of its outputs.


class Lowering:
    """`netlist` has the same numbers for its nets as `source`, Amaranth's netlist of `design`."""

    def __init__(self, design: Any) -> None:
        # This is `build_netlist` without its slowest steps, which serve a hierarchy of modules.
        self.design, self.source = design, _nir.Netlist()
        self._emitter = _ir.NetlistEmitter(self.source, design)
        self._emitter.emit_fragment(design.fragment, None)
        self.source.resolve_all_nets()
        self.netlist = Netlist(first_net=len(self.source.cells) << 16)
        self._components = {
            self._emitter.fragment_module_idx[fragment]: origin
            for origin, fragment in reversed(design.elaboratables.items())
            if isinstance(origin, wiring.Component) and type(fragment) is _ir.Fragment
        }
        self._prefixes = _prefixes(self._paths())
        self._scopes = self._find_scopes()
        self._scope = 0
        self._field_starts: set[Bit] = set()
        self._label_signals()
        self._writes: dict[int, list[Any]] = defaultdict(list)
        for cell in self.source.cells:
            if isinstance(cell, _nir.SyncWritePort):
                self._writes[cell.memory].append(cell)
        for index, cell in enumerate(self.source.cells):
            self._scope = self._scopes[cell.module_idx]
            bits = self._lowered(index, cell)
            self.netlist.replace(nets(index, len(bits)), bits)
        self._hint_at_variables()

    def _paths(self) -> list[tuple[str, ...]]:
        """Each module's path, without the names that say nothing."""
        paths: list[tuple[str, ...]] = []
        storing = {c.module_idx for c in self.source.cells if isinstance(c, _nir.FlipFlop)}
        for index, module in enumerate(self.source.modules):
            name, above = module.name[-1], () if module.parent is None else paths[module.parent]
            if name == WRAPPED and index in self._components:
                words = re.sub(r"\B(?=[A-Z])", "_", type(self._components[index]).__name__).lower()
                name = above[-1] if above and module.parent not in storing else words
            silent = name in NAMELESS or "$" in name or above[-1:] == (name,)
            paths.append(above if silent else (*above, name))
        return paths

    def _find_scopes(self) -> list[int]:
        """A scope for each stage. Any other module belongs to the scope around it."""
        scopes = [0]
        self.netlist.scopes.append(
            Scope("", "What the stages share: settings, stalls and the like.")
        )
        for index, module in enumerate(self.source.modules[1:], 1):
            if index in self._components and module.name[-1] != "core":
                summary = _summary(self._components[index])
                scopes.append(len(self.netlist.scopes))
                self.netlist.scopes.append(Scope(self._prefixes[index], summary))
            else:
                scopes.append(scopes[module.parent])
        return scopes

    def _label_signals(self) -> None:
        pins = {id(signal) for _, signal, _ in self.design.ports}
        pins |= {id(domain.rst) for domain in self.design.fragment.domains.values()}
        roles = {
            id(getattr(port, part)): f"{self.design.fragments[fragment].name[-1]}_{way}_{part}"
            for origin, fragment in self.design.elaboratables.items()
            if isinstance(origin, memory.Memory)
            for way, ports in (("read", origin.read_ports), ("write", origin.write_ports))
            for port in ports
            for part in ("addr", "data", "en")
        }
        for signal, fields in self.source.signal_fields.items():
            drivers = self._emitter.drivers.get(signal, {})
            home = self._emitter.fragment_module_idx[self.design.signal_lca[signal]]
            module, domain = next(iter(drivers), (home, None))
            if id(signal) in pins or not signal.name or signal.name.startswith("$"):
                continue
            scope = self._scopes[module]
            rank = STORED if domain else PORT if "__" in signal.name else INTERNAL
            stem = roles.get(id(signal), signal.name.replace("__payload", ""))
            calls = getattr(self._components.get(module), "calls", {}).get(signal.duid)
            parents = {path[:-1] for path in fields if path}
            for path, field in fields.items():
                if field.value and path not in parents:
                    name = "_".join([self._prefixes[module], stem, *map(str, path)])
                    self.netlist.labels.append(
                        Label(name, tuple(field.value), scope, (rank, signal.duid), calls)
                    )
                    if domain:
                        self._field_starts.add(field.value[0])

    def _hint_at_variables(self) -> None:
        """Call the last operator of each `name = expression` by that name."""
        statements = {
            index: statement
            for index, cell in enumerate(self.source.cells)
            if isinstance(cell, _nir.Operator) and (statement := assigned_to(*cell.src_loc))
        }
        inner = {
            net >> 16
            for index, statement in statements.items()
            for net in itertools.chain(*self.source.cells[index].inputs)
            if statements.get(net >> 16) == statement
        }
        for index, (name, _) in statements.items():
            if index not in inner:
                cell = self.source.cells[index]
                name = f"{self._prefixes[cell.module_idx]}_{name}"
                self.netlist.hints.append((name, nets(index, cell.width)))

    def _lowered(self, index: int, cell: Any) -> Bits:
        """Add our cells for one of Amaranth's. Returns the bits that replace its outputs."""
        bits: Bits = ()
        match type(cell).__name__:
            case "Top":
                for name, (start, width) in cell.ports_i.items():
                    self.netlist.inputs[name] = tuple(range(start, start + width))
                    self.netlist.add(Cell("input", (), (), self.netlist.inputs[name], 0))
                self.netlist.outputs = {name: tuple(bits) for name, bits in cell.ports_o.items()}
            case "Operator":
                bits = self._operator(cell.operator, *map(tuple, cell.inputs))
            case "Part":
                bits = self._part(cell)
            case "Matches":
                bits = self._matches(cell)
            case "AssignmentList":
                bits = self._table(cell) or self._assigned(
                    tuple(cell.default), [(self._branches(a.cond), a) for a in cell.assignments]
                )
            case "FlipFlop":
                bits = self._flip_flop(index, cell)
            case "Memory":
                bits = self._memory(index, cell)
            case "AsyncReadPort" | "SyncReadPort":
                bits = self._read(cell)
            case "PriorityMatch" | "SyncWritePort":
                pass  # Lowered by the cells that they belong to.
            case kind:
                raise NotImplementedError(f"cannot print a cell of the kind {kind}")
        return bits

    def _add(
        self, kind: str, lanes: tuple[Bits, ...] = (), shared: tuple[Bits, ...] = (), width: int = 1
    ) -> Bits:
        out = self.netlist.new_bits(len(lanes[0]) if lanes else width)
        return self.netlist.add(Cell(kind, lanes, shared, out, self._scope))

    def _mux(self, select: Bit, high: Bits, low: Bits) -> Bits:
        return high if select == 1 or high == low else self._add("mux", (high, low), ((select,),))

    def _operator(self, operator: str, *inputs: Bits) -> Bits:
        first, zero = inputs[0], (0,) * len(inputs[0])
        if operator == "m":
            return self._mux(first[0], *inputs[1:])
        if operator in LANE_OPERATORS:
            return self._add(
                operator, (zero, first) if (operator, len(inputs)) == ("-", 1) else inputs
            )
        if operator == "<<":
            return self._add(operator, inputs[:1], inputs[1:])
        if operator in ("u>>", "s>>"):
            return self._add(operator, shared=inputs, width=len(first))
        if operator in ("u//", "u%"):  # In Amaranth, a division by zero gives zero.
            result = self._add(operator, shared=inputs, width=len(first))
            return self._mux(self._add("r|", shared=inputs[1:])[0], result, zero)
        if operator in ("s//", "s%"):
            raise NotImplementedError("cannot print a signed division")
        return self._add("r|" if operator == "b" else operator, shared=inputs)

    def _part(self, cell: Any) -> Bits:
        """A table if the value is a constant; else, as a rule, a multiplexer per offset bit."""
        value, offset = tuple(cell.value), tuple(cell.offset)
        fill = value[-1:] if cell.value_signed and value else (0,)

        def part(bits: Bits, start: int, width: int) -> Bits:
            return (bits[start : start + width] + fill * width)[:width]

        if is_constant(value) and 0 < len(offset) <= WIDEST_TABLE_INDEX:
            entries = [part(value, n * cell.stride, cell.width) for n in range(1 << len(offset))]
            return self._add("table", tuple(entries), (offset,))
        if (cell.width, cell.stride, len(value)) == (1, 1, 1 << len(offset)) and min(value) > 1:
            # Synthesis finds a shift register with an address only in the form `bits[offset]`.
            return self._add("index", shared=(value, offset)) if offset else value
        for place in reversed(range(len(offset))):
            step = cell.stride << place
            width = min(cell.width + step - cell.stride, max(len(value), cell.width))
            value = self._mux(offset[place], part(value, step, width), part(value, 0, width))
            fill = value[-1:] if cell.value_signed else fill
        return part(value, 0, cell.width)

    def _matches(self, cell: Any) -> Bits:
        hits: Bits = ()
        for pattern in cell.patterns:
            pairs = [
                (b, int(d)) for b, d in zip(cell.value, pattern[::-1], strict=True) if d != "-"
            ]
            hits += self._add("==", shared=tuple(zip(*pairs, strict=True))) if pairs else (1,)
        return hits if len(hits) == 1 else self._add("r|", shared=(hits,))

    def _branches(self, condition: Any) -> list[Branch]:
        """The nested branches, outermost first, in which a statement stands."""
        if condition == 1:
            return []
        switch = self.source.cells[condition.cell]
        return [*self._branches(switch.en), (condition.cell, condition.bit)]

    def _assigned(self, value: Bits, assignments: list[tuple[list[Branch], Any]]) -> Bits:
        """`value` after these assignments, as multiplexers nested like the statements."""
        for switch, group in itertools.groupby(assignments, lambda a: a[0][0][0] if a[0] else None):
            if switch is None:
                for _, step in group:
                    end = step.start + len(step.value)
                    value = (*value[: step.start], *step.value, *value[end:])[: len(value)]
                continue
            bodies = defaultdict(list)
            for (branch, *inner), step in group:
                bodies[branch[1]].append((inner, step))
            before, tests = value, self.source.cells[switch].inputs
            for case in range(max(bodies), -1, -1):
                value = self._mux(tests[case], self._assigned(before, bodies[case]), value)
        return value

    def _table(self, cell: Any) -> Bits | None:
        """A choice among constants by one index, as `Array(constants)[index]` makes."""
        entries: dict[int, Bits] = {}
        indices, switches = set(), set()
        for step in reversed(cell.assignments):
            branches = self._branches(step.cond)
            if len(branches) != 1 or len(step.value) != len(cell.default):
                return None
            switch, case = branches[0]
            tests = self.source.cells[switch].inputs
            if tests[case].is_const or len(tests) != len(cell.assignments):
                return None
            test = self.source.cells[tests[case].cell]
            if not is_constant(step.value) or not all(map(str.isdigit, test.patterns)):
                return None
            entries |= {int(pattern, 2): tuple(step.value) for pattern in test.patterns}
            indices.add(tuple(test.value))
            switches.add(switch)
        index = indices.pop()
        if switches != {switch} or len(index) > WIDEST_TABLE_INDEX or not is_constant(cell.default):
            return None
        rows = [entries.get(n, tuple(cell.default)) for n in range(1 << len(index))]
        return self._add("table", tuple(rows), (index,))

    def _register(self, data: Bits, enable: Bit, attributes: dict[str, int | str]) -> Bits:
        out = self._add("register", (data, constant(0, len(data))), ((enable,), (0,)))
        if out:
            self.netlist.driver[out[0]].attributes = attributes
        return out

    def _check_clock(self, cell: Any) -> None:
        # The first input is the clock, and the first two nets are the constants.
        if cell.clk != 2 or cell.clk_edge != "pos" or getattr(cell, "arst", 0):
            raise NotImplementedError("cannot print a second clock or an asynchronous reset")

    def _flip_flop(self, index: int, cell: Any) -> Bits:
        """A register for each field."""
        self._check_clock(cell)
        out = nets(index, len(cell.data))
        cuts = [n for n, bit in enumerate(out) if not n or bit in self._field_starts] + [len(out)]
        fields = [tuple(cell.data[start:end]) for start, end in itertools.pairwise(cuts)]
        return tuple(bit for data in fields for bit in self._register(data, 1, cell.attributes))

    def _address(self, port: Any) -> Bits:
        width = max((self.source.cells[port.memory].depth - 1).bit_length(), 1)
        return (*port.addr, *constant(0, width))[:width]

    def _memory(self, index: int, cell: Any) -> Bits:
        ports = self._writes[index]
        if not ports or any(cell.init) or any(len(set(port.en)) > 1 for port in ports):
            raise NotImplementedError("cannot print a memory with contents or partial writes")
        for port in ports:
            self._check_clock(port)
        controls = [bits for port in ports for bits in (tuple(port.en[:1]), self._address(port))]
        out = self.netlist.new_bits(cell.width)
        data = tuple(tuple(port.data) for port in ports)
        name = f"{self._prefixes[cell.module_idx]}_{cell.name}"
        self.netlist.labels.append(Label(name, out, self._scope, (STORED,)))
        return self.netlist.add(
            Cell("memory", data, tuple(controls), out, self._scope, cell.attributes, cell.depth)
        )

    def _read(self, cell: Any) -> Bits:
        word = self._add("read", (nets(cell.memory, cell.width),), (self._address(cell),))
        if isinstance(cell, _nir.AsyncReadPort):
            return word
        self._check_clock(cell)
        if cell.transparent_for:
            raise NotImplementedError("cannot print a transparent memory port")
        return self._register(word, cell.en, {})


def nets(cell: int, width: int) -> Bits:
    """Amaranth's numbers for the outputs of a cell."""
    return tuple(range(cell << 16, (cell << 16) + width))


def _summary(stage: wiring.Component) -> str:
    """What a stage's own logic does. That of a plain pipeline is only the delays."""
    if isinstance(stage, Pipeline) and type(stage).build is Pipeline.build:
        return f"Delays the fields that bypass its stages ({', '.join(stage.stages)})."
    return (inspect.getdoc(type(stage)) or "").partition("\n")[0]


def _prefixes(paths: list[tuple[str, ...]]) -> list[str]:
    """For each module, the shortest end of its path that no other module's path has."""

    def ends(path: tuple[str, ...]) -> list[str]:
        return ["_".join(path[-count:]) for count in range(1, len(path) + 1)]

    counts = Counter(end for path in set(paths) for end in ends(path))
    return [next((end for end in ends(path) if counts[end] == 1), "_".join(path)) for path in paths]
