"""`rankcore run median2d`."""

import argparse
import dataclasses
from pathlib import Path

import numpy as np

from ...golden.configs.median2d import (
    HEIGHT_BITS,
    MAX_CHANNELS,
    MAX_LINE_WIDTH,
    Median2dConfig,
)
from ...golden.errors import Refusal
from ...golden.median2d import each_plane
from ...golden.windows import Samples, extend
from ...host.plots import figure, finite_range
from ...tb.stimulus import Beats, Frame
from ..files import check_image_output, count_of, read_options, read_picture, write_image
from .adapter import Adapter
from .signals import add_grid_options


class Median2dRun(Adapter[Median2dConfig]):
    """An image through the image filter."""

    distances = ("defects",)

    @staticmethod
    def add_options(parser: argparse.ArgumentParser) -> None:
        add_grid_options(parser)

    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__(args)
        self.recording = read_picture(
            args.input, args.frame_length, getattr(args, "channels", 1), **read_options(args)
        )
        self.image = self.recording.values
        pixels = np.atleast_3d(self.image)
        rows, columns, channels = pixels.shape
        limits = {
            "rows": (1 << HEIGHT_BITS) - 1,
            "columns": MAX_LINE_WIDTH,
            "channels": MAX_CHANNELS,
        }
        for (what, limit), count in zip(limits.items(), pixels.shape, strict=True):
            if count > limit:
                raise Refusal(
                    f"{args.input} has {count:,} {what}, and the limit is {limit:,}: "
                    "split it, or check that its axes are rows, columns, channels"
                )
        if "bayer" in args and (rows % 2 or columns % 2):
            raise Refusal(
                f"--bayer needs an even height and width, and {args.input} has "
                f"{count_of(rows, 'row')} of {count_of(columns, 'pixel')}: crop it, or drop --bayer"
            )
        samples = self.fit(pixels, line_width=columns, channels=channels)
        if self.config.channels != channels:
            raise Refusal(
                f"--channels {self.config.channels} does not match {args.input}, "
                f"which has {channels}: drop --channels"
            )
        if self.config.line_width < columns:
            raise Refusal(
                f"--line-width {self.config.line_width} is less than the {columns} columns of "
                f"{args.input}: raise it, or drop it"
            )
        lost = [2 * reach * (self.config.border == "valid") for reach in self.config.reach]
        self.kept = max(rows - lost[0], 0), max(columns - lost[1], 0)
        check_image_output(args.output, self.image[: self.kept[0], : self.kept[1]])
        self.frames = [Frame(self._in_whole_words(samples))]

    def accept(self, outputs: list[Beats]) -> None:
        config, (rows, columns) = self.config, self.kept
        values = self.values_of(outputs[0]["data"], config.lanes)
        filled = values.size // max(rows * config.channels, 1) if rows else columns
        result = values.reshape(rows, filled, config.channels)[:, :columns]
        self.output = result.reshape(rows, columns, *self.image.shape[2:])
        if config.border == "pass" and filled > columns:
            # The core saw the line's end further right, and filtered these.
            margin = slice(max(columns - config.reach[1], 0), None)
            self.output[:, margin] = self.scale.restore(self.scale.samples[:, margin]).reshape(
                self.image[:, margin].shape
            )

    def write(self, path: Path) -> None:
        write_image(path, self.output, self.recording)

    def plot(self, path: Path) -> None:
        config, (rows, columns) = self.config, self.image.shape[:2]
        low, high = finite_range(self.image)
        height = float(np.clip(5.3 * rows / columns, 1.5, 8)) + 0.8
        with figure(path, 1, 2, size=(11, height)) as (drawing, panels):
            for axes, image, label in zip(
                panels, (self.image, self.output), ("input", "output"), strict=True
            ):
                if image.size:
                    axes.imshow(_viewable(image, low, high), cmap="gray", vmin=0, vmax=1)
                axes.set_title(label)
                axes.set_axis_off()
            what = "median" if config.rank is None else f"rank {config.rank}"
            window = "x".join(map(str, config.sides))
            shape = "separable" if config.separable else config.shape
            what += "" if config.defects is None else ", for defective pixels only,"
            drawing.suptitle(f"{self.args.input.name}: {what} of a {window} {shape} window")

    def summary(self) -> str:
        rows, columns = self.image.shape[:2]
        text = f"{count_of(rows, 'row')} of {count_of(columns, 'pixel')}"
        text += f" in {count_of(self.config.channels, 'channel')}"
        if not self.output.size:
            return f"{text} gave no output. The window is larger than the image."
        if self.output.shape != self.image.shape:
            return f"{text} gave {count_of(self.kept[0], 'row')} of {self.kept[1]:,}."
        before = self.scale.restore(self.scale.samples).reshape(self.image.shape)
        changed = (self.output != before) & ~(np.isnan(self.output) & np.isnan(before))
        if self.config.defects is not None:
            return f"{text}; {count_of(int(changed.sum()), 'defective sample')} changed."
        return f"{text}; {changed.mean():.1%} of the samples changed."

    def _in_whole_words(self, samples: Samples) -> Samples:
        """Widen the lines with their own border, so that the real pixels' results do not change."""
        config, columns = self.config, samples.shape[1]
        if not columns % config.pixels:
            return samples
        border = "nearest" if config.border in ("pass", "valid") else config.border
        needed = config.reach[1] if border in ("reflect", "mirror") else 0
        added = needed + -(columns + needed) % config.pixels
        self.notes.append(
            f"Lines are extended from {columns} to {columns + added} pixels to fill whole words, "
            "and the result is cut back."
        )
        if config.line_words * config.pixels < columns + added:
            self.config = dataclasses.replace(config, line_width=columns + added)

        cval = config.sample_format.sample_of(config.cval)

        def widened(plane: Samples) -> Samples:
            return extend(plane, ((0, 0), (0, added // config.stride), (0, 0)), border, cval)

        return each_plane(widened, samples) if config.bayer else widened(samples)


def _viewable(image: Samples, low: float, high: float) -> Samples:
    """Grey or RGB from 0 to 1. Channels beyond those, such as alpha, are left out."""
    layers = np.atleast_3d(image)
    shown = layers[..., :3] if layers.shape[2] in (3, 4) else layers[..., 0]
    return np.clip((shown.astype(np.float32) - low) / (high - low or 1), 0, 1)
