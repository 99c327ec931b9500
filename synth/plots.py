"""Area and delay against window size."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..host.plots import COLOURS, figure
from .baselines import BASELINES
from .rows import Row, varying_options
from .tables import by_title, heading

SIZE_OPTIONS = ("window", "depth", "train", "size")
#: Drawn after a target's main figure, where there are any: more areas, memories, delays, energy.
OTHER_PANELS = (
    *("slices", "alms", "total_transistors", "total_cell_area", "bram", "memory_bits"),
    *("fmax_mhz", "levels", "depth", "delay_ns", "energy_pj"),
)
BASELINE_STYLES: dict[str, dict[str, Any]] = {
    "textbook": {"color": "#333333", "marker": "x", "linestyle": "--"},
    "bitonic": {"color": "#333333", "marker": "x", "linestyle": "--"},
    "batcher": {"color": "#999999", "marker": "x", "linestyle": "--"},
}
MARKERS = "os^Dv"
MAX_LEGEND, MAX_TICKS = 18, 12
LOGARITHMIC_SPAN = 20  # An axis is logarithmic if its values lie this many times apart.


def plot_target(rows: list[Row], path: Path) -> None:
    """One target's area, memory and delay, with a line for each choice of the other options."""
    target = rows[0].method
    others = [name for name in OTHER_PANELS if any(row.figures.get(name) for row in rows)]
    shown = [target.figures[0], *others]
    across = _horizontal_option(rows)
    lines = _lines(rows, across)
    values = list(dict.fromkeys(row.asked_options[across] for row in rows if not row.baseline))
    numeric = all(isinstance(value, int | float) for value in values)
    position = {value: value if numeric else index for index, value in enumerate(values)}
    size = (max(6, 3.8 * len(shown)), 4)
    with figure(path, 1, len(shown), size=size, squeeze=False) as (drawing, (panels,)):
        for name, axes in zip(shown, panels, strict=True):
            for index, (label, own) in enumerate(lines.items()):
                # Along any option but its size, a baseline is a horizontal line.
                points = sorted(
                    (position[value], _height(row, name))
                    for row in own
                    for value in values
                    if not _follows(row, across) or value == row.asked_options[across]
                )
                marker = MARKERS[(index + index // len(COLOURS)) % len(MARKERS)]
                style = BASELINE_STYLES.get(own[0].baseline or "", {"marker": marker})
                axes.plot(*zip(*points, strict=True), markersize=4, label=label, **style)
            title = "delay (ns)" if name == "fmax_mhz" else heading(name, target)
            axes.set(xlabel=across, title=title)
            heights = [_height(row, name) for row in rows if row.figures.get(name) is not None]
            _scale_heights(axes, heights, numeric and _far_apart(values))
            if numeric:
                scale_sizes(axes, values)
            else:
                axes.set_xticks(range(len(values)), [str(value) for value in values])
        drawing.suptitle(f"{rows[0].core}: {'; '.join(by_title(rows))}", x=0.01, ha="left")
        if 1 < len(lines) <= MAX_LEGEND:
            entries = panels[0].get_legend_handles_labels()
            drawing.legend(*entries, loc="outside lower center", ncols=len(shown) + 1)


def scale_sizes(axes: Any, sizes: Sequence[float]) -> None:
    """Tick the sizes that were measured, on a logarithmic axis if they lie far apart."""
    if _far_apart(sizes):
        axes.set_xscale("log")
    if len(sizes) <= MAX_TICKS:
        axes.set_xticks(sizes, [f"{size:g}" for size in sizes])
        axes.set_xticks([], minor=True)


def _scale_heights(axes: Any, heights: Sequence[float], logarithmic_sizes: bool) -> None:
    """Choose a linear or logarithmic vertical axis, on which proportional growth is straight."""
    if logarithmic_sizes and _far_apart(heights):
        axes.set_yscale("log")
        axes.yaxis.set_minor_formatter("")
        axes.yaxis.set_major_formatter("{x:,.0f}")
    else:
        axes.set_ylim(0, 1.08 * max([1, *heights]))
        axes.yaxis.get_major_locator().set_params(integer=True)


def _far_apart(values: Sequence[float]) -> bool:
    return bool(values) and 0 < LOGARITHMIC_SPAN * min(values) < max(values)


def _height(row: Row, name: str) -> float:
    if row.figures.get(name) is None:
        return float("nan")
    return float(1000 / row.figures[name] if name == "fmax_mhz" else row.figures[name])


def _follows(row: Row, option: str) -> bool:
    """Whether the row's circuit can change with the option. A baseline has only a few."""
    return not row.baseline or option in BASELINES[row.baseline].follows


def _horizontal_option(rows: list[Row]) -> str:
    """The window size, unless only other options were swept."""
    options = rows[0].asked_options
    candidates = varying_options(rows) or list(options)
    return min(
        candidates, key=lambda name: (name not in SIZE_OPTIONS, isinstance(options[name], str))
    )


def _lines(rows: list[Row], across: str) -> dict[str, list[Row]]:
    others = [name for name in varying_options(rows) if name != across]
    lines: dict[str, list[Row]] = {}
    several_devices = len({row.device for row in rows}) > 1
    for row in rows:
        named = [name for name in others if _follows(row, name)]
        words = [f"{row.baseline} baseline"] if row.baseline else []
        words += [f"{name} {row.asked_options[name]}" for name in named]
        words += [str(row.device)] * several_devices
        lines.setdefault(", ".join(words) or row.core, []).append(row)
    return lines
