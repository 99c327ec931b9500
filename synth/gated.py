"""A whole design in standard cells, with clock gates and with its RAMs as flip-flops."""

import json
import re
from collections import defaultdict
from typing import Any, NamedTuple

from ..host.process import ToolFailure
from .cells import Cell, Cells
from .circuit import Circuit
from .harness import CLOCKS
from .liberty import RECIPE

#: So many flip-flops with one enable get a clock gate. Fewer would save less than the gate uses.
FEWEST_GATED = 4
#: Cells for power domains, probes and hold fixes. ABC would take them for plain gates and buffers.
SPECIAL_ATTRIBUTES = ("is_isolation_cell", "is_level_shifter", "always_on")
SPECIAL_NAMES = re.compile("lpflow|probe|dly|clkinvlp", re.IGNORECASE)

# A reset that acts only with the enable can stay behind the clock gate. Any other reset must open
# the gate too, and `dfflegalize` makes it do so.
GATING = """synth -flatten -noabc -top {top}
delete t:$scopeinfo
dfflegalize -cell $_DFF_P_ x -cell $_DFFE_PP_ x -cell $_SDFF_PP?_ x -cell $_SDFFCE_PP?P_ x
dffunmap -srst-only
opt_merge
opt_clean
read_liberty -lib -ignore_miss_func cells.lib
"""
CLOCK_GATES = f"""clockgate -pos clock_gate enable:clock:gated -min_net_size {FEWEST_GATED}
techmap -map clock_gate.v t:clock_gate
"""
MAPPING = """dffunmap
dfflibmap -liberty cells.lib {avoid}
abc -liberty cells.lib {avoid} -constr ports.constr -script +read_constr,ports.constr;{recipe}
splitnets
opt_clean -purge
rename -hide w:* c:*
hierarchy -purge_lib -top {top}
write_json netlist.txt
write_verilog -noattr -noexpr -simple-lhs netlist.v
write_file -a netlist.txt netlist.v
"""

Net = int | str  # In yosys's JSON: a net's number, or a constant.


class Instance(NamedTuple):
    cell: Cell
    nets: dict[str, Net]  # By pin.

    @property
    def driven(self) -> list[Net]:
        return [self.nets[pin] for pin in self.cell.outputs if pin in self.nets]


class GatedDesign:
    """The mapped `instances`, and `netlist`, the same as Verilog for a timing analyser."""

    def __init__(self, circuit: Circuit, cells: Cells, library_text: str) -> None:
        special = [name for name, cell in cells.by_name.items() if _is_special(cell)]
        usable = [cell for name, cell in cells.by_name.items() if name not in special]
        usable.sort(key=lambda cell: (cell.area, cell.name))
        gate = _clock_gate(usable)
        #: Whether the library has a clock gate as one cell.
        self.integrated = any(cell.gates_clock for cell in usable)
        self.can_gate = gate is not None
        avoid = " ".join(f"-dont_use {name}" for name in special if re.fullmatch(r"\w+", name))
        script = GATING + (CLOCK_GATES if gate else "") + MAPPING
        files = {"cells.lib": library_text, "clock_gate.v": gate or ""}
        # ABC buffers the outputs of registers only if it is told what drives them.
        buffer = _first(usable, "{0}")
        files["ports.constr"] = f"set_driving_cell {buffer.name}\nset_load 2\n" if buffer else ""
        product = circuit.synthesize(
            script.format(top=circuit.top, avoid=avoid, recipe=RECIPE), "netlist.txt", files
        )
        self.digest, text = product.digest, product.text()
        design, end = json.JSONDecoder().raw_decode(text)
        module, self.netlist = design["modules"][circuit.top], text[end:]
        self.ports: dict[str, Any] = module["ports"]
        if unmapped := {cell["type"] for cell in module["cells"].values()} - cells.by_name.keys():
            raise ToolFailure(f"the library has no cell for {', '.join(sorted(unmapped))}")
        self.instances = [
            Instance(cells.by_name[c["type"]], {p: n[0] for p, n in c["connections"].items() if n})
            for c in module["cells"].values()
        ]
        self.clock_nets = self._clock_nets()

    @property
    def clock_gates(self) -> int:
        return sum(bool(each.cell.gates_clock or each.cell.latch) for each in self.instances)

    def _clock_nets(self) -> set[Net]:
        """The clock, and every net that a gate or an inverter makes of it."""
        readers = defaultdict(list)
        for each in self.instances:
            if each.cell.gates_clock or not (each.cell.flip_flop or each.cell.latch):
                for pin in each.cell.inputs:
                    readers[each.nets.get(pin)].append(each)
        nets: list[Net] = [self.ports[name]["bits"][0] for name in CLOCKS if name in self.ports]
        for net in nets:
            nets += [driven for each in readers[net] for driven in each.driven]
        return set(nets)


def _is_special(cell: Cell) -> bool:
    marked = any(map(cell.group.says, ("dont_use", *SPECIAL_ATTRIBUTES)))
    return marked or bool(SPECIAL_NAMES.search(cell.name))


def _first(cells: list[Cell], function: str) -> Cell | None:
    """The first gate with this function, in which `{0}` and `{1}` stand for its inputs."""
    for cell in cells:
        if len(cell.outputs) == 1 and len(cell.inputs) == function.count("{"):
            wanted = function.format(*(f"{{{pin}}}" for pin in cell.inputs))
            if cell.function(cell.outputs[0]) == wanted:
                return cell
    return None


def _clock_gate(cells: list[Cell]) -> str | None:
    """A clock gate as Verilog: the library's own, or else a latch and an AND, if it has those."""

    def instance(cell: Cell, nets: dict[str, str]) -> str:
        links = dict.fromkeys(cell.inputs, "1'b0") | nets  # A test enable stays low.
        return f"\\{cell.name} u{len(lines)} ({', '.join(f'.{p}({n})' for p, n in links.items())});"

    def gate(cell: Cell, *nets: str) -> str:
        return instance(cell, dict(zip(cell.inputs + cell.outputs, nets, strict=True)))

    lines = ["module clock_gate(input clock, enable, output gated);", "wire clock_n, held;"]
    inverter, both = _first(cells, "(~{0})"), _first(cells, "({0} & {1})")
    latches = [(cell, pins) for cell in cells if (pins := _latch_pins(cell))]
    if whole := next((cell for cell in cells if cell.gates_clock), None):
        pins = whole.clock_gate_pins
        lines.append(instance(whole, dict(zip(pins, ("clock", "enable", "gated"), strict=True))))
    elif inverter and both and latches:
        latch, pins = latches[0]
        lines.append(gate(inverter, "clock", "clock_n"))
        lines.append(instance(latch, dict(zip(pins, ("clock_n", "enable", "held"), strict=True))))
        lines.append(gate(both, "clock", "held", "gated"))
    else:
        return None
    return "\n".join([*lines, "endmodule", ""])


def _latch_pins(cell: Cell) -> list[str] | None:
    """The enable, the data and the output, if this is a plain latch that is open while high."""
    if not cell.latch or len(cell.inputs) != 2:
        return None
    stored = f"{{{cell.latch.name.partition(',')[0].strip()}}}"
    pins = [cell.latch.attributes.get(key, "") for key in ("enable", "data_in")]
    outputs = [pin for pin in cell.outputs if cell.function(pin) == stored]
    return [*pins, outputs[0]] if outputs and set(pins) == set(cell.inputs) else None
