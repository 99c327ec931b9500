"""The designs that `make bench` measures. Each is a core or a baseline, then its options."""

from typing import NamedTuple


class Line(NamedTuple):
    """A line of a table. With `relative_to`, the goals are multiples of that design's figures."""

    label: str
    design: str
    goals: dict[str, float] | None = None
    relative_to: str | None = None
    headline: bool = False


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


BASELINE_SIZES = {
    "textbook": [(3, 8), (9, 8), (9, 16), (31, 16), (63, 16)],
    "batcher": [(3, 8), (9, 8), (9, 16)],  # It grows much faster than the window.
}

TABLES = {
    "Median, automatic engine": [
        auto(3, 8, 2400, headline=True),
        auto(5, 8),
        auto(9, 8, 450, headline=True),
        auto(9, 16, 250),
        auto(15, 8),
        auto(20, 12),
        auto(31, 16, 75, headline=True),
        auto(63, 16, 30, headline=True),
        Line(
            "median 1023x8", bare(1023, 8), {"lc": 2000, "interval": 1, "fmax_mhz": 90}, None, True
        ),
        Line("minimum 31x16", bare(31, 16, "--rank 0")),
    ],
    "Median, AXI4-Stream against the bare engine": [
        Line(f"median {n}x{w}", framed(n, w), {"fmax_mhz": 0.85}, relative_to=bare(n, w))
        for n, w in [(9, 8), (9, 16), (31, 16), (63, 16), (1023, 8)]
    ],
    "Median, the engines of the thesis": [
        Line("systolic 9x8", bare(9, 8, "--arch systolic"), {"merit": 300}),
        Line("systolic 31x16", bare(31, 16, "--arch systolic"), {"merit": 36}),
        Line(
            "comparator 255x16",
            bare(255, 16, "--arch comparator --runtime"),
            {"lc": 170, "bram": 3, "fmax_mhz": 110, "interval": 259},
        ),
    ],
    "Sorter": [
        Line("sorter 9x8", "sorter --depth 9 --width 8", {"merit": 280}),
        Line("sorter 31x16", "sorter --depth 31 --width 16", {"merit": 40}, headline=True),
    ],
    "CFAR detector": [
        cfar("os", 8, 1600, 110, headline=True),
        cfar("os", 16, 3400, 100),
        cfar("ca", 16, 1000, 120),
    ],
    "Image filter": [
        Line("image 3x3", image(3), {"lc": 700, "bram": 8, "fmax_mhz": 130}, headline=True),
        Line("image 5x5", image(5), {"lc": 2400, "bram": 16, "fmax_mhz": 125}),
        Line("image 7x7", image(7, 1024), {"fmax_mhz": 90}),
        Line("image 3x3, 4 pixels", f"{image(3)} --pixels 4", {"lc": 3}, relative_to=image(3)),
    ],
    "Baselines": [
        Line(f"{name} {n}x{w}", framed(n, w, name))
        for name, sizes in BASELINE_SIZES.items()
        for n, w in sizes
    ],
}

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
