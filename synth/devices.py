"""The chips that nextpnr places and routes."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class Part(NamedTuple):
    """A chip in its package. `options` name it to nextpnr."""

    options: tuple[str, ...]
    pins: int
    #: The pins' numbers, the clock's first, if nextpnr cannot choose pins by itself.
    pin_numbers: Sequence[int] = ()


class DeviceFamily(NamedTuple):
    """`resources` gives a pattern of nextpnr's names for each figure. The first part is default."""

    name: str
    placer: str
    resources: Mapping[str, str]
    parts: Mapping[str, Part]
    #: A techmap file in this folder, which replaces the cells that nextpnr would not time.
    timed_cells: str | None = None
    synthesis_options: str = ""
    #: The figures that count cells for which nextpnr has no delays, and what to call those cells.
    untimed: Mapping[str, str] = {}


def _lattice(packages: Mapping[str, tuple[str, int]]) -> dict[str, Part]:
    return {
        device: Part((f"--{device}", "--package", package), pins)
        for device, (package, pins) in packages.items()
    }


ICE40 = DeviceFamily(
    "ice40",
    "nextpnr-ice40",
    {"lc": "ICESTORM_LC", "bram": "ICESTORM_RAM"},
    _lattice(
        {
            "hx8k": ("ct256", 206),
            "hx1k": ("tq144", 96),
            "lp384": ("cm49", 37),
            "lp1k": ("cm121", 95),
            "lp8k": ("cm225", 178),
            "up5k": ("sg48", 39),
            "u4k": ("sg48", 39),
        }
    ),
)
ECP5 = DeviceFamily(
    "ecp5",
    "nextpnr-ecp5",
    {"lut": "TRELLIS_COMB", "ff": "TRELLIS_FF", "bram": "DP16KD", "dsp": "MULT18X18D"},
    _lattice(
        {
            prefix + size: ("CABGA381", 197)
            for prefix in ("", "um-", "um5g-")
            for size in ("25k", "45k", "85k")
        }
    ),
)

# The QN88 package's pins that have no part in configuration. The Tang Nano 9K's clock is on 52.
_QN88_RUNS = (
    (52, 52),
    (25, 42),
    (47, 51),
    (63, 63),
    (68, 77),
    (79, 86),
    (3, 3),
    (10, 11),
    (13, 20),
)
_QN88 = [pin for first, last in _QN88_RUNS for pin in range(first, last + 1)]
_GW1NR_9 = ("--device", "GW1NR-LV9QN88PC6/I5", "--vopt", "family=GW1N-9C")
GOWIN = DeviceFamily(
    "gowin",
    "nextpnr-himbaechel-gowin",
    {
        "lut": "LUT4",
        "alu": "ALU",
        "ff": "DFF",
        "lutram": "RAM16SDP4",
        "bram": "BSRAM",
        "dsp": "MULT.*",
    },
    {"gw1nr-9": Part(_GW1NR_9, len(_QN88), _QN88)},
    timed_cells="gowin_luts.v",
    # nextpnr has no delays for the multiplexers of tables with six inputs or more.
    synthesis_options=" -nowidelut",
    untimed={"bram": "block RAMs", "dsp": "multipliers"},
)


def pin_constraints(ports: Mapping[str, Any], part: Part) -> str:
    """A Gowin constraint file that gives each bit of a netlist's ports a pin, in their order."""
    bits = [
        f"{name}[{bit}]" if len(port["bits"]) > 1 else name
        for name, port in ports.items()
        for bit in range(len(port["bits"]))
    ]
    pins = zip(bits, part.pin_numbers, strict=False)
    return "".join(f'IO_LOC "{bit}" {pin};\n' for bit, pin in pins)
