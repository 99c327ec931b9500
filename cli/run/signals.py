"""Reading a recording as frames, for the cores that take one-dimensional signals."""

import argparse
from pathlib import Path

import numpy as np

from ...golden.errors import require_range
from ...golden.windows import Samples
from ..files import (
    Recording,
    add_input_options,
    frame_columns,
    is_text,
    write_recording,
    write_table,
)
from ..files.recording import MAX_SAMPLES
from ..options import value_reader


def add_signal_options(parser: argparse.ArgumentParser) -> "argparse._ArgumentGroup":
    """Add the input's options and `--frame-length`. Returns their group."""
    group = add_input_options(parser)
    group.add_argument(
        "--frame-length",
        type=value_reader(int),
        metavar="L",
        help="cut the input into frames of L samples (default: the whole of it, or of each row)",
    )
    return group


def cut_into_frames(samples: Samples, length: int | None) -> list[Samples]:
    """Each row as a frame, or as frames of `length`, the last of which may be shorter."""
    rows = np.atleast_2d(samples)
    if length is None:
        return list(rows)
    require_range("--frame-length", length, 1, MAX_SAMPLES)
    return [row[start : start + length] for row in rows for start in range(0, len(row), length)]


def describe_input(recording: Recording, thing: str, frames: int) -> str:
    """Such as `15,000 samples of 'adc' in 1 frame`, which shows the column that was read."""
    column = "" if recording.name == Recording.name else f" of {recording.name[:40]!r}"
    return f"{count_of(recording.values.size, thing)}{column} in {count_of(frames, 'frame')}"


def count_of(count: int, thing: str) -> str:
    """Such as `1 frame` or `15,000 samples`."""
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def write_frames(path: Path, values: Samples, lengths: list[int], like: Recording) -> None:
    """Write the results of all frames. Text names each row's frame; an array keeps the rows."""
    if is_text(path) and len(lengths) > 1:
        write_table(path, {**frame_columns(lengths), "output": values})
    else:
        write_recording(path, values.reshape(*like.values.shape[:-1], -1), like)
