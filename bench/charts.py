"""The charts of one figure against the window, with a line for each engine and baseline."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from rankcore.host.plots import figure
from rankcore.synth.baselines import BASELINES
from rankcore.synth.plots import BASELINE_STYLES, scale_sizes
from rankcore.synth.rows import Row

from .designs import bare, framed, job_on
from .measure import Job

WIDTH = 8
SEEDS = 1


class Chart(NamedTuple):
    """`place` ends the title, and may name the `{device}`. `windows` has those of each line."""

    image: str
    target: str
    key: str
    label: str
    place: str
    windows: dict[str, list[int]]

    def job(self, name: str, window: int) -> Job:
        if name in BASELINES:
            return job_on(self.target, framed(window, WIDTH, name))
        return job_on(self.target, bare(window, WIDTH, f"--arch {name}"))

    def jobs(self) -> dict[Job, str]:
        """Each point, with its description."""
        points = ((name, window) for name, each in self.windows.items() for window in each)
        return {self.job(name, window): f"{name} {window}x{WIDTH}" for name, window in points}

    def draw(self, results: Mapping[Job, Row], folder: Path) -> None:
        with figure(folder / self.image, size=(9, 5.5)) as (_, axes):
            for name, windows in self.windows.items():
                heights = [results[self.job(name, n)].figures[self.key] for n in windows]
                style = BASELINE_STYLES.get(name, {"marker": "o", "linewidth": 1.8})
                label = f"{name} baseline" if name in BASELINES else name
                axes.plot(windows, heights, markersize=5, label=label, **style)
            devices = " and ".join(sorted({str(results[job].device) for job in self.jobs()}))
            axes.set(
                title=f"Running median of {WIDTH}-bit samples {self.place.format(device=devices)}",
                xlabel="window",
                ylabel=self.label,
                yscale="log",
            )
            axes.yaxis.set_major_formatter("{x:,g}")
            scale_sizes(axes, sorted({n for each in self.windows.values() for n in each}))
            axes.legend()


#: By the name that picks each on the command line.
CHARTS = {
    "chart": Chart(
        "merit.png",
        "ice40",
        "merit",
        "merit: million samples a second per 1,000 of area",
        "on an iCE40 HX8K",
        {
            "network": [3, 5, 9, 15],
            "ranks": [3, 5, 9, 15, 31, 63],
            "systolic": [3, 9, 31],
            "histogram": [15, 63, 255, 1023],
            "comparator": [3, 15, 255, 1023],
            "textbook": [3, 5, 9, 15, 31],
            "batcher": [3, 5, 9, 15],
        },
    ),
    "energy": Chart(
        "energy.png",
        "liberty",
        "energy_pj",
        "energy (pJ a sample)",
        "in {device}, before layout",
        {
            "still": [3, 9, 31, 127],
            "systolic": [3, 9, 31, 127],
            "network": [3, 9],
            "pipeheap": [9, 31, 127],
            "heap": [9, 31, 127],
            "comparator": [9, 31],
            "textbook": [3, 9, 31],
        },
    ),
}
