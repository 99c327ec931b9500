"""Reading a signal, an image or a map, in whatever format it comes."""

import argparse
import csv
import dataclasses
import sys
from pathlib import Path
from typing import Any

from ...golden.errors import Refusal, require_range
from ...golden.windows import Samples
from .columns import names_an_axis
from .formats import Format, format_of
from .gaps import mend
from .iq import COMPLEX_ADVICE, part_of_block
from .options import ReadOptions, read_options
from .recording import MAX_SAMPLES, Recording, count_of
from .source import Source, opened
from .table import Block, Table, column_index, find_column, list_columns


def read_input(args: argparse.Namespace, channels: int | None = None) -> Recording:
    """The recording that the options of `add_input_options` name, and `--channels` if it exists."""
    return read_recording(args.input, channels=channels, **read_options(args))


def read_recording(
    path: Path, column: str | None = None, *, channels: int | None = None, **options: Any
) -> Recording:
    """One frame or a frame in each row, of one channel or several. See `ReadOptions`.

    Several channels are as many columns, the last axis of an array, or words that take turns.
    None is one channel, for a command that has no `--channels` to suggest.
    """
    may_take_all, channels = channels is not None, channels or 1
    with opened(path, ReadOptions(column, **options)) as source:
        reading = _Reading(source)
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
        recording = reading.finish(block)
    if channels == 1:
        return dataclasses.replace(recording, values=recording.values[..., 0])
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
        reading = _Reading(source)
        is_image = reading.format.is_image
        takes_all = not are_maps if is_image else line_length is None and reading.format.is_text
        block = reading.load(reading.pick(None if takes_all else 1))
        # An array's own last axis may hold the channels, and a gap is held along the line.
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
    return dataclasses.replace(recording, values=values)


def _cut(path: Path, block: Block, length: int) -> Block:
    if block.values.size % length:
        raise Refusal(
            f"the {block.values.size:,} samples of {path} do not make whole rows of {length:,}: "
            "check --frame-length and --channels"
        )
    return block.reshaped(-1, length)


class _Reading:
    """The steps that all formats share: pick columns, load them, and mend them."""

    def __init__(self, source: Source) -> None:
        self.source, self.path, self.options = source, source.path, source.options
        self.format: Format = format_of(source)
        if self.options.radix and not self.format.is_text:
            raise Refusal(f"{self.path} is {self.format.name}, which has no words: drop --radix")
        self.table: Table = self.format.read(source)
        where = self.options.where
        self.flag = None if where is None else column_index(self.path, self.table, where, "--where")
        self.picked: list[int] = []
        self.are_iq = False

    def pick(self, count: int | None, may_take_all: bool = False) -> list[int]:
        """The positions of `count` columns or of one that may hold them all, or else of all."""
        path, table, column = self.path, self.table, self.options.column
        everything = list(range(len(table.names)))
        numeric = everything if table.numeric is None else table.numeric
        signals = everything if table.signals is None else table.signals
        if column is None:
            numeric, signals = ([i for i in some if i != self.flag] for some in (numeric, signals))
            # A column that merely rises is a channel, if the count calls for it.
            rising = [i for i in numeric if i in signals or not names_an_axis(table.names[i])]
            picked = rising if count != 1 and count in (None, len(rising)) else signals
        elif "," in column and find_column(path, table, column) is None:
            picked = [column_index(path, table, name) for name in next(csv.reader([column]))]
            if len(set(picked)) < len(picked):
                raise Refusal(f"--column {column!r} names a {table.noun} twice: name each once")
        else:
            picked = [column_index(path, table, column)]
        self.are_iq = bool(self.options.part) and count == 1 and len(picked) == 2
        if picked and (count is None or len(picked) in (1, count) or self.are_iq):
            return picked
        wanted = "one" if count in (1, None) else f"{count}, as a comma list,"
        if column is not None:
            raise Refusal(f"--column names {len(picked)} {table.noun}s of {path}: give {wanted}")
        if not picked:
            found, numeric = f"no {table.noun} of plain numbers but a time or an index", everything
        elif count == 1 and table.noun == "column":
            found = "several numeric columns"
        else:
            found = count_of(len(picked), table.noun)
        advice = f"pick {wanted} with --column, from {list_columns(table, numeric)}{table.advice}"
        if may_take_all and picked:
            take_all = f"take all with --channels {len(picked)}"
            advice = take_all if len(numeric) < (count or 1) else f"{advice}; or {take_all}"
        raise Refusal(f"{path} has {found}: {advice}")

    def load(self, picked: list[int]) -> Block:
        """The columns, as real numbers."""
        self.picked, block = picked, self.table.load(picked)
        is_complex, part = block.values.dtype.kind == "c", self.options.part
        if is_complex and not part:
            raise Refusal(f"{self.path}: {COMPLEX_ADVICE}")
        if not part or (self.format.takes_part and not self.are_iq):
            return block
        if is_complex == self.are_iq or self.format.takes_part:
            raise Refusal(
                f"--part takes one complex {self.table.noun} of {self.path}, or two real ones as "
                "I and Q: drop it, or give --column"
            )
        return part_of_block(self.source, block)

    def finish(self, block: Block) -> Recording:
        """The recording, still with its columns on the last axis."""
        table, options = self.table, self.options
        warnings = tuple(dict.fromkeys(self.source.warnings))  # A flag's radix does not matter.
        mended = mend(self.source, block, None if self.flag is None else table.load([self.flag]))
        names = [table.names[index] for index in self.picked]
        labels = [repr(n[-60:]) if n else str(i) for i, n in zip(self.picked, names, strict=True)]
        shown = " and ".join(labels) if len(labels) <= 4 else f"{labels[0]} to {labels[-1]}"
        facts = [f"{table.noun}{'s' * (len(labels) > 1)} {shown}"]
        if options.part:
            facts.append(f"part {options.part}")
        if block.radix:
            is_signed = options.signed and block.radix != 10
            facts.append(f"radix {block.radix}" + f", signed at {block.word_bits} bits" * is_signed)
        if block.skipped is not None:
            facts.append(f"{count_of(block.skipped, 'line')} skipped")
        return Recording(
            mended.values,
            names[0] if len(names) == 1 and names[0] else table.quantity,
            table.sample_rate,
            table.wav_bits,
            word_bits=options.width or block.word_bits,
            signed=options.signed,
            white=table.white,
            dropped=mended.dropped,
            summary=f"Read {self.path} as {self.format.name}: {', '.join(facts + mended.remarks)}.",
            warnings=warnings,
        )
