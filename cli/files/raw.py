"""Samples with no header, whose type the user gives, or a SigMF description beside them."""

import dataclasses
import json
import re
import tarfile
from typing import Any

import numpy as np

from ...golden.errors import Refusal
from .iq import paired_in_turn
from .recording import check_count, count_of
from .source import Source, decoding, opened
from .table import Block, Table, array_block

META, DATA = ".sigmf-meta", ".sigmf-data"

_TYPE = re.compile(
    r"(c|r?)(?:([iu])(8)(?:_?[lb]e)?|([iu](?=16|24|32|64)|f(?=16|32|64))(\d\d)_?([lb])e)"
)


def read_raw(source: Source) -> Table:
    """The whole file as samples of the type `--raw`."""
    return _samples(source, source.stream.read(), source.options.raw or "")


def is_sigmf(source: Source) -> bool:
    """Only the suffix can tell: the data may begin with any bytes."""
    return source.suffix in (META, DATA, ".sigmf")


def read_sigmf(source: Source) -> Table:
    """Either file of a recording's pair, or an archive of one recording."""
    with decoding(source.path, "SigMF"):
        meta, data = _unpacked(source) if source.suffix == ".sigmf" else _pair(source)
        description: dict[str, Any] = json.loads(meta)
        settings, captures = description["global"], description.get("captures", [])
        if settings.get("core:trailing_bytes") or any(c.get("core:header_bytes") for c in captures):
            raise Refusal(f"{source.path} has headers among its samples: save a conforming dataset")
        if len(captures) > 1:
            source.warn(f"its {len(captures)} captures are read as one frame")
        channels, rate = int(settings.get("core:num_channels", 1)), settings.get("core:sample_rate")
        table = _samples(source, data, settings["core:datatype"], channels)
        return dataclasses.replace(table, sample_rate=float(rate) if rate else None)


def _pair(source: Source) -> list[bytes]:
    contents = []
    for suffix in (META, DATA):
        with opened(source.path.with_suffix(suffix), source.options) as part:
            contents.append(part.stream.read())
    return contents


def _unpacked(source: Source) -> list[bytes]:
    contents = []
    with tarfile.open(fileobj=source.stream, mode="r:") as archive:
        for suffix in (META, DATA):
            members = [m for m in archive if m.name.endswith(suffix) and m.isreg()]
            stream = archive.extractfile(members[0]) if len(members) == 1 else None
            if stream is None or members[0].size > source.size:
                found = count_of(len(members), f"{suffix} file")
                raise Refusal(f"{source.path} holds {found}: unpack it, and give one recording")
            contents.append(stream.read())
    return contents


def _samples(source: Source, data: bytes, name: str, channels: int = 1) -> Table:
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
