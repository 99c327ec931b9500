"""The options and inputs that several topics share."""

import argparse
import dataclasses
import sys
from pathlib import Path

from ...golden.errors import Refusal, require_range
from ...golden.windows import Samples
from ..files import (
    Recording,
    add_input_options,
    is_memory,
    read_options,
    read_picture,
    read_recording,
    write_recording,
)
from ..options import value_reader
from ..parser import Parser

MAX_SAMPLES = 10_000_000
#: The weights of red, green and blue in a pixel's brightness, from ITU-R BT.601.
LUMA = (0.299, 0.587, 0.114)


def add_window(parser: Parser, default: int, help: str = "samples in the window, odd") -> None:
    """Add `--window`."""
    parser.add_argument(
        "--window",
        type=value_reader(int),
        default=default,
        metavar="N",
        help=f"{help} (default: {default})",
    )


def add_output(parser: Parser, what: str) -> None:
    """Add `-o`, which calls the answer's `save`."""
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help=f"write {what}")


def add_file_options(parser: Parser, without: str | None) -> "argparse._ArgumentGroup":
    """Add the input and its options, and `--signed` and `--width`, which `run` has from a core."""
    group = add_input_options(parser, without)
    group.add_argument(
        "--signed", action="store_true", help="bare hex or binary words are two's complement"
    )
    group.add_argument(
        "--width",
        type=value_reader(int),
        metavar="W",
        help="the bits of such a word, if the file declares none (default: its digits')",
    )
    return group


def add_signal_options(parser: Parser, *, without: str | None = None) -> None:
    """Add the input for `read_signal`. `without` makes it optional, and says what happens then."""
    add_file_options(parser, without)


def read_frames(args: argparse.Namespace, *, every_frame: bool = False) -> Recording:
    """The input, also kept as `args.recording` so that the answer can say how it was read.

    It is cut to the frame `--frame`, unless `every_frame` is set.
    """
    options = read_options(args) | ({"frame": None} if every_frame else {})
    recording = args.recording = read_recording(args.input, **options)
    return recording


def read_signal(args: argparse.Namespace) -> Recording:
    """The frame that `--frame` picks, or else the first."""
    return pick_frame(read_frames(args), args)


def pick_frame(recording: Recording, args: argparse.Namespace, index: int = 0) -> Recording:
    """One frame of the recording. If there are several and the user chose none, a note says so."""
    frames = recording.frames
    require_range("--frame", index, 0, len(frames) - 1)
    if args.frame is None and len(frames) > 1:
        note = f"{args.input} has {len(frames):,} frames: this is frame 0; --frame picks another"
        print(note, file=sys.stderr)
    return dataclasses.replace(recording, values=limited(frames[index], args.input))


def read_grey(args: argparse.Namespace) -> Samples:
    """An image, with colours turned into brightness and without transparency."""
    line_length = getattr(args, "frame_length", None)
    args.recording = read_picture(args.input, line_length, **read_options(args))
    pixels = args.recording.values
    if pixels.ndim == 3 and pixels.shape[2] in (3, 4):
        grey = pixels[..., :3] @ LUMA
        pixels = grey if pixels.dtype.kind == "f" else grey.round().astype(pixels.dtype)
    return limited(pixels[..., 0] if pixels.ndim == 3 else pixels, args.input)


def write_signal(path: Path, values: Samples, like: Recording) -> None:
    """Write a topic's result. Analysis never scales decimals to counts, as `run` does."""
    if is_memory(path) and any((part % 1).any() for part in (values, like.values)):
        raise Refusal(f"a {path.suffix} file holds whole numbers only: write .csv or .npy")
    write_recording(path, values, like)


def limited(samples: Samples, path: Path) -> Samples:
    """The samples, unless there are too many to analyse."""
    if samples.size > MAX_SAMPLES:
        raise Refusal(
            f"{path} has {samples.size:,} samples, and analysis takes {MAX_SAMPLES:,}: "
            "give a part of it"
        )
    return samples
