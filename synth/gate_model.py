"""A mapped design as Verilog for simulation, with each cell's behaviour from its library.

Every gate takes one unit of time, so that glitches show. The clocks are ideal, and flip-flops take
no time. They power up at 0, since gates would spread an X too far.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator

from .cells import Cell, as_verilog
from .gated import GatedDesign, Instance, Net

#: Icarus compiles a scope in the square of its size, so each block of so many cells is a scope.
CELLS_PER_SCOPE = 200
_LOW = "1'b0"


def net_name(net: Net) -> str:
    return f"n{net}"


def gate_model(design: GatedDesign) -> str:
    """The module `gates`. For each net, one of its scopes has a wire called `net_name(net)`."""
    starts = range(0, len(design.instances), CELLS_PER_SCOPE)
    scopes = {f"b{start}": design.instances[start : start + CELLS_PER_SCOPE] for start in starts}
    paths: dict[Net, str] = {"1": "1'b1"}  # Any other net without a driver is 0.
    heads, lines = [], []
    for name, port in design.ports.items():
        heads.append(f"{port['direction']} [{len(port['bits']) - 1}:0] {name}")
        for place, net in enumerate(port["bits"] if port["direction"] == "input" else ()):
            paths[net] = net_name(net)
            lines.append(f"wire {paths[net]} = {name}[{place}];")
    for scope, instances in scopes.items():
        paths |= {net: f"{scope}.{net_name(net)}" for each in instances for net in each.driven}
    for scope, instances in scopes.items():
        lines += [f"if (1) begin : {scope}", *_block(instances, paths, design.clock_nets), "end"]
    for name, port in design.ports.items():
        for place, net in enumerate(port["bits"] if port["direction"] == "output" else ()):
            lines.append(f"assign {name}[{place}] = {paths.get(net, _LOW)};")
    lines = [f"module gates({', '.join(heads)});", *lines, "endmodule"]
    for cell in dict.fromkeys(each.cell for each in design.instances):
        if cell.inputs and not (cell.flip_flop or cell.latch or cell.gates_clock):
            lines += [line for pin in cell.outputs for line in _primitive(cell, pin)]
    return "\n".join([*lines, ""])


def _block(instances: list[Instance], paths: dict[Net, str], clocks: set[Net]) -> Iterator[str]:
    yield from (f"wire {net_name(net)};" for each in instances for net in each.driven)
    loads: dict[str, list[str]] = defaultdict(list)  # By the clock that they share.
    for number, (cell, nets) in enumerate(instances):
        names = {pin: paths.get(nets.get(pin, "0"), _LOW) for pin in cell.pins}
        outputs, state = [pin for pin in cell.outputs if pin in nets], f"s{number}"
        if cell.gates_clock:
            clock, enable, gated = (names[pin] for pin in cell.clock_gate_pins)
            yield f"wire {state} = {clock} ? {state} : {enable};"
            yield f"assign {gated} = {clock} & {state};"
        elif storage := cell.flip_flop or cell.latch:
            plain, _, inverse = storage.name.partition(",")
            names |= {plain.strip(): state, inverse.strip(): f"(~{state})"}
            keys = ("clocked_on", "next_state") if cell.flip_flop else ("enable", "data_in")
            when, value = (as_verilog(storage.attributes[key]).format_map(names) for key in keys)
            if cell.flip_flop:
                yield f"reg {state} = {_LOW};"
                loads[when].append(f"{state} <= {value};")
            else:
                yield f"wire {state} = {when} ? {value} : {state};"
            for pin in outputs:
                yield f"assign {names[pin]} = {cell.function(pin).format_map(names)};"
        else:
            for pin in outputs:
                delay = "" if nets[pin] in clocks else "#1 "
                links = ", ".join(names[each] for each in (pin, *cell.inputs))
                if cell.inputs:
                    yield f"{_table_name(cell, pin)} {delay}({links});"
                else:
                    yield f"assign {names[pin]} = {cell.function(pin)};"
    for clock, statements in loads.items():
        yield from (f"always @(posedge {clock}) begin", *statements, "end")


def _table_name(cell: Cell, output: str) -> str:
    """In hexadecimal, since a library's names need not be legal in Verilog."""
    return f"table_{f'{cell.name} {output}'.encode().hex()}"


def _primitive(cell: Cell, output: str) -> list[str]:
    """A gate as a truth table, which Icarus evaluates in one step and not one for each operator."""
    pins = ", ".join(f"i{n}" for n in range(len(cell.inputs)))
    rows = [
        f"{' '.join(map(str, bits))} : {cell.value(output, bits)};"
        for bits in itertools.product((0, 1), repeat=len(cell.inputs))
    ]
    head = f"primitive {_table_name(cell, output)}(y, {pins}); output y; input {pins};"
    return [head, "table", *rows, "endtable", "endprimitive"]
