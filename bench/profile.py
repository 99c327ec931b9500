"""Where one core's cells and delay go, on an FPGA or in generic gates."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from rankcore.cli.cores import add_core_parsers, generate
from rankcore.cli.options import config_from
from rankcore.cli.parser import Parser
from rankcore.golden.errors import Refusal
from rankcore.host.process import ToolFailure
from rankcore.synth import estimates
from rankcore.synth.circuit import Figures
from rankcore.synth.devices import GOWIN
from rankcore.synth.gates import SMALL_RAM_BITS, whole_design_script
from rankcore.synth.paths import Arc, Cell, Timing, bits_of, gate_arc, longest_path
from rankcore.synth.placed import Implementation, area, merit
from rankcore.synth.sweep import Subject

#: The column in which each cell type is counted, by its pattern.
Kinds = dict[str, str]
ICE40_KINDS = {"SB_LUT4": "lut", "SB_CARRY": "carry", "SB_DFF.*": "ff", "SB_RAM.*": "ram"}
XILINX_KINDS = {
    r"LUT\d|INV": "lut",
    r"CARRY\d": "carry",
    r"MUXF\d": "muxf",
    "FD.*": "ff",
    "SRL.*": "srl",
    "RAM.*": "ram",
}
GOWIN_KINDS = {
    r"LUT\d": "lut",
    "ALU": "carry",
    "MUX2_.*": "muxf",
    "DFF.*": "ff",
    "RAM16.*|S?D?P.*": "ram",
}
INTEL_KINDS = {
    r"MISTRAL_ALUT\d": "lut",
    "MISTRAL_NOT": "not",
    "MISTRAL_ALUT_ARITH": "carry",
    "MISTRAL_FF": "ff",
    "MISTRAL_M(LAB|10K)": "ram",
}
#: yosys names a net or a cell that has no name after a neighbour and that cell's type.
DERIVED = re.compile(r"_(SB_|MISTRAL_|LUT\d_|ALU_|DFF[A-Z]*_|MUX2_|RAM16).*")
GATE_KINDS = {r"\$_N(AND|OR)_": "gate", r"\$_NOT_": "not", r"\$_DFF.*": "ff"}
TRANSISTORS = {"gate": 4, "not": 2, "ff": 16}
COMBINATIONAL = ("lut", "carry", "muxf", "gate", "not")
GROUPS_SHOWN = 16


class Netlist:
    """A mapped module, with the designer's names for its nets."""

    def __init__(self, module: Any, kinds: Kinds = ICE40_KINDS) -> None:
        self.module, self.kinds = module, kinds
        self.bit_of: dict[str, int] = {}
        aliases = defaultdict(list)
        for name, net in module["netnames"].items():
            for index, bit in enumerate(net["bits"], net.get("offset", 0)):
                label = f"{name}[{index}]" if len(net["bits"]) > 1 else name
                self.bit_of[label] = bit
                if not DERIVED.search(name) and "$" not in name:
                    aliases[bit].append(label.removeprefix("core."))
        # Numbered temporaries say least.
        self.names = {
            bit: min(labels, key=lambda name: (bool(re.match(r"[_nt]+\d", name)), len(name), name))
            for bit, labels in aliases.items()
        }

    def kind(self, cell_type: str) -> str:
        matching = (kind for stem, kind in self.kinds.items() if re.fullmatch(stem, cell_type))
        return next(matching, "other")

    def gate_arcs(self, cell: Cell) -> list[Arc]:
        """The timing in which every gate counts 1."""
        return [gate_arc(cell, 1)] if self.kind(cell["type"]) in COMBINATIONAL else []

    def label(self, net: str) -> str:
        """A net of nextpnr's report. `~` marks one that has only a neighbour's name."""
        if net.startswith("$nextpnr"):
            return "~carry out"
        bit = self.bit_of.get(net.split("_$glb")[0])
        name = self.names[bit] if bit in self.names else "~" + DERIVED.sub("", net)
        return name.replace("core.", "") + (" (global)" if "$glb" in net else "")

    def register(self, name: str) -> str:
        """The designer's name for what a storage cell holds."""
        cell = self.module["cells"][name]
        if self.kind(cell["type"]) == "ram":
            return name.split(".")[0]
        named = (self.names[bit] for bit in bits_of(cell, "output") if bit in self.names)
        return next(named, "(unnamed)" if "$" in name else name)

    def groups(self) -> dict[str, Counter[str]]:
        """Cell counts by register, each gate counted with the nearest register that it feeds."""
        groups: dict[str, Counter[str]] = defaultdict(Counter)
        drivers: dict[int, str] = {}
        frontier, counted = [], set()
        for name, cell in self.module["cells"].items():
            kind = self.kind(cell["type"])
            if kind in COMBINATIONAL:
                drivers |= dict.fromkeys(bits_of(cell, "output"), name)
                continue
            group = re.sub(
                r"\d+", "#", re.sub(r"(\[\d+\])+$", "", DERIVED.sub("", self.register(name)))
            )
            groups[group][kind] += 1
            frontier += [(bit, group) for bit in bits_of(cell, "input")]
        for name, port in self.module["ports"].items():
            frontier += [(bit, name) for bit in port["bits"] if port["direction"] == "output"]
        for bit, group in frontier:  # Breadth first: the list grows as it is read.
            if bit in drivers and drivers[bit] not in counted:
                counted.add(drivers[bit])
                gate = self.module["cells"][drivers[bit]]
                groups[group][self.kind(gate["type"])] += 1
                frontier += [(source, group) for source in bits_of(gate, "input")]
        return groups


