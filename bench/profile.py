"""Where one core's iCE40 cells and nanoseconds go."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from rankcore.cli.cores import add_core_parsers, generate
from rankcore.cli.options import config_from
from rankcore.cli.parser import Parser
from rankcore.golden.errors import Refusal
from rankcore.host.process import ToolFailure
from rankcore.synth.circuit import Circuit
from rankcore.synth.placed import Implementation, area, merit
from rankcore.synth.sweep import samples_per_clock

KINDS = {"SB_LUT4": "lut", "SB_CARRY": "carry", "SB_DFF": "ff", "SB_RAM": "ram"}
GROUPS_SHOWN = 16


class Netlist:
    """A mapped module, with the designer's names for its nets."""

    def __init__(self, module: Any) -> None:
        self.module = module
        self.bit_of: dict[str, int] = {}
        aliases = defaultdict(list)
        for name, net in module["netnames"].items():
            for index, bit in enumerate(net["bits"], net.get("offset", 0)):
                label = f"{name}[{index}]" if len(net["bits"]) > 1 else name
                self.bit_of[label] = bit
                if "_SB_" not in name and "$" not in name:
                    aliases[bit].append(label.removeprefix("core."))
        # Numbered temporaries say least.
        self.names = {
            bit: min(labels, key=lambda name: (bool(re.match(r"[_nt]+\d", name)), len(name), name))
            for bit, labels in aliases.items()
        }

    def label(self, net: str) -> str:
        """A net of nextpnr's report. `~` marks one that has only a neighbour's name."""
        if net.startswith("$nextpnr"):
            return "~carry out"
        bit = self.bit_of.get(net.split("_$glb")[0])
        name = self.names[bit] if bit in self.names else "~" + re.split(r"_SB_", net)[0]
        return name.replace("core.", "") + (" (global)" if "$glb" in net else "")

    def groups(self) -> dict[str, Counter[str]]:
        """Cell counts by register, each gate counted with the nearest register that it feeds."""
        groups: dict[str, Counter[str]] = defaultdict(Counter)
        gates, frontier = {}, []
        for name, cell in self.module["cells"].items():
            kind, output = _kind(cell), _bits(cell, "output")[0]
            if kind in ("lut", "carry"):
                gates[output] = cell
                continue
            signal = name.split(".")[0] if kind == "ram" else self.names.get(output, name)
            group = re.sub(r"\d+", "#", re.sub(r"\[\d+\]$|_SB_.*", "", signal))
            groups[group][kind] += 1
            frontier += [(bit, group) for bit in _bits(cell, "input")]
        for name, port in self.module["ports"].items():
            frontier += [(bit, name) for bit in port["bits"] if port["direction"] == "output"]
        for bit, group in frontier:  # Breadth first: the list grows as it is read.
            if gate := gates.pop(bit, None):
                groups[group][_kind(gate)] += 1
                frontier += [(source, group) for source in _bits(gate, "input")]
        return groups


def _kind(cell: Any) -> str:
    return next((kind for stem, kind in KINDS.items() if cell["type"].startswith(stem)), "other")


def _bits(cell: Any, direction: str) -> list[int]:
    ports = [port for port, way in cell["port_directions"].items() if way == direction]
    return [bit for port in ports for bit in cell["connections"].get(port, [])]


def cell_lines(netlist: Netlist) -> Iterator[str]:
    """The totals and the largest groups."""
    groups = netlist.groups()
    ranked = sorted(groups.items(), key=lambda item: -item[1].total())
    rest = sum((counts for _, counts in ranked[GROUPS_SHOWN:]), Counter[str]())
    rows = [("total", sum(groups.values(), Counter[str]())), *ranked[:GROUPS_SHOWN], ("rest", rest)]
    yield "".join(f"{kind:>6}" for kind in KINDS.values()) + "  register fed"
    for name, counts in rows:
        if counts:
            yield "".join(f"{counts[kind] or '.':>6}" for kind in KINDS.values()) + f"  {name}"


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
    if cell and _kind(cell) == "lut":
        output = cell["connections"]["O"]
        cell = next((ff for ff in cells.values() if ff["connections"].get("D") == output), None)
    if cell and _kind(cell) == "ff" and cell["connections"]["Q"][0] in netlist.names:
        return netlist.names[cell["connections"]["Q"][0]]
    return netlist.label(packed)


def profile(circuit: Circuit, rate: float, seeds: int) -> Iterator[str]:
    """The figures, the cells, and the critical path of the median seed. `rate` is per clock."""
    built = Implementation(circuit)
    figures = built.figures(seeds)
    line = f"cells {figures['lc']}  RAMs {figures['bram']}  area {area(figures)}"
    rates = built.rates(seeds) if figures["fmax_mhz"] else []
    if rates:
        each = " ".join(f"{mhz:.1f}" for mhz in rates)
        line += f"  Fmax {figures['fmax_mhz']} MHz ({each})  merit {merit(figures, rate):.4g}"
    yield f"{line}  {figures.get('note', '')}".rstrip()
    yield from cell_lines(Netlist(built.bare_netlist.top_module()))
    if rates:
        report = built.routed(rates.index(sorted(rates)[(len(rates) - 1) // 2]) + 1)
        yield from path_lines(report, Netlist(built.harnessed_netlist.top_module()))


def main() -> None:
    def add_seeds(parser: Parser, core: str) -> None:
        parser.add_argument("--seeds", type=int, default=1, help="0 is area only (default: 1)")

    parser = Parser(prog="python -m bench.profile", description=__doc__)
    add_core_parsers(parser, add_seeds, example="python -m bench.profile {core} --seeds 3")
    try:
        args = parser.parse_args()
        design = generate(config_from(args))
        circuit = Circuit(design.verilog, design.top)
        print(f"{design.top}  latency {design.latency}  interval {design.interval}")
        print(*profile(circuit, samples_per_clock(design), args.seeds), sep="\n")
    except (Refusal, ToolFailure) as error:
        raise SystemExit(str(error)) from None


if __name__ == "__main__":
    main()
