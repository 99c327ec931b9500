"""`rankcore run cfar2d`."""

import argparse
from pathlib import Path

import numpy as np

from ...golden.cfar2d import tested_cells
from ...golden.cfar_rates import Floats
from ...golden.configs.cfar2d import Cfar2dConfig
from ...golden.configs.median2d import HEIGHT_BITS, MAX_LINE_WIDTH
from ...golden.errors import Refusal
from ...host.plots import ORANGE, figure
from ...tb.cfar2d import Cfar2dStimulus
from ...tb.stimulus import Beats, Frame
from ..files import read_maps, read_options
from .detector import DetectorRun, shrunk
from .signals import add_grid_options

#: The most detections that are drawn as rings. More become dots.
MAX_RINGS = 500


class Cfar2dRun(DetectorRun[Cfar2dConfig]):
    """A map, or a stack of maps, through the detector."""

    @staticmethod
    def add_options(parser: argparse.ArgumentParser) -> None:
        add_grid_options(parser).add_argument(
            "--transpose",
            action="store_true",
            help="swap each map's axes first; rows and columns then count in the swapped map",
        )

    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__(args)
        self.recording = read_maps(args.input, args.frame_length, **read_options(args))
        values = self.samples_read()
        self.is_stack = values.ndim > 2
        values = values.swapaxes(-1, -2) if args.transpose else values
        self.maps = values.reshape(-1, *values.shape[-2:])
        _, lines, columns = self.maps.shape
        if lines > 1 << HEIGHT_BITS or columns > MAX_LINE_WIDTH:
            raise Refusal(
                f"a map of {args.input} has {lines:,} lines of {columns:,} cells, and the limit is "
                f"{1 << HEIGHT_BITS:,} lines of {MAX_LINE_WIDTH:,}: split it"
            )
        self.frames = [Frame(each) for each in self.fit(self.maps, line_width=columns)]
        if self.config.line_width < columns:
            raise Refusal(
                f"--line-width {self.config.line_width} is less than the {columns} columns of "
                f"{args.input}: raise it, or drop it"
            )
        if self.config.edge == "wrap":
            used = np.flatnonzero(self.config.footprint.any(axis=0))  # A cross may use one column.
            self.warn_if_wrapped(int(used[-1] - used[0]) + 1, columns, "line")

    def accept(self, outputs: list[Beats]) -> None:
        config, counts = self.config, [len(beats["data"]) for beats in outputs]
        user = np.concatenate([beats["user"] for beats in outputs])
        parts = Cfar2dStimulus(config).unpack_user(user)
        if not config.list:
            _, parts["row"], parts["column"] = np.unravel_index(range(len(user)), self.maps.shape)
        columns = {"frame": np.repeat(np.arange(len(outputs)), counts)}
        columns |= {name: parts[name].astype(np.int64) for name in ("row", "column")}
        if not self.is_stack:
            del columns["frame"]
        self.tabulate(outputs, parts, columns)

    def summary(self) -> str:
        tested = int(tested_cells(self.maps.shape[1:], self.config).sum()) * len(self.maps)
        return self.summarise("map", tested)

    def plot(self, path: Path) -> None:
        count, lines, columns = self.maps.shape
        image, label = self._decibels(shrunk(self.cells.max(axis=0).astype(float)))
        marks, tested = self.marked(), np.argwhere(tested_cells((lines, columns), self.config))
        style = {"s": 60, "facecolors": "none"} if len(marks) <= MAX_RINGS else {"s": 2, "lw": 0}
        with figure(path, size=(9, 7)) as (drawing, axes):
            extent = (-0.5, columns - 0.5, lines - 0.5, -0.5)
            shown = axes.imshow(image, aspect="auto", extent=extent, vmin=np.percentile(image, 5))
            x, y = (self.columns[name][marks] for name in ("column", "row"))
            axes.scatter(x, y, color=ORANGE, label=self.detections, **style)
            if len(tested):
                (top, left), (bottom, right) = tested[0] - 0.5, tested[-1] + 0.5
                corners = [left, right, right, left, left], [top, top, bottom, bottom, top]
                axes.plot(*corners, ":", color=ORANGE, linewidth=0.8, label="tested cells")
            stack = f"\nEach cell's highest value in {count:,} maps" * (count > 1)
            axes.set(title=self.title + stack, xlabel="column", ylabel="row")
            axes.grid(False)
            drawing.colorbar(shown, ax=axes, label=label)
            drawing.legend(loc="outside lower right", ncols=2)

    def _decibels(self, cells: Floats) -> tuple[Floats, str]:
        """The cells in decibels, and the label for them."""
        if self.is_log and self.config.db_per_count is None:
            return cells, self.recording.name
        if self.config.db_per_count is not None:
            return cells * self.config.db_per_count / self.unit, "dB"
        per_decade = 20 if self.config.detector == "linear" else 10
        return per_decade * np.log10(np.maximum(cells, self.unit / 2)), "dB"