def cell_lines(
    netlist: Netlist, cost: Callable[[Counter[str]], int] = Counter.total
) -> Iterator[str]:
    """The totals, and the groups of the highest cost."""
    groups, kinds = netlist.groups(), netlist.kinds.values()
    ranked = sorted(groups.items(), key=lambda item: -cost(item[1]))
    rest = sum((counts for _, counts in ranked[GROUPS_SHOWN:]), Counter[str]())
    rows = [("total", sum(groups.values(), Counter[str]())), *ranked[:GROUPS_SHOWN], ("rest", rest)]
    yield f"{'cost':>7}" + "".join(f"{kind:>6}" for kind in kinds) + "  register fed"
    for name, counts in rows:
        if counts:
            columns = "".join(f"{counts[kind] or '.':>6}" for kind in kinds)
            yield f"{cost(counts):>7}{columns}  {name}"


def logic_path_lines(netlist: Netlist, timing: Timing) -> Iterator[str]:
    """The longest path of an unplaced netlist: its cells, less single gates with no name."""
    path = longest_path(netlist.module, timing)
    if not path:
        return

    def named(bits: list[int]) -> str:
        return ", ".join(dict.fromkeys(netlist.names[bit] for bit in bits if bit in netlist.names))

    yield f"longest path, from {named(path[0].inputs)}"
    totals = itertools.accumulate(arc.delay for arc in path)
    for total, arc in zip(totals, path, strict=True):
        net = named(arc.outputs)
        if net or arc is path[-1] or netlist.kind(arc.cell_type) not in ("gate", "not"):
            yield f"{total:6.2f}  {arc.cell_type:8} {net}".rstrip()
    last = set(path[-1].outputs)
    cells = netlist.module["cells"].items()
    ends = [netlist.register(name) for name, cell in cells if last & set(bits_of(cell, "input"))]
    yield f"        to {', '.join(ends[:3]) or 'a port'}{', ...' * (len(ends) > 3)}"


def path_lines(report: Any, netlist: Netlist) -> Iterator[str]:
    """The slowest register-to-register path, one net a line and each carry chain as one."""
    clocked = [
        path for path in report["critical_paths"] if "async" not in path["from"] + path["to"]
    ]
    steps = clocked[0]["path"]
    yield " total  cell  wire  net -> pin"
    total = cell = 0.0
    carries = 0
    for step in steps:
        total += step["delay"]
        if step["type"] != "routing" or step["from"]["port"] == "COUT" == _next_port(steps, step):
            cell += step["delay"]
            carries += step["type"] == "routing"
            continue
        chain = f"({carries + 1} carries) " if step["from"]["port"] == "COUT" else ""
        net = f"{chain}{netlist.label(step['net'])} -> {step['to']['port']}"
        yield f"{total:6.2f}{cell:6.2f}{step['delay']:6.2f}  {net}"
        cell, carries = 0.0, 0
    yield f"{total:6.2f}{cell:6.2f}        setup of {_endpoint(steps[-1]['to']['cell'], netlist)}"


def _next_port(steps: list[Any], step: Any) -> str:
    return str(steps[steps.index(step) + 1]["to"]["port"])


def _endpoint(packed: str, netlist: Netlist) -> str:
    """The register in a packed cell, which nextpnr names after its LUT if it has one."""
    cells = netlist.module["cells"]
    cell = cells.get(re.sub(r"_(DFFLC|LC|RAM)$", "", packed))
    if cell and netlist.kind(cell["type"]) == "lut":
        output = bits_of(cell, "output")
        cell = next((ff for ff in cells.values() if ff["connections"].get("D") == output), None)
    if cell and netlist.kind(cell["type"]) == "ff" and cell["connections"]["Q"][0] in netlist.names:
        return netlist.names[cell["connections"]["Q"][0]]
    return netlist.label(packed)


