"""`rankcore run cfar`."""

import argparse
import dataclasses
import math
from pathlib import Path
from typing import Any

import numpy as np

from ...golden.cfar import cfar_detect, tested_cells
from ...golden.cfar_rates import Floats
from ...golden.configs.cfar import MAX_FRAME, CfarConfig
from ...golden.errors import Refusal
from ...host.plots import BLUE, GREY, ORANGE, figure, plot_signal
from ...tb.cfar import CfarStimulus
from ...tb.stimulus import Beats
from ..files import frame_columns, read_input
from .detector import DetectorRun, shrunk
from .signals import add_signal_options, cut_into_frames, numbered


class CfarRun(DetectorRun[CfarConfig]):
    """A recording through the detector."""

    @staticmethod
    def add_options(parser: argparse.ArgumentParser) -> None:
        add_signal_options(parser).add_argument(
            "--normalise",
            "--normalize",
            action="store_true",
            help="also write and plot value over noise; at the median rank this whitens a ping",
        )

    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__(args)
        self.recording = read_input(args)
        samples = self.fit(self.samples_read())
        self.frames = [numbered(frame) for frame in cut_into_frames(samples, args.frame_length)]
        self.lengths = [len(frame.samples) for frame in self.frames]
        if args.normalise and self.config.no_noise:
            raise Refusal("--normalise divides by the noise: drop it, or drop --no-noise")
        if self.config.edge == "wrap" or self.config.list:
            self._fit_longest_frame()
        if self.config.edge == "wrap":
            self.warn_if_wrapped(2 * self.config.reach + 1, min(self.lengths), "frame")

    def accept(self, outputs: list[Beats]) -> None:
        config = self.config
        parts = CfarStimulus(config).unpack_user(np.concatenate([each["user"] for each in outputs]))
        columns = frame_columns([len(beats["data"]) for beats in outputs])
        if config.list:
            columns["index"] = parts["index"].astype(columns["index"].dtype)
        columns["index"] += 0 if config.framed else config.reach
        self.tabulate(outputs, parts, columns)
        # Each result's place among all input cells.
        starts = np.cumsum([0, *self.lengths])
        self.places = starts[self.columns["frame"]] + self.columns["index"]
        masks = {length: tested_cells(length, config) for length in set(self.lengths)}
        self.tested = np.concatenate([masks[length] for length in self.lengths])
        if self.args.normalise:
            value, noise = (self.columns[key].astype(float) for key in ("value", "noise"))
            if self.is_log:
                normalised = np.round(value - noise, max(self.scale.step.decimals, 0))
            else:
                normalised = value / np.where(noise == 0, self.unit, noise)
            self.columns["normalised"] = np.where(self.tested[self.places], normalised, 0)
        if config.sideband:
            rows = parts["detect"].astype(bool) if config.list else slice(None)
            self.columns["sideband"] = parts["sideband"][rows].astype(int)

    def summary(self) -> str:
        return self.summarise("frame", int(self.tested.sum()))

    def plot(self, path: Path) -> None:
        many = len(self.frames) > 1
        panels = {self.recording.name: self.cells.ravel().astype(float)}
        if self.args.normalise:
            label = "value minus noise" if self.is_log else "value over noise"
            panels[label] = self._spread(self.columns["normalised"])
        size = (10, 1 + (4 if many else 3) * len(panels))
        with figure(path, len(panels), size=size, sharex=True, squeeze=False) as (drawing, grid):
            for axes, (label, cells) in zip(grid[:, 0], panels.items(), strict=True):
                if many:
                    self._draw_image(axes, label, cells)
                else:
                    self._draw_line(axes, label, cells, raw=axes is grid[0, 0])
            grid[0, 0].set_title(self.title)
            grid[-1, 0].set_xlabel("cell")
            drawing.legend(
                *grid[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=3
            )

    def _fit_longest_frame(self) -> None:
        longest = max(self.lengths)
        limit = self.config.max_frame if "max_frame" in self.args else MAX_FRAME
        if longest > limit:
            bound = "--edge wrap holds" if self.config.edge == "wrap" else "--list counts to"
            raise Refusal(
                f"a frame has {longest:,} cells, and {bound} {limit:,} here: "
                + ("drop --max-frame, or " if limit < MAX_FRAME else "")
                + "cut it with --frame-length"
            )
        if "max_frame" not in self.args:
            self.config = dataclasses.replace(self.config, max_frame=longest)

    def _spread(self, results: Any) -> Floats:
        """A value for each input cell: the result's where it was tested, and otherwise NaN."""
        cells = np.full(sum(self.lengths), np.nan)
        cells[self.places] = results
        return np.where(self.tested, cells, np.nan)

    def _noise(self) -> Floats:
        """The noise of each tested cell. Where the core leaves it out, it is the model's."""
        if not self.config.list and not self.config.no_noise:
            return self._spread(self.columns["noise"])
        noise = [cfar_detect(frame.samples, self.config).noise for frame in self.frames]
        return np.where(self.tested, self.scale.restore(np.concatenate(noise)), np.nan)

    def _draw_line(self, axes: Any, label: str, cells: Floats, *, raw: bool) -> None:
        factor = self.config.factor.value * (self.unit if self.is_log else 1)
        level = self._noise() if raw else np.where(self.tested, not self.is_log, np.nan)
        threshold = level + factor if self.is_log else level * factor
        plot_signal(axes, cells, color=GREY, label="signal", linewidth=0.8)
        plot_signal(axes, threshold, color=BLUE, label="threshold")
        marks = self.places[self.marked()]
        axes.plot(marks, cells[marks], "o", color=ORANGE, markersize=4, label=self.detections)
        axes.set_ylabel(label)
        if not self.is_log and np.nanmin(cells, initial=1) >= 0:
            floor = float(np.median(level[level > 0])) if (level > 0).any() else math.inf
            if np.nanmax(cells, initial=0) > 50 * floor:
                axes.set_yscale("log", nonpositive="mask")

    def _draw_image(self, axes: Any, label: str, cells: Floats) -> None:
        rows, width = len(self.lengths), max(self.lengths)
        image = np.full((rows, width), np.nan)
        image[np.arange(width) < np.array(self.lengths)[:, np.newaxis]] = cells
        image = shrunk(image)
        positive = image[image > 0]
        wide = not self.is_log and positive.size and positive.max() > 20 * np.median(positive)
        if wide:
            image = np.maximum(image, np.percentile(positive, 1))
        extent = (-0.5, width - 0.5, rows - 0.5, -0.5)
        shown = axes.imshow(image, aspect="auto", extent=extent, norm="log" if wide else "linear")
        marks = self.marked()
        axes.scatter(
            self.columns["index"][marks],
            self.columns["frame"][marks],
            s=np.clip(2000 / max(rows, width), 1.5, 20),
            color=ORANGE,
            linewidths=0,
            label=self.detections,
        )
        axes.set(ylabel="frame", facecolor="#DCE6EE")
        axes.yaxis.get_major_locator().set_params(integer=True)
        axes.grid(False)
        axes.figure.colorbar(shown, ax=axes, label=label)
