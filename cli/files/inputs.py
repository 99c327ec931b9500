"""Reading a signal, an image or a map, in whatever format it comes."""

import argparse
import dataclasses
import sys
from pathlib import Path
from typing import Any

import numpy as np

from ...golden.errors import Refusal, require_range
from ...golden.windows import Samples
from .options import ReadOptions, read_options
from .reading import Reading
from .recording import MAX_SAMPLES, Recording, count_of
from .source import opened
from .table import Block


def read_input(args: argparse.Namespace, channels: int | None = None) -> Recording:
    """The recording that the options of `add_input_options` name, and `--channels` if it exists."""
    return read_recording(args.input, channels=channels, **read_options(args))


def read_recording(
    path: Path, column: str | None = None, *, channels: int | None = None, **options: Any
) -> Recording:
    """One frame or a frame in each row, of one channel or several. See `ReadOptions`.

    Several channels may be that many columns, the last axis of an array, or words that take turns.
    `channels` is None for a command that has no `--channels`: one channel is read, and no message
    suggests that option. Under `iq`, the two channels of the result are I and Q.
    """
    may_take_all, channels = channels is not None, channels or 1
    with opened(path, ReadOptions(column, **options)) as source:
        reading = Reading(source)
        block = reading.load(reading.pick(channels, may_take_all))
        shape = block.values.shape
        if shape[-1] != channels:
            is_array = len(shape) > 2 and shape[-2] == channels
            if not (is_array or reading.table.is_flat):
                found = f"shape {shape[:-1]}" if len(shape) > 2 else "one channel"
                raise Refusal(
                    f"{path} has {found}: --channels {channels} takes {channels} columns, "
                    f"or an array whose last axis is {channels}"
                )
            block = block.reshaped(*shape[:-1]) if is_array else _cut(path, block, channels)
        if block.values.ndim > 3:
            raise Refusal(
                f"{path} has shape {shape[:-1]}: reshape it to one frame, or to a frame in each row"
            )
        if block.values.ndim == 3 and reading.flag is None:  # Other frames' gaps do not matter.
            recording = reading.finish(reading.one_frame(block, is_stack=True))
        else:
            recording = _frame_of_mended(reading, reading.finish(block))
    if channels == 1:
        return _with_values(recording, recording.values[..., 0])
    names = [reading.table.names[index] for index in reading.picked]
    return dataclasses.replace(
        recording, channels=tuple(names if len(names) == channels else [""] * channels)
    )


def read_picture(
    path: Path, line_length: int | None = None, channels: int = 1, **options: Any
) -> Recording:
    """Rows by columns, or rows by columns by channels.

    A plain run of samples is cut into lines of `line_length` pixels of `channels` samples.
    """
    return _read_grid(path, line_length, channels, options, are_maps=False)


def read_maps(path: Path, line_length: int | None = None, **options: Any) -> Recording:
    """Rows by columns, or maps by rows by columns. `line_length` is as for `read_picture`."""
    return _read_grid(path, line_length, 1, options, are_maps=True)


def read_image(path: Path) -> Samples:
    """The pixels of `read_picture`."""
    return read_picture(path).values


def print_warnings(recording: Recording) -> None:
    """Tell the user what was doubtful about the input."""
    for warning in recording.warnings:
        print(f"rankcore: warning: {warning}", file=sys.stderr, flush=True)


def _read_grid(
    path: Path, line_length: int | None, channels: int, options: dict[str, Any], *, are_maps: bool
) -> Recording:
    if line_length is not None:
        require_range("--frame-length", line_length, 1, MAX_SAMPLES)
    with opened(path, ReadOptions(**options)) as source:
        reading = Reading(source)
        is_image = reading.format.is_image
        takes_all = not are_maps if is_image else line_length is None and reading.format.is_text
        block = reading.load(reading.pick(None if takes_all else 1))
        shape = block.values.shape
        is_colour_picture = len(shape) == 4 and shape[2] == channels > 1
        block = reading.one_frame(block, is_stack=len(shape) > 3 and not is_colour_picture)
        # A picture's third axis holds its channels. They take the place of the single column, so
        # that `--gaps hold` repeats the pixel to the left and not the channel before.
        has_channels = block.values.shape[3:] == (1,) and not are_maps
        recording = reading.finish(
            block.reshaped(*block.values.shape[:3]) if has_channels else block
        )
    values = recording.values
    values = values[..., 0] if values.shape[-1] == 1 and not has_channels else values
    if values.ndim == 1:
        if line_length is None:
            raise Refusal(
                f"{path} is not an image but a run of {count_of(len(values), 'sample')}: "
                "give the length of its lines with --frame-length"
            )
        values = _cut(path, Block(values), line_length * channels).values
        values = values.reshape(len(values), -1, channels) if channels > 1 else values
    elif line_length not in (None, length := values.shape[-1 if are_maps else 1]):
        raise Refusal(f"the lines of {path} are {length:,} long: drop --frame-length")
    if values.ndim > 3:
        deeper = "maps by rows by columns" if are_maps else "rows by columns by channels"
        raise Refusal(f"{path} has shape {values.shape}: give rows by columns, or {deeper}")
    return _with_values(recording, values)


def _frame_of_mended(reading: Reading, recording: Recording) -> Recording:
    """Apply `--frame`. A single run of samples counts as frames of `--frame-length`, if given."""
    values, index, length = recording.values, reading.options.frame, reading.options.frame_length
    if index is not None and length is not None and values.ndim == 2:
        require_range("--frame-length", length, 1, MAX_SAMPLES)
        require_range("--frame", index, 0, (len(values) - 1) // length)
        return dataclasses.replace(recording, values=values[index * length :][:length])
    frame = reading.one_frame(Block(values), is_stack=values.ndim == 3)
    return dataclasses.replace(recording, values=frame.values)


def _with_values(recording: Recording, values: Samples) -> Recording:
    """The recording with these values. Pairs of I and Q become two channels, on a new last axis."""
    if values.dtype.names:
        both = np.stack([values["real"], values["imag"]], axis=-1)
        return dataclasses.replace(recording, values=both, channels=("i", "q"))
    return dataclasses.replace(recording, values=values)


def _cut(path: Path, block: Block, length: int) -> Block:
    if block.values.size % length:
        raise Refusal(
            f"the {block.values.size:,} samples of {path} do not make whole rows of {length:,}: "
            "check --frame-length and --channels"
        )
    return block.reshaped(-1, length)
