"""Area after packing and clock rate after routing, for the families that nextpnr knows."""

import json
import re
import statistics
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib import resources
from pathlib import Path
from typing import Any

from ..hdl.verilog.design import Port
from ..host.cache import cached_folder
from ..host.process import LOG_TAIL, ToolFailure, run_tool
from ..host.yowasp import tool_version, warmed
from .circuit import Circuit, Figures, Product, yosys_product
from .devices import ICE40, DeviceFamily, Part, pin_constraints
from .harness import HARNESS, harness_verilog, ports_without_pins

CELLS_PER_RAM = 240  # The HX8K has 7,680 logic cells and 32 block RAMs.
GOAL_MHZ = 200  # What nextpnr aims for. It is above most cores, and missing it is no error.
NEXTPNR_SECONDS = 3600  # On a congested part the router may never end.
WITHOUT_PORTS = "read_json bare.json\ndelete -port A:top x:* %i\nwrite_json inner.json\n"
NO_ROOM = re.compile(
    r"ERROR: .*(unable to (place|find (a |legal )?placement)|failed to (place|expand|route)"
    r"|routing design failed).*",
    re.IGNORECASE,
)


class DoesNotFit(Exception):
    """The design is too large for the part. The message says in what way."""


@dataclass
class Implementation:
    """One circuit on one part. Each step runs when first asked for, and is cached on disk."""

    circuit: Circuit
    family: DeviceFamily = ICE40
    device: str = "hx8k"

    @cached_property
    def bare_netlist(self) -> Product:
        script = self._script(self.circuit.top) + " -noiopads" * bool(self._part.pin_numbers)
        return self.circuit.synthesize(script, "netlist.json")

    @cached_property
    def ports(self) -> dict[str, Port]:
        found = self.bare_netlist.top_module()["ports"]
        return {name: Port(port["direction"], len(port["bits"])) for name, port in found.items()}

    @cached_property
    def harnessed_netlist(self) -> Product:
        top = self.circuit.top
        script = "read_verilog harness.v\n" + self._script(HARNESS)
        harness = harness_verilog(top, self.ports, self._part.pins)
        inputs = {"harness.v": harness}
        if name := self.family.timed_cells:
            inputs[name] = (resources.files(__package__) / name).read_text(encoding="utf-8")
            script += f"\ntechmap -map {name}\nwrite_json netlist.json\n"
        return self.circuit.synthesize(script, "netlist.json", inputs)

    @cached_property
    def utilization(self) -> Any:
        """What the bare core uses of each resource, and what the part has."""
        netlist = self.bare_netlist
        if self._part.pin_numbers:  # Even packing needs a pin for each port, and there may be few.
            netlist = yosys_product(WITHOUT_PORTS, "inner.json", {"bare.json": netlist.text()})
        return self._nextpnr(netlist, ["--pack-only"], {})["utilization"]

    def routed(self, seed: int) -> Any:
        """nextpnr's report on the harnessed core."""
        options = ["--seed", str(seed), "--freq", str(GOAL_MHZ), "--timing-allow-fail"]
        netlist, inputs = self.harnessed_netlist, {}
        if self._part.pin_numbers:
            options += ["--vopt", "cst=pins.cst"]
            inputs["pins.cst"] = pin_constraints(netlist.top_module()["ports"], self._part)
        return self._nextpnr(netlist, options, inputs)

    def rates(self, seeds: int) -> list[float]:
        """The clock rate in MHz for each placement seed from 1."""
        reports = [self.routed(seed) for seed in range(1, seeds + 1)]
        clocks = [report["fmax"].values() for report in reports if report["fmax"]]
        return [min(clock["achieved"] for clock in each) for each in clocks]

    def figures(self, seeds: int) -> Figures:
        """Resources and the median clock rate. With no seeds, nothing is placed."""
        figures: Figures = dict.fromkeys([*self.family.resources, "fmax_mhz"])
        try:
            self._count_resources(figures)
            rates = self.rates(seeds)
        except DoesNotFit as reason:
            return figures | {"fits": False, "note": f"does not fit: {reason}"}
        if rates:
            figures["fmax_mhz"] = round(statistics.median(rates), 1)
            if caveats := list(self._caveats(figures)):
                figures["note"] = "; ".join(caveats)
        return figures

    def _caveats(self, figures: Figures) -> Iterator[str]:
        """What the clock rate leaves out."""
        if buried := ports_without_pins(self.ports, self._part.pins):
            yield f"too few pins: timed with {', '.join(buried)} kept on chip"
        if untimed := [name for figure, name in self.family.untimed.items() if figures[figure]]:
            yield f"paths to and from {' and '.join(untimed)} are not timed"

    @property
    def _part(self) -> Part:
        return self.family.parts[self.device]

    def _script(self, top: str) -> str:
        family = self.family
        return f"synth_{family.name}{family.synthesis_options} -top {top} -json netlist.json"

    def _count_resources(self, figures: Figures) -> None:
        shortages = []
        for figure, pattern in self.family.resources.items():
            counts = [n for name, n in self.utilization.items() if re.fullmatch(pattern, name)]
            figures[figure] = sum(count["used"] for count in counts)
            shortages += [
                f"{figure} {count['used']} of {count['available']}"
                for count in counts
                if count["used"] > count["available"]
            ]
        if shortages:
            raise DoesNotFit(", ".join(shortages))

    def _nextpnr(self, netlist: Product, options: list[str], inputs: Mapping[str, str]) -> Any:
        placer = self.family.placer
        words = [*self._part.options, "-q", *options]

        def build(folder: Path) -> None:
            for name, text in {"netlist.json": netlist.text(), **inputs}.items():
                (folder / name).write_text(text, encoding="utf-8")
            files = ["--json", "netlist.json", "--report", "report.json"]
            command: list[str | Path] = [warmed(placer), *words, *files]
            done = run_tool(command, folder, timeout=NEXTPNR_SECONDS, check=False)
            (folder / "netlist.json").unlink()
            if done.returncode and NO_ROOM.search(done.stdout):
                (folder / "report.json").write_text(json.dumps({"no_room": True}))
            elif done.returncode:
                raise ToolFailure(f"{placer} failed:\n{done.stdout[-LOG_TAIL:].rstrip()}")

        key = [tool_version(placer), netlist.digest, *words, *inputs.values()]
        folder = cached_folder(placer, key, build)
        report = json.loads((folder / "report.json").read_text(encoding="utf-8"))
        if "no_room" in report:
            raise DoesNotFit("nextpnr found no room to place and route it")
        return report


def area(figures: Figures) -> int:
    """iCE40 logic cells, with each block RAM counted as its share of the HX8K."""
    return int(figures["lc"] + CELLS_PER_RAM * figures["bram"])


def merit(figures: Figures, samples_per_clock: float) -> float | None:
    """Million samples a second per 1,000 of iCE40 area."""
    if figures["fmax_mhz"] is None or not area(figures):
        return None
    return round(float(1000 * figures["fmax_mhz"] * samples_per_clock / area(figures)), 3)
