"""What `run` does alike for both detectors."""

import argparse
import dataclasses
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from ...golden.cfar import Detector
from ...golden.cfar_rates import Floats
from ...golden.errors import Refusal
from ...golden.iq import MAX_IQ_WIDTH
from ...golden.windows import Samples
from ...tb.stimulus import Beats, unpack
from ..files import count_of, is_text, write_table
from ..files.quantise import Quantised, Step, quantise
from ..options import given_options
from .adapter import Adapter

MAX_MARKS = 20_000
MAX_IMAGE_SIDE = 1000


class DetectorRun(Adapter[Detector]):
    """A run whose result is the table `columns`, which has the column `detect`."""

    columns: dict[str, Samples]

    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__(args)
        if not is_text(args.output) and args.output.suffix.lower() != ".npy":
            raise Refusal(f"{args.output} cannot hold a table of detections: write .csv or .npy")

    def fit(self, values: Samples, **inferred: Any) -> Samples:
        """Also sets `cells`: what the detector tests, in the file's own units."""
        if values.dtype.kind == "c":
            return self._fit_iq(values, inferred)
        samples, self.cells = super().fit(values, **inferred), values
        #: One count, in the file's own units.
        self.unit = float(str(self.scale.step))
        if self.is_log and self.unit != 1:
            self._restate_offset()
        if self.config.signed and not self.is_log and samples.min() < 0:
            self.notes.append(
                "Some cells are negative, which no power or magnitude is: "
                "for decibels, add --detector log."
            )
        return samples

    def samples_read(self) -> Samples:
        """The recording's values. Under `--iq`, each pair of I and Q is one complex number."""
        values = self.recording.values
        return as_complex(values) if "iq" in self.args else values

    def _fit_iq(self, values: Samples, inferred: dict[str, Any]) -> Samples:
        options = {**inferred, **given_options(self.args)}
        samples, parts = quantise_iq(values, options.get("width"))
        self.config = config = self.args.config_type(**options | {"width": parts.width})
        self.notes += parts.notes
        # A magnitude has the unit of I and Q, and a power its square. A logarithm stays in counts.
        power = {"linear": 1, "square": 2, "log": 0}[config.detector]
        step = Step(parts.step.decimals * power, parts.step.digit**power)
        kind = np.dtype(np.uint64 if step == Step() else np.float64)
        self.scale = Quantised(config.law.cells(samples), config.cell_width, False, step, kind, [])
        self.unit, self.cells = float(str(step)), self.scale.restore(self.scale.samples)
        return samples

    def _cells_of(self, words: Samples) -> Samples:
        """Output words in the user's units."""
        return self.scale.restore(unpack(words, self.config.cell_width, self.config.signed))[:, 0]

    def warn_if_wrapped(self, window: int, shortest: int, circle: str) -> None:
        """Under `--edge wrap`, warn if the shortest `circle`, a frame or a line, is too short."""
        if shortest >= window:
            return
        rate = self.config.rate
        wanted = "that of a whole window" if rate is None else f"--pfa {rate:g}"
        warning = (
            f"a {circle} of {count_of(shortest, 'cell')} is shorter than the window of {window:,}, "
            f"which --edge wrap then lays over itself, so the false-alarm rate can be far from "
            f"{wanted}: lower --train or --guard, or give longer {circle}s"
        )
        warnings = (*self.recording.warnings, warning)
        self.recording = dataclasses.replace(self.recording, warnings=warnings)

    @property
    def is_log(self) -> bool:
        return self.config.detector == "log"

    @property
    def title(self) -> str:
        config = self.config
        window = f"{config.method}, train {config.train}, guard {config.guard}"
        return f"{self.args.input.name}: {window}" + f", k {config.rank}" * config.ranked

    @property
    def detections(self) -> str:
        """Such as `3 detections`."""
        return count_of(int(self.columns["detect"].sum()), "detection")

    def tabulate(self, outputs: list[Beats], user: Beats, places: dict[str, Samples]) -> None:
        """Set `columns`: each output's place, its cell, and the verdict in its `user` fields."""
        cells = np.concatenate([beats["data"] for beats in outputs])
        columns = places | {"value": self._cells_of(cells)}
        if not self.config.no_noise:
            columns["noise"] = self._cells_of(user["noise"])
        columns["detect"] = user["detect"].astype(bool)
        rows = columns["detect"] if self.config.list else slice(None)
        self.columns = {name: column[rows] for name, column in columns.items()}

    def write(self, path: Path) -> None:
        write_table(path, self.columns)

    def summarise(self, frame: str, tested: int) -> str:
        """The summary, in which a frame is called `frame`."""
        factor, cells = self.config.factor.value, count_of(self.cells.size, "cell")
        rule = f"plus {factor * self.unit:g}" if self.is_log else f"times {factor:g}"
        text = (
            f"{self.detections} in {count_of(len(self.frames), frame)}: {tested:,} of {cells} "
            f"were tested against the noise {rule}."
        )
        return text if tested else f"{text} The window is longer than the {frame}."

    def marked(self) -> Samples:
        """The rows to mark in a plot: the detections, thinned evenly if they would fill it."""
        found = np.flatnonzero(self.columns["detect"])
        return found[:: len(found) // MAX_MARKS + 1]

    def _restate_offset(self) -> None:
        """Decimals were scaled to counts, and the user's offset is in the file's own units."""
        unit, config = Decimal(str(self.scale.step)), self.config
        scale, decibels = config.scale, config.db_per_count
        self.config = dataclasses.replace(
            config,
            scale=None if scale is None else float(Decimal(str(scale)) / unit),
            db_per_count=None if decibels is None else float(Decimal(str(decibels)) * unit),
        )


def as_complex(pairs: Samples) -> Samples:
    """Complex numbers from a last axis of I and Q."""
    values: Samples = pairs[..., 0] + 1j * pairs[..., 1]
    return values


def quantise_iq(values: Samples, width: int | None) -> tuple[Samples, Quantised]:
    """Complex values as whole I and Q of `width` bits or as few as hold them, and their scale."""
    parts = np.stack([values.real, values.imag])
    scale = quantise(parts, width, signed=True)
    if width is None and scale.width > MAX_IQ_WIDTH:
        if scale.step == Step():
            raise Refusal(
                f"I and Q take {scale.width} bits, and --iq takes up to {MAX_IQ_WIDTH}: "
                "scale them down"
            )
        scale = quantise(parts, MAX_IQ_WIDTH, signed=True)
    return scale.samples[0] + 1j * scale.samples[1], scale


def shrunk(image: Floats) -> Floats:
    """An image that is small enough to draw. It is shrunk by maxima, so that no target is lost."""
    for axis, side in enumerate(image.shape):
        image = np.fmax.reduceat(image, range(0, side, side // MAX_IMAGE_SIDE + 1), axis=axis)
    return image
