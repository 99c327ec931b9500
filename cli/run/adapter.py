"""What `run` needs to know about a core."""

import argparse
import contextlib
import math
from abc import ABC, abstractmethod
from fractions import Fraction
from pathlib import Path
from typing import Any, Generic

from ...golden.errors import Refusal
from ...golden.formats import FLOAT_WIDTHS, SampleFormat
from ...golden.windows import Samples
from ...tb.stimulus import Beats, Config, Frame, unpack
from ..files import Quantised, Recording, is_memory, quantise
from ..files.floats import round_to_floats
from ..options import given_options


def config_for_model(args: argparse.Namespace, options: dict[str, Any]) -> Any:
    """A configuration with these options' results, even if the chosen engine cannot build it."""
    try:
        return args.config_type(**options)
    except Refusal:
        if "arch" not in args.config_fields:
            raise
        # Results never depend on the engine, and this one takes any window and width.
        with contextlib.suppress(Refusal):
            return args.config_type(**options | {"arch": "comparator"})
        raise


class Adapter(ABC, Generic[Config]):
    """One run of one core, from the user's file to frames and from results to files.

    The constructor reads `args.input` as `recording`, sets `config` and `frames`, and refuses an
    `args.output` that it could not write. `run` then simulates, compares with the model, and calls
    `accept`, `write`, `plot` and `summary`. The paths that it passes are drafts with the right
    suffix.
    """

    recording: Recording
    config: Config
    frames: list[Frame]
    scale: Quantised
    #: Options of this core, by their argparse names, that name files for `write_extra`.
    extra_outputs: tuple[str, ...] = ()
    #: Options that say how far apart two samples may be. Under `run` they are in the data's units.
    distances: tuple[str, ...] = ()

    def __init__(self, args: argparse.Namespace) -> None:
        self.args = args
        #: Lines for the user, printed before the simulation starts.
        self.notes: list[str] = []

    @staticmethod
    @abstractmethod
    def add_options(parser: argparse.ArgumentParser) -> None:
        """Add `input`, and the options that this core has only under `run`."""

    @staticmethod
    def before_reading(options: dict[str, Any]) -> dict[str, Any]:
        """The user's options, with stand-ins for those that bound others and follow the data."""
        return options

    def fit(self, values: Samples, **inferred: Any) -> Samples:
        """Set `scale` and `config` to suit the user's values, and return those as samples.

        The width, the sign, `--cval` and `distances` follow from the data; `inferred` gives other
        options, which count unless the user gave them. Under `--float` nothing is scaled.
        """
        options = {**inferred, **given_options(self.args)}
        if name := options.get("float"):
            self.scale = round_to_floats(values, SampleFormat(FLOAT_WIDTHS[name], float_type=name))
            if is_memory(self.args.output):
                raise Refusal(
                    "a memory file holds counts, and --float has none: write .npy or .csv"
                )
        else:
            self._quantise(values, options)
        if self.args.sim == "model":
            self.config = config_for_model(self.args, options)
        else:
            self.config = self.args.config_type(**options)
        self.notes += self.scale.notes
        return self.scale.samples

    def _quantise(self, values: Samples, options: dict[str, Any]) -> None:
        """Set `scale`, and restate `options` in its counts."""
        cval = options.get("cval")
        self.scale = quantise(values, options.get("width"), "signed" in options, cval=cval)
        options |= {"width": self.scale.width, "signed": self.scale.signed}
        if cval is not None:
            options["cval"] = self.scale.to_sample(cval)
        for name in options.keys() & self.distances:
            # Samples differ by whole counts, and by no more than their range.
            counts = math.floor(Fraction(str(options[name])) / Fraction(str(self.scale.step)))
            options[name] = min(counts, (1 << self.scale.width) - 1)

    def values_of(self, words: Samples, lanes: int = 1) -> Samples:
        """Output words in the user's units, as a row of `lanes` for each word."""
        return self.scale.restore(unpack(words, self.config.width, self.config.signed, lanes))

    @abstractmethod
    def accept(self, outputs: list[Beats]) -> None:
        """Keep the core's output for each frame."""

    @abstractmethod
    def write(self, path: Path) -> None:
        """Write the results."""

    def write_extra(self, option: str, path: Path) -> None:
        """Write one of `extra_outputs`."""
        raise NotImplementedError

    @abstractmethod
    def plot(self, path: Path) -> None:
        """Draw the input and the results."""

    @abstractmethod
    def summary(self) -> str:
        """A line or two about the results."""
