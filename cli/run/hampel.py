"""`rankcore run hampel`."""

import argparse
from decimal import Decimal
from pathlib import Path

import numpy as np

from ...golden.configs.hampel import HampelConfig
from ...golden.hampel import hampel_filter, least_step, warning_about_ends
from ...host.plots import BLUE, GREY, ORANGE, figure, plot_signal
from ...tb.stimulus import Beats
from ..files import check_recording_output, count_of, read_input, write_frames
from .adapter import Adapter
from .median import MOST_PLOTTED_CHANNELS
from .signals import add_signal_options, cut_into_frames, describe_input, numbered, sideband_column

FLAT_SHARE = 0.05  # Of the windows. With more than this at a MAD of 0, a floor is suggested.


class HampelRun(Adapter[HampelConfig]):
    """A recording through the Hampel filter."""

    distances = ("floor",)

    @staticmethod
    def add_options(parser: argparse.ArgumentParser) -> None:
        add_signal_options(parser)

    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__(args)
        channels = getattr(args, "channels", 1)
        self.recording = read_input(args, channels=channels)
        samples = self.fit(self.recording.values)
        self.frames = [
            numbered(f, channels) for f in cut_into_frames(samples, args.frame_length, channels)
        ]
        check_recording_output(args.output, self.recording)
        config = self.config
        self.border = config.border if config.framed else "valid"
        # A simulation prints the core's own notes, and this is among them.
        if args.sim == "model" and (warning := warning_about_ends(config.window, self.border)):
            self.notes.append(warning)
        # Which of the inputs have an output.
        margin = config.window // 2 * channels * (self.border == "valid")
        places = [np.arange(len(frame.samples)) for frame in self.frames]
        self.tested = np.concatenate([(at >= margin) & (at < len(at) - margin) for at in places])

    def accept(self, outputs: list[Beats]) -> None:
        self.lengths = [len(beats["data"]) for beats in outputs]
        self.output = self.values_of(np.concatenate([beats["data"] for beats in outputs]))[:, 0]
        self.outlier = (np.concatenate([beats["user"] for beats in outputs]) & 1).astype(np.uint8)
        self.beside = {"outlier": self.outlier} | sideband_column(self.config, outputs)

    def write(self, path: Path) -> None:
        write_frames(path, self.output, self.lengths, self.recording, self.beside)

    def plot(self, path: Path) -> None:
        config, recording = self.config, self.recording
        names = (recording.channels or [recording.name])[:MOST_PLOTTED_CHANNELS]
        before, after, outlier, tested = (
            each.reshape(-1, config.channels)
            for each in (recording.values, self.output, self.outlier, self.tested)
        )
        positions, size = np.flatnonzero(tested[:, 0]), (10, max(4, 1.2 * len(names)))
        with figure(path, len(names), size=size, sharex=True, squeeze=False) as (drawing, panels):
            for channel, (axes,) in enumerate(panels):
                marked = positions[outlier[:, channel] > 0]
                plot_signal(axes, before[:, channel], color=GREY, label="input", linewidth=0.8)
                plot_signal(axes, after[:, channel], positions, color=BLUE, label="output")
                axes.plot(marked, before[marked, channel], "x", color=ORANGE, label="outlier")
                axes.set_ylabel(names[channel] or f"channel {channel}")
            title = f"{self.args.input.name}: Hampel filter of {config.window}"
            panels[0, 0].set_title(f"{title}, {config.sigmas:g} sigmas")
            panels[-1, 0].set_xlabel("sample")
            drawing.legend(handles=panels[0, 0].lines, loc="outside upper right", ncols=3)

    def summary(self) -> str:
        text = describe_input(self.recording, "sample", len(self.frames))
        text += f" gave {count_of(len(self.output), 'output')}"
        if not len(self.output):
            return f"{text}. The window is longer than the frame."
        fate = {"median": "replaced by the median", "zero": "set to 0", "none": "marked only"}
        text += f", with {count_of(int(self.outlier.sum()), 'outlier')} ({self.outlier.mean():.2%})"
        return f"{text}, {fate[self.config.replace]}.{self._floor_advice()}"

    def _floor_advice(self) -> str:
        """Where the MAD is 0, even a step of one count is an outlier."""
        config = self.config
        if config.floor:
            return ""
        columns = [c for f in self.frames for c in f.samples.reshape(-1, config.channels).T]
        # Only whole windows count: a border's copies make the MAD 0 in a signal that is not flat.
        mads = np.concatenate(
            [hampel_filter(c, config.window, border="valid").mad for c in columns]
        )
        share = np.mean(mads == 0) if len(mads) else 0
        step = min(filter(None, map(least_step, columns)), default=0)
        if share < FLAT_SHARE or not step:
            return ""
        floor = step * Decimal(str(self.scale.step))
        return (
            f"\nThe MAD is 0 in {share:.0%} of the windows, where any change at all is an outlier. "
            f"To keep small steps, give --floor {floor:f} or more."
        )
