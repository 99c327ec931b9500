"""Samples with no header in a type such as `i16le`."""

import re

import numpy as np

from ...golden.errors import Refusal
from .iq import paired_in_turn
from .recording import check_count, count_of
from .source import Source
from .table import Block, Table, array_block

_TYPE = re.compile(
    r"(c|r?)(?:([iu])(8)(?:_?[lb]e)?|([iu](?=16|24|32|64)|f(?=16|32|64))(\d\d)_?([lb])e)"
)


def read_raw(source: Source) -> Table:
    """The whole file as samples of the type `--raw`."""
    return raw_samples(source, source.stream.read(), source.options.raw or "")


def raw_samples(source: Source, data: bytes, name: str, channels: int = 1) -> Table:
    """The bytes as samples of the type `name`, in which the channels take turns."""
    path, found = source.path, _TYPE.fullmatch(name.lower())
    if not found:
        raise Refusal(
            f"{name[:40]!r} is not a sample type: give u8 or i8, or u, i or f with the bits and "
            "le or be, as in i16le; a leading c is I and Q"
        )
    is_complex, kind, size = found[1] == "c", found[2] or found[4], int(found[3] or found[5]) // 8
    step = size * (1 + is_complex) * channels
    if channels < 1 or len(data) % step:
        raise Refusal(
            f"{path} has {count_of(len(data), 'byte')} of data, which is no whole number of "
            f"{name} samples of {step} bytes: check the type, and that the file is whole"
        )
    check_count(path, len(data) // step * channels)
    order = ">" if found[6] == "b" else "<"
    if size == 3:  # Padded at the low end, so that a shift extends the sign.
        padding = (0, 1) if order == ">" else (1, 0)
        padded = np.pad(np.frombuffer(data, np.uint8).reshape(-1, 3), ((0, 0), padding))
        values = (padded.view(f"{order}{kind}4") >> 8).astype(np.int32)
    else:
        values = np.frombuffer(data, f"{order}{kind}{size}")

    def load(picked: list[int]) -> Block:
        if is_complex:  # Gaps are found later, in the part that is taken.
            samples = paired_in_turn(source, Block(values.reshape(-1, 1)))
            return samples.reshaped(-1, channels).columns(picked)
        return array_block(source, values.reshape(-1, channels)[:, picked])

    return Table([""] * channels, load, noun="channel", is_flat=channels == 1, stored_bits=8 * size)
