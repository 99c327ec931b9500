"""The designs that `make bench` measures. Each is a core or a baseline, then its options."""

from typing import NamedTuple

from rankcore.synth.baselines import BASELINES
from rankcore.synth.targets import TARGETS

from .measure import Job


class Line(NamedTuple):
    """A line of a table. With `relative_to`, the goals are multiples of that design's figures."""

    label: str
    design: str
    goals: dict[str, float] | None = None
    relative_to: str | None = None
    headline: bool = False


class Table(NamedTuple):
    """Designs that are measured on one target, each shaped for that target's family."""

    title: str
    lines: list[Line]
    target: str = "ice40"

    def job(self, design: str) -> Job:
        return job_on(self.target, design)


def job_on(target: str, design: str) -> Job:
    family = TARGETS[target].family
    is_default = family == "ice40" or design.split()[0] in BASELINES
    return Job(design if is_default else f"{design} --family {family}", target)


def framed(window: int, width: int, core: str = "median") -> str:
    return f"{core} --window {window} --width {width}"


def bare(window: int, width: int, more: str = "") -> str:
    return f"{framed(window, width)} --interface valid {more}".strip()


def auto(window: int, width: int, merit: int | None = None, headline: bool = False) -> Line:
    goals = {"merit": float(merit)} if merit else None
    return Line(f"median {window}x{width}", bare(window, width), goals, headline=headline)


def cfar(method: str, train: int, area: int, mhz: int, headline: bool = False) -> Line:
    design = f"cfar --train {train} --guard 2 --width 16 --method {method}"
    goals: dict[str, float] = {"area": area, "fmax_mhz": mhz}
    return Line(f"CFAR {method}, {2 * train} cells of 16 bits", design, goals, headline=headline)


def image(size: int, line_width: int = 1920) -> str:
    return f"median2d --size {size} --line-width {line_width}"


def baselines(sizes: list[tuple[int, int]]) -> list[Line]:
    """Batcher's network grows much faster than the window, so it stops at 9."""
    return [
        Line(f"{name} baseline {window}x{width}", framed(window, width, name))
        for name in BASELINES
        for window, width in sizes
        if name == "textbook" or window <= 9
    ]


#: The sizes at which `auto` and `systolic` are compared with the baselines on every chip.
COMPARED = [(9, 8), (31, 16)]
ON_OTHER_CHIPS = {
    "median 9x8": bare(9, 8),
    "median 31x16": bare(31, 16),
    "systolic 9x8": bare(9, 8, "--arch systolic"),
    "systolic 31x16": bare(31, 16, "--arch systolic"),
    "sorter 31x16": "sorter --depth 31 --width 16",
    "CFAR os, 16 cells of 16 bits": "cfar --train 8 --guard 2 --width 16 --method os",
}


def on_chip(target: str, keys: tuple[str, ...], goals: dict[str, tuple[float, ...]]) -> Table:
    """The same designs on another chip. `goals` bounds the figures `keys`, by label."""
    lines = [
        Line(label, design, dict(zip(keys, goals.get(label, ()), strict=False)))
        for label, design in ON_OTHER_CHIPS.items()
    ]
    return Table("Common sizes", lines + baselines(COMPARED), target)


RATES = [
    Line(
        "median 1023x16, within 64 clocks",
        bare(1023, 16, "--interval 64"),
        {"lc": 700, "bram": 12, "fmax_mhz": 100},
    ),
    Line(
        "median 9x16, 64 channels",
        f"{framed(9, 16)} --channels 64",
        {"area": 4000, "fmax_mhz": 130, "interval": 1},
        headline=True,
    ),
    Line(
        "median 201x12, 12 channels, within 1,000 clocks",
        f"{framed(201, 12)} --channels 12 --interval 1000",
        {"lc": 400, "bram": 24, "fmax_mhz": 100},
    ),
    Line("median 9x12, 8 lanes", bare(9, 12, "--lanes 8"), {"area": 3200, "fmax_mhz": 140}),
    Line("residual 9x16", f"{framed(9, 16)} --residual"),
]

