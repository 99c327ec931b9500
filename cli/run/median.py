"""`rankcore run median`."""

import argparse
import dataclasses
from pathlib import Path

import numpy as np

from ...golden.configs.median import MedianConfig
from ...host.plots import BLUE, GREY, figure, plot_signal
from ...tb.stimulus import Beats, Frame
from ..files import check_recording_output, count_of, read_input, write_frames
from .adapter import Adapter
from .signals import add_signal_options, cut_into_frames, describe_input


class MedianRun(Adapter[MedianConfig]):
    """A recording through the running rank-order filter."""

    @staticmethod
    def add_options(parser: argparse.ArgumentParser) -> None:
        add_signal_options(parser)

    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__(args)
        self.recording = read_input(args)
        samples = self.fit(self.recording.values)
        self.frames = [Frame(frame) for frame in cut_into_frames(samples, args.frame_length)]
        check_recording_output(args.output, self.recording)
        if samples.ndim == 2 and samples.shape[1] < min(len(samples), self.config.window):
            self.notes.append(
                "Each row is a frame, and is shorter than the window. "
                "To filter down a column, give --column."
            )

    def accept(self, outputs: list[Beats]) -> None:
        self.lengths = [len(beats["data"]) for beats in outputs]
        self.output = self.values_of(np.concatenate([beats["data"] for beats in outputs]))[:, 0]

    def write(self, path: Path) -> None:
        like = self.recording
        if self.config.block == "decimate" and like.sample_rate:
            like = dataclasses.replace(like, sample_rate=like.sample_rate / self.config.window)
        write_frames(path, self.output, self.lengths, like)

    def plot(self, path: Path) -> None:
        config, values = self.config, self.recording.values
        what = "median" if config.rank is None else f"rank {config.rank}"
        title = f"{self.args.input.name}: {what} of {config.window}"
        if values.ndim == 2 and len(values) > 1 and self.output.size:
            self._plot_rows(path, title)
            return
        with figure(path) as (drawing, axes):
            plot_signal(axes, values.ravel(), color=GREY, label="input", linewidth=0.8)
            plot_signal(axes, self.output, self._output_positions(), color=BLUE, label="output")
            axes.set(title=title, xlabel="sample", ylabel=self.recording.name)
            drawing.legend(loc="outside upper right", ncols=2)

    def summary(self) -> str:
        text = describe_input(self.recording, "sample", len(self.frames))
        text += f" gave {count_of(len(self.output), 'output')}."
        return text if len(self.output) else f"{text} The window is longer than the frame."

    def _plot_rows(self, path: Path, title: str) -> None:
        before = self.recording.values.astype(float)
        after = self.output.reshape(len(before), -1).astype(float)
        with figure(path, 1, 2, size=(11, 5), sharey=True) as (drawing, panels):
            for axes, rows, label in zip(panels, (before, after), ("input", "output"), strict=True):
                shown = axes.imshow(rows, aspect="auto", vmin=before.min(), vmax=before.max())
                axes.set(title=label, xlabel="sample")
                axes.grid(False)
            panels[0].set_ylabel("frame")
            drawing.colorbar(shown, ax=panels, label=self.recording.name)
            drawing.suptitle(title)

    def _output_positions(self) -> np.ndarray:
        """The input that each output is centred on."""
        config = self.config
        stride = config.window if config.block == "decimate" else 1
        is_full_length = config.framed and config.border != "valid" and stride == 1
        offset = 0 if is_full_length or config.block == "hold" else config.window // 2
        starts = np.cumsum([0, *(len(frame.samples) for frame in self.frames[:-1])])
        spans = zip(starts, self.lengths, strict=True)
        return np.concatenate([start + offset + stride * np.arange(n) for start, n in spans])
