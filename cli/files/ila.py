"""Captures of Vivado's logic analyser: the CSV export, and the `.ila` archive that holds one."""

import io
import zipfile

from ...golden.errors import Refusal
from .exports import find_header, layout_of, load_probe
from .layout import cells_of
from .source import Source, decoding
from .table import Block, Table, bus_width, side_by_side

ILA_HEADER = r"(?=.*\bSample in (?:Buffer|Window)\b)[^,;\t|]*([,;\t|])"
WAVEFORM = "waveform.csv"
#: The table is unpacked into memory, so a small archive must not grow without bound.
MAX_WAVEFORM_BYTES = 256 << 20

_ILA_OWN = ("sample in buffer", "sample in window", "trigger")
_ILA_RADIXES = {"HEX": 16, "OCTAL": 8, "BINARY": 2, "UNSIGNED": 10, "SIGNED": 10}


def read_ila(source: Source) -> Table:
    """Vivado's export: two counters, the trigger and the probes, and perhaps a row of radixes."""
    delimiter, names, below = find_header(source, ILA_HEADER)
    second = cells_of(below[0].text.upper(), delimiter) if below else []
    radixes = [""] * len(names)
    if any(cell.startswith(("RADIX", "UNSIGNED")) for cell in second):
        radixes, below = [cell.split("-")[-1].strip() for cell in second] + radixes, below[1:]
    layout = layout_of(source, delimiter, names, below)
    probes = [i for i, name in enumerate(names) if name and name.lower() not in _ILA_OWN]

    def load_one(index: int) -> Block:
        radix = _ILA_RADIXES.get(radixes[index]) if index in probes else 10
        if radixes[index] and not radix and not source.options.radix:
            raise Refusal(
                f"{names[index]!r} in {source.path} has the radix {radixes[index][:20]}: "
                "export it as hex or decimal, or give --radix"
            )
        return load_probe(source, layout, index, radix, bus_width(names[index]))

    def load(picked: list[int]) -> Block:
        return side_by_side(source.path, list(map(load_one, picked)))

    return Table(names, load, probes, probes)


def is_ila_archive(source: Source) -> bool:
    """Whether it is a zip file with Vivado's table in it."""
    if not source.start.startswith(b"PK\x03\x04"):
        return False
    try:
        return WAVEFORM in zipfile.ZipFile(source.stream).namelist()
    except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError):
        return False
    finally:
        source.stream.seek(0)


def read_ila_archive(source: Source) -> Table:
    """The table in an `.ila` file."""
    path = source.path
    with decoding(path, "a Vivado .ila archive"), zipfile.ZipFile(source.stream) as archive:
        if archive.getinfo(WAVEFORM).file_size > MAX_WAVEFORM_BYTES:
            raise Refusal(
                f"{WAVEFORM} in {path} is larger than {MAX_WAVEFORM_BYTES >> 20} MiB: "
                "export the capture as CSV"
            )
        with archive.open(WAVEFORM) as member:
            source.stream = io.BytesIO(member.read(MAX_WAVEFORM_BYTES))
    if not source.text.find(ILA_HEADER):
        raise Refusal(f"{WAVEFORM} in {path} has no header of an ILA: export the capture as CSV")
    return read_ila(source)