TABLES = [
    Table(
        "Median, automatic engine",
        [
            auto(3, 8, 2400, headline=True),
            auto(5, 8),
            auto(9, 8, 450, headline=True),
            auto(9, 16, 250),
            auto(15, 8),
            auto(20, 12),
            auto(31, 16, 75, headline=True),
            auto(63, 16, 30, headline=True),
            Line(
                "median 1023x8",
                bare(1023, 8),
                {"lc": 2000, "interval": 1, "fmax_mhz": 90},
                None,
                True,
            ),
            Line("minimum 31x16", bare(31, 16, "--rank 0")),
        ],
    ),
    Table(
        "Median, AXI4-Stream against the bare engine",
        [
            Line(f"median {n}x{w}", framed(n, w), {"fmax_mhz": 0.85}, relative_to=bare(n, w))
            for n, w in [(9, 8), (9, 16), (31, 16), (63, 16), (1023, 8)]
        ],
    ),
    Table(
        "Median, the engines of the thesis",
        [
            Line("systolic 9x8", bare(9, 8, "--arch systolic"), {"merit": 300}),
            Line("systolic 31x16", bare(31, 16, "--arch systolic"), {"merit": 36}),
            Line(
                "comparator 255x16",
                bare(255, 16, "--arch comparator --runtime"),
                {"lc": 170, "bram": 3, "fmax_mhz": 110, "interval": 259},
            ),
        ],
    ),
    Table("Median, at other rates", RATES),
    Table(
        "Hampel filter",
        [
            Line("Hampel 9x16", framed(9, 16, "hampel"), {"area": 1750, "fmax_mhz": 120}),
            Line("Hampel 31x16", framed(31, 16, "hampel"), {"area": 3600, "fmax_mhz": 120}),
            Line(
                "Hampel 1001x16, within 1,100 clocks",
                f"{framed(1001, 16, 'hampel')} --interval 1100",
            ),
        ],
    ),
    Table(
        "Sorter",
        [
            Line("sorter 9x8", "sorter --depth 9 --width 8", {"merit": 280}),
            Line("sorter 31x16", "sorter --depth 31 --width 16", {"merit": 40}, headline=True),
        ],
    ),
    Table(
        "CFAR detector",
        [
            cfar("os", 8, 1600, 110, headline=True),
            cfar("os", 16, 3400, 100),
            cfar("ca", 16, 1000, 120),
            Line(
                "CFAR os, 16 cells of 16 bits, no noise",
                "cfar --train 8 --guard 2 --width 16 --no-noise",
                {"area": 950, "fmax_mhz": 140},
            ),
            Line(
                "CFAR os, 128 cells of 16 bits, no noise",
                "cfar --train 64 --guard 4 --width 16 --no-noise",
                {"area": 3400, "fmax_mhz": 120},
            ),
            Line(
                "map CFAR os, 9x9 cells of 16 bits, no noise",
                "cfar2d --train 3 --guard 1 --width 16 --line-width 128 --no-noise",
                {"lc": 2500, "bram": 9, "fmax_mhz": 125},
            ),
            Line(
                "map CFAR ca, 13x21 cells of 16 bits",
                "cfar2d --train 4x8 --guard 2 --width 16 --line-width 128 --method ca",
                {"lc": 1600, "bram": 16, "fmax_mhz": 115},
            ),
        ],
    ),
    Table(
        "Image filter",
        [
            Line("image 3x3", image(3), {"lc": 700, "bram": 8, "fmax_mhz": 130}, headline=True),
            Line("image 5x5", image(5), {"lc": 2400, "bram": 16, "fmax_mhz": 125}),
            Line("image 7x7", image(7, 1024), {"fmax_mhz": 90}),
            Line("image 3x3, 4 pixels", f"{image(3)} --pixels 4", {"lc": 3}, relative_to=image(3)),
            Line(
                "Bayer defects 3x3",
                "median2d --width 10 --line-width 1920 --bayer --defects 64",
                {"lc": 1500, "bram": 20, "fmax_mhz": 130},
            ),
        ],
    ),
    Table("Baselines", baselines([(3, 8), (9, 8), (9, 16), (31, 16), (63, 16)])),
    on_chip("ecp5", (), {}),
    on_chip(
        "xilinx",
        ("slices", "levels", "bram"),
        {
            "median 9x8": (32, 3, 0),
            "median 31x16": (180, 4, 0),
            "systolic 31x16": (330, 4, 0),
            "sorter 31x16": (280, 4, 0),
            "CFAR os, 16 cells of 16 bits": (150, 4, 0),
        },
    ),
    Table("Median, at other rates", [Line(each.label, each.design) for each in RATES], "xilinx"),
    on_chip("gowin", (), {}),
    on_chip(
        "gates",
        ("total_transistors", "total_depth"),
        {
            "median 9x8": (8000, 14),
            "median 31x16": (46_000, 18),
            "systolic 31x16": (55_000, 21),
            "sorter 31x16": (44_724, 21),
            "CFAR os, 16 cells of 16 bits": (52_000, 24),
        },
    ),
]

#: The windows at which each engine and baseline is drawn.
CHART_WIDTH = 8
CHART = {
    "network": [3, 5, 9, 15],
    "ranks": [3, 5, 9, 15, 31, 63],
    "systolic": [3, 9, 31],
    "histogram": [15, 63, 255, 1023],
    "comparator": [3, 15, 255, 1023],
    "textbook": [3, 5, 9, 15, 31],
    "batcher": [3, 5, 9, 15],
}

#: Sweeps whose gate count and depth are checked in.
TRACKED = [
    "median --window 3,9,31,63,255 --width 8 --arch comparator",
    "sorter --depth 3,9,31,63 --width 8",
    "cfar --train 2,4,8,16 --guard 2 --width 8",
]
