"""Reading a recording in whatever format it comes."""

import argparse
from pathlib import Path

from ...golden.errors import Refusal
from .images import decode_image
from .npy import read_npy
from .recording import Recording, channel_index
from .source import opened
from .text import read_text
from .wav import read_wav


def add_input_options(
    parser: argparse.ArgumentParser, without: str | None = None
) -> "argparse._ArgumentGroup":
    """Add the input file and the options that `read_input` needs. Returns their group.

    `without` makes the file optional, and says what happens then.
    """
    group = parser.add_argument_group("input")
    group.add_argument(
        "input",
        type=Path,
        nargs="?" if without else None,
        metavar="INPUT",
        help="text, .npy, WAV or an image" + (f"; without one, {without}" if without else ""),
    )
    group.add_argument(
        "--column",
        metavar="NAME|INDEX",
        help="the column or channel, counted from 0 (default: the one that is not a time)",
    )
    group.add_argument(
        "--decimal",
        choices=("point", "comma"),
        metavar="point|comma",
        help="the decimal mark of a text file (default: what the file shows)",
    )
    return group


def read_input(args: argparse.Namespace) -> Recording:
    """The recording that the options of `add_input_options` name."""
    return read_recording(args.input, args.column, args.decimal)


def read_recording(path: Path, column: str | None = None, decimal: str | None = None) -> Recording:
    """Read text, `.npy` or WAV, or one channel of an image, whose rows are then the frames."""
    with opened(path) as (stream, kind):
        if kind == "text":
            return read_text(path, stream, column, decimal)
        if kind == "npy":
            return read_npy(path, stream, column)
        if kind == "wav":
            return read_wav(path, stream, column)
        pixels = decode_image(path, stream, kind)
    channels = pixels.reshape(*pixels.shape[:2], -1)
    count = channels.shape[2]
    if column is None and count > 1:
        raise Refusal(f"{path} has {count} channels: pick one with --column 0 to {count - 1}")
    names = ["red", "green", "blue", "alpha"][:count] if count in (3, 4) else [""] * count
    return Recording(channels[..., channel_index(path, column or "0", names)], "level")
