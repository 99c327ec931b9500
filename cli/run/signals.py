"""The input's options under `run`, and a recording as frames."""

import argparse

import numpy as np

from ...golden.configs.sideband import SidebandConfig
from ...golden.errors import require_range
from ...golden.windows import Samples
from ...tb.stimulus import Beats, Frame
from ..files import Recording, add_input_options, count_of
from ..files.recording import MAX_SAMPLES
from ..files.table import shortened
from ..options import value_reader


def add_signal_options(parser: argparse.ArgumentParser) -> "argparse._ArgumentGroup":
    """Add the input's options and `--frame-length`. Returns their group."""
    return _add_options(
        parser, "cut the input into frames of L samples (default: the whole of it, or of each row)"
    )


def add_grid_options(parser: argparse.ArgumentParser) -> "argparse._ArgumentGroup":
    """The same, for `read_picture` and `read_maps`."""
    return _add_options(parser, "the length of a line, in a memory file or another run of samples")


def _add_options(parser: argparse.ArgumentParser, length_help: str) -> "argparse._ArgumentGroup":
    group = add_input_options(parser)
    group.add_argument("--frame-length", type=value_reader(int), metavar="L", help=length_help)
    return group


def cut_into_frames(samples: Samples, length: int | None, channels: int = 1) -> list[Samples]:
    """Each row as a frame, or as frames of `length`, the last of which may be shorter.

    Several channels, on the last axis, take turns. `length` then counts whole rounds.
    """
    rows = np.atleast_2d(samples.reshape(*samples.shape[:-2], -1) if channels > 1 else samples)
    if length is None:
        return list(rows)
    require_range("--frame-length", length, 1, MAX_SAMPLES)
    length *= channels
    return [row[start : start + length] for row in rows for start in range(0, len(row), length)]


def numbered(samples: Samples, channels: int = 1) -> Frame:
    """A frame whose sideband, if the core has one, is each sample's index in its channel."""
    return Frame(samples, payloads=np.arange(len(samples), dtype=np.uint32) // channels)


def sideband_column(config: SidebandConfig, outputs: list[Beats]) -> dict[str, Samples]:
    """The column `sideband` for the frames of `numbered`, or nothing if the core has none."""
    if not config.sideband:
        return {}
    user = np.concatenate([beats["user"] for beats in outputs])
    return {"sideband": (user >> config.ports.output.user_fields["sideband"].offset).astype(int)}


def describe_input(recording: Recording, thing: str, frames: int) -> str:
    """Such as `15,000 samples of 'adc' in 1 frame`, which shows the column that was read."""
    column = "" if recording.name == Recording.name else f" of {shortened(recording.name, 40)}"
    return f"{count_of(recording.values.size, thing)}{column} in {count_of(frames, 'frame')}"
