"""Figures in one style, drawn without a display and saved whole or not at all."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..golden.errors import Refusal
from .files import check_writable, replacing

PLOT_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
MAX_POINTS = 6000

# The Okabe-Ito colours, which colour-blind readers can tell apart. Grey is for inputs.
BLUE, ORANGE, GREEN, PINK, SKY, YELLOW = COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#E69F00",
)
GREY = "#A6A6A6"

_STYLE: dict[Any, Any] = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "font.size": 9.5,
    "grid.color": "#EBEBEB",
    "image.cmap": "gray",
    "legend.edgecolor": "none",
    "lines.linewidth": 1.2,
    "savefig.dpi": 120,
    "svg.hashsalt": "rankcore",
    "text.usetex": False,
}


def check_plot_path(path: Path) -> None:
    """Refuse now, before any long work, a plot that could not be saved."""
    if path.suffix.lower() not in PLOT_SUFFIXES:
        raise Refusal(f"cannot plot to {path}: end the name with {', '.join(PLOT_SUFFIXES)}")
    check_writable(path)


@contextlib.contextmanager
def figure(
    path: Path, rows: int = 1, columns: int = 1, *, size: tuple[float, float] = (10, 4), **grid: Any
) -> Iterator[tuple[Any, Any]]:
    """Yield a figure and its axes, as `pyplot.subplots` does, and save it after the block.

    Text is drawn as it stands, never as mathtext.
    """
    check_plot_path(path)
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.rcsetup import cycler
    from matplotlib.text import Text

    style = {**_STYLE, "axes.prop_cycle": cycler(color=COLOURS)}
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A column named in another script.
        drawing = Figure(figsize=size, layout="constrained")
        yield drawing, drawing.subplots(rows, columns, **grid)
        # A $ in a user's name must not start mathtext. The tick labels of logarithmic axes need
        # mathtext, and keep it: they are still empty here, or hold \mathdefault.
        for text in drawing.findobj(Text):
            if "$" in text.get_text() and "\\mathdefault" not in text.get_text():
                text.set_parse_math(False)
        with replacing(path) as (draft,):
            drawing.savefig(draft, format=path.suffix.lower()[1:])


def plot_signal(axes: Any, values: ArrayLike, x: ArrayLike | None = None, **style: Any) -> None:
    """Draw a line against `x`, or against the index. A long one keeps only its envelope."""
    heights = np.asarray(values, dtype=float)
    kept = envelope(heights)
    if len(heights) <= 64:
        style.setdefault("marker", ".")
    axes.plot(kept if x is None else np.asarray(x)[kept], heights[kept], **style)


def finite_range(values: NDArray[Any]) -> tuple[float, float]:
    """The least and the greatest value that a plot can show."""
    finite = values[np.isfinite(values)]
    return (float(finite.min()), float(finite.max())) if finite.size else (0, 0)


def envelope(values: NDArray[Any]) -> NDArray[np.intp]:
    """The positions of the lowest and highest value of each short stretch, so no spike is lost."""
    if len(values) <= MAX_POINTS:
        return np.arange(len(values))
    stretch = -(-2 * len(values) // MAX_POINTS)
    rows = np.pad(values, (0, -len(values) % stretch), mode="edge").reshape(-1, stretch)
    starts = np.arange(len(rows)) * stretch
    ends = [0, len(values) - 1]
    return np.unique(np.r_[ends, starts + rows.argmin(axis=1), starts + rows.argmax(axis=1)])
