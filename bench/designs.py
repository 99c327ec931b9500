"""How `make bench` names a design: a core or a baseline, then its options.

The tables of designs are in `tables/`.
"""

from typing import NamedTuple

from rankcore.synth.baselines import BASELINES, MEDIAN_BASELINES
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
    """Designs that are measured on one target, each shaped for that target's family.

    `name` picks the table on the command line, and names its file in `bench/published/`.
    """

    name: str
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


def baselines(sizes: list[tuple[int, int]]) -> list[Line]:
    """Batcher's network grows much faster than the window, so it stops at 9."""
    return [
        Line(f"{name} baseline {window}x{width}", framed(window, width, name))
        for name in MEDIAN_BASELINES
        for window, width in sizes
        if name == "textbook" or window <= 9
    ]


#: The sizes at which `auto` and `systolic` are compared with the baselines on every chip.
COMPARED = [(9, 8), (31, 16)]
#: The options that ask for the smallest engine with a latency of 1.
QUICKEST = "--optimize area --latency 1"
#: Sweeps whose gate count and depth are checked in.
TRACKED = [
    "median --window 3,9,31,63,255 --width 8 --arch comparator",
    "sorter --depth 3,9,31,63 --width 8",
    "cfar --train 2,4,8,16 --guard 2 --width 8",
]