def figures_line(figures: Figures) -> str:
    return "  ".join(f"{name} {value}" for name, value in figures.items() if name != "cells")


def profile_xilinx(subject: Subject, seeds: int) -> Iterator[str]:
    """The figures, the cells and the longest path. `cost` counts cells."""
    yield figures_line(estimates.xilinx_figures(subject.circuit, "xc7"))
    netlist = Netlist(estimates.xilinx_netlist(subject.circuit, "xc7"), XILINX_KINDS)
    yield from cell_lines(netlist)
    yield from logic_path_lines(netlist, estimates.xilinx_arcs)


def profile_intel(subject: Subject, seeds: int) -> Iterator[str]:
    """The same on a Cyclone V."""
    yield figures_line(estimates.intel_figures(subject.circuit, "cyclonev"))
    netlist = Netlist(estimates.intel_netlist(subject.circuit, "cyclonev"), INTEL_KINDS)
    yield from cell_lines(netlist)
    yield from logic_path_lines(netlist, estimates.intel_arcs)


def profile_gates(subject: Subject, seeds: int) -> Iterator[str]:
    """The same with RAMs as flip-flops. `cost` counts transistors, and the path ends at `depth`."""
    counting = f"hierarchy -top {subject.circuit.top}\ntee -q -o stat.json stat -json"
    stat = subject.circuit.synthesize(counting, "stat.json")
    if (bits := stat.json()["design"]["num_memory_bits"]) > SMALL_RAM_BITS:
        raise Refusal(f"{bits:,} bits of RAM are too many for flip-flops: profile a smaller size")
    script = whole_design_script(subject.circuit.top) + "write_json netlist.json"
    netlist = Netlist(subject.circuit.synthesize(script, "netlist.json").top_module(), GATE_KINDS)
    yield from cell_lines(
        netlist, lambda counts: sum(TRANSISTORS[k] * n for k, n in counts.items())
    )
    yield from logic_path_lines(netlist, netlist.gate_arcs)


def profile_ice40(subject: Subject, seeds: int) -> Iterator[str]:
    """The figures, the cells, and the critical path of the median seed."""
    built, rate = Implementation(subject.circuit), subject.samples_per_clock
    figures = built.figures(seeds)
    line = f"cells {figures['lc']}  RAMs {figures['bram']}  area {area(figures)}"
    rates = built.rates(seeds) if figures["fmax_mhz"] else []
    if rates:
        each = " ".join(f"{mhz:.1f}" for mhz in rates)
        line += f"  Fmax {figures['fmax_mhz']} MHz ({each})  merit {merit(figures, rate):.4g}"
    yield f"{line}  {figures.get('note', '')}".rstrip()
    yield from placed_lines(built, rates, ICE40_KINDS)


def profile_gowin(subject: Subject, seeds: int) -> Iterator[str]:
    """The same on a GW1NR-9."""
    built = Implementation(subject.circuit, GOWIN, "gw1nr-9")
    figures = built.figures(seeds)
    rates = built.rates(seeds) if figures["fmax_mhz"] else []
    yield figures_line(figures) + "".join(f"  ({mhz:.1f})" for mhz in rates)
    yield from placed_lines(built, rates, GOWIN_KINDS)


def placed_lines(built: Implementation, rates: list[float], kinds: Kinds) -> Iterator[str]:
    yield from cell_lines(Netlist(built.bare_netlist.top_module(), kinds))
    if rates:
        report = built.routed(rates.index(sorted(rates)[(len(rates) - 1) // 2]) + 1)
        yield from path_lines(report, Netlist(built.harnessed_netlist.top_module(), kinds))


PROFILES = {
    "ice40": profile_ice40,
    "gowin": profile_gowin,
    "xilinx": profile_xilinx,
    "intel": profile_intel,
    "asic": profile_gates,
}


def main() -> None:
    def add_options(parser: Parser, core: str) -> None:
        parser.add_argument("--seeds", type=int, default=1, help="0 is area only (default: 1)")
        parser.add_argument("--on", choices=PROFILES, help="the chip (default: that of --family)")

    parser = Parser(prog="python -m bench.profile", description=__doc__)
    add_core_parsers(parser, add_options, example="python -m bench.profile {core} --seeds 3")
    try:
        args = parser.parse_args()
        config = config_from(args)
        chip = args.on or config.family
        if chip not in PROFILES:
            raise Refusal(f"there is no profile for {chip}: use --on, or rankcore report")
        subject = Subject.of(config, generate(config))
        print(f"{subject.top}  latency {subject.latency}  interval {subject.interval}")
        print(*PROFILES[chip](subject, args.seeds), sep="\n")
    except (Refusal, ToolFailure) as error:
        raise SystemExit(str(error)) from None


if __name__ == "__main__":
    main()
