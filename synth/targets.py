"""The table of targets. A new one is one entry here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from ..golden.errors import Refusal
from ..golden.families import ALIASES
from ..host.yowasp import tool_version
from .circuit import Circuit, Figures
from .devices import ECP5, GOWIN, ICE40, DeviceFamily
from .energy import ENERGY_FIGURES
from .estimates import gowin_figures, intel_figures, xilinx_figures
from .gates import gate_figures
from .liberty import Library, opensta_version
from .placed import Implementation

DEFAULT_TARGETS = ("ice40", "gates")
DEFAULT_SEEDS = 3


@dataclass(frozen=True)
class Setup:
    """How to measure: a target, and what it needs to know. `seeds` is for those that place."""

    target: str
    device: str | None = None
    seeds: int | None = None
    library: Library | None = None

    @property
    def method(self) -> "Target":
        return TARGETS[self.target].on(self.device)


class Target(NamedTuple):
    """`figures` starts with the main measure of area. The first device is the default."""

    title: str
    family: str  # The `--family` that suits it.
    measure: Callable[[Circuit, Setup], Figures]
    figures: tuple[str, ...]
    devices: tuple[str, ...] = ()
    placer: str | None = None
    estimate: bool = False
    #: Figures that a row has only if they were asked for.
    extras: tuple[str, ...] = ()
    #: The vendor's own words for some figures.
    headings: Mapping[str, str] = {}
    #: For an estimate: the way to measure those further devices that can be placed and routed.
    placed: "Target | None" = None

    @property
    def all_devices(self) -> tuple[str, ...]:
        return self.devices + (self.placed.devices if self.placed else ())

    def on(self, device: str | None) -> "Target":
        """The way in which one device is measured."""
        return self.placed if self.placed and device in self.placed.devices else self


def _place(family: DeviceFamily, circuit: Circuit, setup: Setup) -> Figures:
    return Implementation(circuit, family, str(setup.device)).figures(setup.seeds or 0)


def _placed(title: str, family: DeviceFamily) -> Target:
    figures = (*family.resources, "fmax_mhz")
    return Target(
        title, family.name, partial(_place, family), figures, tuple(family.parts), family.placer
    )


def _in_library(circuit: Circuit, setup: Setup) -> Figures:
    assert setup.library is not None
    return setup.library.figures(circuit)


TARGETS = {
    "ice40": _placed("Lattice iCE40", ICE40),
    "ecp5": _placed("Lattice ECP5", ECP5),
    "xilinx": Target(
        "AMD Xilinx, estimated by yosys",
        "xilinx",
        lambda circuit, setup: xilinx_figures(circuit, str(setup.device)),
        ("lut", "ff", "lutram", "bram", "dsp", "slices", "levels"),
        ("xc7", "xcu", "xcup"),
        estimate=True,
    ),
    "gowin": Target(
        "Gowin, estimated by yosys",
        "gowin",
        lambda circuit, setup: gowin_figures(circuit, str(setup.device)),
        ("lut", "ff", "lutram", "bram", "dsp"),
        ("gw1n", "gw2a", "gw5a"),
        estimate=True,
        placed=_placed("Gowin GW1NR", GOWIN),
    ),
    "intel": Target(
        "Intel Cyclone V, estimated by yosys",
        "intel",
        lambda circuit, setup: intel_figures(circuit, str(setup.device)),
        ("lut", "ff", "lutram", "bram", "dsp", "alms", "levels"),
        ("cyclonev",),
        estimate=True,
        headings={"lut": "ALUTs", "ff": "registers", "lutram": "MLABs", "bram": "M10Ks"},
    ),
    "gates": Target(
        "Generic gates",
        "asic",
        lambda circuit, setup: gate_figures(circuit),
        ("gates", "ff", "transistors", "memory_bits", "depth", "total_transistors", "total_depth"),
    ),
    "liberty": Target(
        "Standard cells, before layout",
        "asic",
        _in_library,
        ("cell_area", "cell_count", "memory_bits", "delay_ns"),
        extras=ENERGY_FIGURES,
    ),
}


def tool_versions(setup: Setup) -> dict[str, str]:
    """The tools that a setup runs on this machine. It is refused if one needs a missing extra."""
    versions = {tool: tool_version(tool) for tool in ("yosys", setup.method.placer) if tool}
    if setup.target == "liberty" and (version := opensta_version()):
        versions["opensta"] = version
    return versions


def setups_for(
    targets: Sequence[str] = (),
    devices: Sequence[str] = (),
    seeds: int = DEFAULT_SEEDS,
    library: Library | None = None,
) -> list[Setup]:
    """One setup per target and device. With no targets, the devices and the library imply them."""
    targets = [ALIASES.get(name, name) for name in targets]
    for name in targets:
        if name not in TARGETS:
            raise Refusal(f"--target {name!r} is unknown: choose from {', '.join(TARGETS)}")
    if "liberty" in targets and library is None:
        raise Refusal("--target liberty needs a cell library: add --liberty FILE")
    implied = [_target_of(device, targets) for device in devices] + ["liberty"] * bool(library)
    setups = []
    for name in dict.fromkeys([*targets, *implied] or DEFAULT_TARGETS):
        target = TARGETS[name]
        if name == "liberty" and library:
            setups.append(Setup(name, library.name, library=library))
            continue
        chosen = [device for device in devices if device in target.all_devices]
        each: Sequence[str | None] = chosen or target.devices[:1] or [None]
        setups += [Setup(name, d, seeds if target.on(d).placer else None) for d in each]
    return setups


def device_choices(targets: Sequence[str] = ()) -> str:
    """The devices of these targets, or of all, as a phrase."""
    names = [name for name in targets if TARGETS[name].devices] or TARGETS
    listed = {name: ", ".join(TARGETS[name].all_devices) for name in names}
    return "; ".join(f"{devices} for {name}" for name, devices in listed.items() if devices)


def _target_of(device: str, targets: Sequence[str]) -> str:
    owner = next((name for name, each in TARGETS.items() if device in each.all_devices), None)
    if owner is None:
        raise Refusal(f"--device {device!r} is unknown: choose from {device_choices(targets)}")
    if targets and owner not in targets:
        raise Refusal(f"--device {device} belongs to {owner}: add {owner} to --target")
    return owner
