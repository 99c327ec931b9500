"""`rankcore run median`."""

import argparse
import dataclasses
from pathlib import Path

import numpy as np

from ...golden.configs.base import MAX_WIDTH
from ...golden.configs.median import MedianConfig
from ...golden.errors import Refusal
from ...golden.windows import Samples, extend
from ...host.plots import BLUE, GREY, figure, finite_range, plot_signal
from ...tb.stimulus import Beats, unpack
from ..files import check_recording_output, count_of, read_input, write_frames
from ..files.quantise import extremes
from .adapter import Adapter
from .signals import add_signal_options, cut_into_frames, describe_input, numbered, sideband_column

MOST_PLOTTED_CHANNELS = 12


class MedianRun(Adapter[MedianConfig]):
    """A recording through the running rank-order filter."""

    @staticmethod
    def add_options(parser: argparse.ArgumentParser) -> None:
        add_signal_options(parser)

    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__(args)
        channels = getattr(args, "channels", 1)
        self.recording = read_input(args, channels=channels)
        samples = self.fit(self.recording.values)
        self.inputs = cut_into_frames(samples, args.frame_length, channels)
        # A short last word is filled up, and the results of the filling are dropped again.
        self.frames = [
            numbered(extend(frame, (0, -len(frame) % self.config.lanes), "nearest"), channels)
            for frame in self.inputs
        ]
        check_recording_output(args.output, self.recording)
        if self.config.residual:
            self._check_residual(samples)
        is_narrow = samples.ndim == 2 and samples.shape[1] < min(len(samples), self.config.window)
        if is_narrow and channels == 1:
            self.notes.append(
                "Each row is a frame, and is shorter than the window. "
                "To filter down a column, give --column; down all of them, --channels."
            )

    def accept(self, outputs: list[Beats]) -> None:
        config = self.config
        shape = config.output_width, config.signed or config.residual, config.lanes
        filling = [-len(frame) % config.lanes for frame in self.inputs]
        results = [
            unpack(beats["data"], *shape).ravel()[: -extra or None]
            for beats, extra in zip(outputs, filling, strict=True)
        ]
        self.lengths = [len(frame) for frame in results]
        self.beside = sideband_column(config, outputs)
        samples = np.concatenate(results)
        if samples.dtype == object and self.scale.dtype.kind != "f":
            samples = samples.astype(np.int64)
        self.output = self.scale.restore(samples)
        if config.residual and self.output.dtype.kind == "u":  # Even if none is negative.
            self.output = samples

    def write(self, path: Path) -> None:
        config, like = self.config, self.recording
        if config.block == "decimate" and like.sample_rate:
            like = dataclasses.replace(like, sample_rate=like.sample_rate / config.window)
        if config.residual:
            # The silence of an 8-bit WAV file is 128, so a difference is written in 16 bits.
            wav_bits = 16 if like.wav_bits == 8 else like.wav_bits
            word_bits = config.output_width if config.output_width <= MAX_WIDTH else None
            like = dataclasses.replace(like, wav_bits=wav_bits, word_bits=word_bits, signed=True)
        write_frames(path, self.output, self.lengths, like, self.beside)

    def plot(self, path: Path) -> None:
        config = self.config
        what = "median" if config.rank is None else f"rank {config.rank}"
        title = f"{self.args.input.name}: {'less its ' * config.residual}{what} of {config.window}"
        if config.channels == 1 and len(self.recording.frames) > 1 and self.output.size:
            self._plot_rows(path, title)
        else:
            self._plot_channels(path, title)

    def summary(self) -> str:
        text = describe_input(self.recording, "sample", len(self.frames))
        if self.config.channels > 1:
            text += f" of {self.config.channels:,} channels"
        text += f" gave {count_of(len(self.output), 'output')}."
        if self._outgrows_wav():
            text += " The residual needs a deeper WAV file than the input, so it plays more softly."
        return text if len(self.output) else f"{text} The window is longer than the frame."

    def _outgrows_wav(self) -> bool:
        bits = self.recording.wav_bits
        if not (bits and self.config.residual and self.args.output.suffix.lower() == ".wav"):
            return False
        low, high = extremes(self.output, [0])
        return self.output.dtype.kind != "f" and (bits == 8 or max(~low, high) >> bits - 1 > 0)

    def _check_residual(self, samples: Samples) -> None:
        low, high = extremes(samples, [self.config.cval] * (self.config.border == "constant"))
        if self.scale.dtype.kind != "f" and high - low >= 2**63:
            raise Refusal("--residual of these samples may not fit 64 bits: halve them")

    def _plot_channels(self, path: Path, title: str) -> None:
        """A panel for each channel. A residual has its own, since its level is another."""
        config, recording = self.config, self.recording
        names = (recording.channels or [recording.name])[:MOST_PLOTTED_CHANNELS]
        if len(names) < config.channels:
            title += f", the first {len(names)} of {config.channels:,} channels"
        before, after = (a.reshape(-1, config.channels) for a in (recording.values, self.output))
        positions, rows = self._output_positions(), len(names) * (1 + config.residual)
        size = (10, max(4, 1.2 * rows))
        with figure(path, rows, size=size, sharex=True, squeeze=False) as (drawing, panels):
            for channel, own in enumerate(panels.reshape(len(names), -1)):
                plot_signal(own[0], before[:, channel], color=GREY, label="input", linewidth=0.8)
                plot_signal(own[-1], after[:, channel], positions, color=BLUE, label="output")
                own[0].set_ylabel(names[channel] or f"channel {channel}")
            panels[0, 0].set_title(title)
            panels[-1, 0].set_xlabel("sample")
            lines = panels[0, 0].lines[0], panels[-1, 0].lines[-1]
            drawing.legend(handles=lines, loc="outside upper right", ncols=2)

    def _plot_rows(self, path: Path, title: str) -> None:
        before = self.recording.values.astype(float)
        after = self.output.reshape(len(before), -1).astype(float)
        low, high = finite_range(before)
        levels = {} if self.config.residual else {"vmin": low, "vmax": high}
        with figure(path, 1, 2, size=(11, 5), sharey=True) as (drawing, panels):
            for axes, rows, label in zip(panels, (before, after), ("input", "output"), strict=True):
                shown = axes.imshow(rows, aspect="auto", **levels)
                axes.set(title=label, xlabel="sample")
                axes.grid(False)
                if not levels or axes is panels[-1]:
                    drawing.colorbar(shown, ax=axes, label=self.recording.name)
            panels[0].set_ylabel("frame")
            drawing.suptitle(title)

    def _output_positions(self) -> Samples:
        """The round of inputs that each round of outputs is centred on."""
        config = self.config
        stride = config.window if config.block == "decimate" else 1
        is_full_length = config.framed and config.border != "valid" and stride == 1
        offset = 0 if is_full_length or config.block == "hold" else config.window // 2
        offset += -(config.window - 1) % config.lanes
        starts = np.cumsum([0, *map(len, self.inputs[:-1])]) // config.channels
        spans = zip(starts, np.array(self.lengths) // config.channels, strict=True)
        return np.concatenate([start + offset + stride * np.arange(n) for start, n in spans])
