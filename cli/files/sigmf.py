"""SigMF recordings: raw samples, and a description of them in a file of its own."""

import dataclasses
import json
import tarfile
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from ...golden.errors import Refusal
from .raw import raw_samples
from .recording import count_of
from .source import Source, decoding, opened
from .table import Table

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"


def is_sigmf(source: Source) -> bool:
    """Only the suffix can tell: the data may begin with any bytes."""
    return source.suffix in (META, DATA, ARCHIVE)


def read_sigmf(source: Source) -> Table:
    """Either file of a recording's pair, or an archive of one recording."""
    content = _in_archive(source) if source.suffix == ARCHIVE else _in_folder(source)
    with decoding(source.path, "SigMF"):
        description: dict[str, Any] = json.loads(content(META, None))
        settings, captures = description["global"], description.get("captures", [])
        if any(capture.get("core:header_bytes") for capture in captures[1:]):
            raise Refusal(f"{source.path} has headers among its samples: save a conforming dataset")
        if len(captures) > 1:
            source.warn(f"its {len(captures)} captures are read as one frame")
        name = settings.get("core:dataset") if source.suffix != DATA else None
        if name and ("/" in name or "\\" in name or ":" in name):
            raise Refusal(
                f"{source.path} names the dataset {name[:60]!r}: SigMF allows only the name of a "
                "file in the same folder"
            )
        data = content(DATA, name)
        header = captures[0].get("core:header_bytes", 0) if captures else 0
        trailer = settings.get("core:trailing_bytes", 0)
        if min(header, trailer) < 0 or header + trailer > len(data):
            raise ValueError("its header and trailing bytes do not fit its dataset")
        channels, rate = int(settings.get("core:num_channels", 1)), settings.get("core:sample_rate")
        samples = data[header : len(data) - trailer]
        table = raw_samples(source, samples, settings["core:datatype"], channels)
        return dataclasses.replace(table, sample_rate=float(rate) if rate else None)


#: Gives the bytes of the recording's file that has this name, or without a name this suffix.
_Content = Callable[[str, str | None], bytes]


def _in_folder(source: Source) -> _Content:
    def content(suffix: str, name: str | None) -> bytes:
        spelt = suffix.upper() if source.path.suffix.isupper() else suffix
        path = source.path.with_name(name) if name else source.path.with_suffix(spelt)
        with opened(path, source.options) as part:
            return part.stream.read()

    return content


def _in_archive(source: Source) -> _Content:
    def is_wanted(member: tarfile.TarInfo, suffix: str, name: str | None) -> bool:
        own = PurePosixPath(member.name).name
        is_attributes = own.startswith("._")  # macOS adds such a member beside each file.
        is_named = own == name if name else own.endswith(suffix)
        return member.isreg() and is_named and not is_attributes

    def content(suffix: str, name: str | None) -> bytes:
        source.stream.seek(0)
        with tarfile.open(fileobj=source.stream, mode="r:") as archive:
            members = [member for member in archive if is_wanted(member, suffix, name)]
            stream = archive.extractfile(members[0]) if len(members) == 1 else None
            if stream is None or members[0].size > source.size:
                found = count_of(len(members), f"{name or suffix} file")
                raise Refusal(f"{source.path} holds {found}: unpack it, and give one recording")
            return stream.read()

    return content
