"""The table of input formats, and how each is told from the others."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ...golden.errors import Refusal
from . import arrays, captures, images, memories, raw, text, wav
from .source import Source
from .table import Table


class Format(NamedTuple):
    """`shows` says whether a file's content is of this format. If none does, `suffixes` decide."""

    name: str
    read: Callable[[Source], Table]
    shows: Callable[[Source], object]
    suffixes: tuple[str, ...] = ()
    is_text: bool = False
    is_image: bool = False
    #: The fields of `ReadOptions` that only this format heeds.
    options: tuple[str, ...] = ()


def _starts(pattern: bytes) -> Callable[[Source], object]:
    return lambda source: re.match(pattern, source.start, re.DOTALL)


def _has_line(pattern: str) -> Callable[[Source], object]:
    return lambda source: source.text.find(pattern)


def _image(
    name: str, read: Callable[[Source], Table], shows: Callable[[Source], object], *suffixes: str
) -> Format:
    return Format(name, read, shows, suffixes, is_image=True)


def _refused(advice: str, shows: Callable[[Source], object]) -> Format:
    def refuse(source: Source) -> Table:
        raise Refusal(f"{source.path} is {advice}")

    return Format("", refuse, shows, is_text=True)


_BINARY_FORMATS = (
    Format("raw binary", raw.read_raw, lambda source: source.options.raw),
    Format("SigMF", raw.read_sigmf, raw.is_sigmf),
    Format("a NumPy array", arrays.read_npy, _starts(rb"\x93NUMPY"), (".npy",)),
    Format(
        "a NumPy archive",
        arrays.read_npz,
        _starts(rb"PK\x03\x04.{26}[^\0]{1,250}?\.npy"),
        (".npz",),
    ),
    _refused("a MATLAB 7.3 file: save it with -v7", _starts(rb"MATLAB 7\.3 MAT")),
    Format("a MATLAB file", arrays.read_mat, arrays.is_mat),
    Format(
        "WAV",
        wav.read_wav,
        _starts(rb"(RIFF|RIFX|RF64)(?!....WEBP)"),
        (".wav",),
        options=("valid_bits",),
    ),
    _image("PNG", images.read_png, _starts(rb"\x89PNG"), ".png"),
    _image("TIFF", images.read_tiff, _starts(rb"II[*+]\0|MM\0[*+]"), ".tif", ".tiff"),
    _image("Netpbm", images.read_netpbm, images.is_netpbm, ".pgm", ".ppm", ".pnm"),
    _image("JPEG", images.read_common, _starts(rb"\xff\xd8\xff"), ".jpg", ".jpeg"),
    _image("BMP", images.read_common, _starts(rb"BM.{12}[\x0c-\x7c]\0\0\0"), ".bmp"),
    _image("GIF", images.read_common, _starts(rb"GIF8[79]a")),
    _image("WebP", images.read_common, _starts(rb"RIFF....WEBP"), ".webp"),
    _refused(
        "a workbook or an archive: save one table as CSV or .npy",
        _starts(rb"PK\x03\x04|\xd0\xcf\x11\xe0"),
    ),
    _refused("compressed: unpack it first", _starts(rb"\x1f\x8b")),
    _refused("an HDF5 file: save one array as CSV or .npy", _starts(rb"\x89HDF")),
    _refused("compressed audio: convert it to WAV", _starts(rb"fLaC|OggS|ID3[\x03\x04]")),
    _image("PBM", images.read_common, lambda source: False, ".pbm"),
)
_TEXT_FORMATS = (
    _refused(
        "Intel HEX, whose records do not tell the width of a sample: save it as .mif, or convert "
        "it with 'objcopy -I ihex -O binary' and give --raw",
        _has_line(r"\s*:(?:[\da-f]{2}){5,}\s*$"),
    ),
    Format("Vivado ILA CSV", captures.read_ila, _has_line(captures.ILA_HEADER), is_text=True),
    Format("SignalTap CSV", captures.read_signaltap, captures.is_signaltap, is_text=True),
    Format("Rigol CSV", captures.read_rigol, captures.is_rigol, is_text=True),
    Format("LabVIEW text", captures.read_labview, captures.is_labview, is_text=True),
    Format("Xilinx COE", memories.read_coe, _has_line(memories.COE_VECTOR), is_text=True),
    Format("Quartus MIF", memories.read_quartus_mif, memories.is_quartus_mif, is_text=True),
    Format(
        "$readmem text",
        memories.read_readmem,
        memories.is_readmem,
        tuple(memories.RADIX_OF_SUFFIX),
        is_text=True,
    ),
)
_ANY_TEXT = Format("text", text.read_text, lambda source: True, is_text=True)


def format_of(source: Source) -> Format:
    """The first format that the content shows, or else the one that the suffix names."""
    for formats in (_BINARY_FORMATS, _TEXT_FORMATS):
        shown = (format for format in formats if format.shows(source))
        named = (format for format in formats if source.suffix in format.suffixes)
        if found := next(shown, None) or next(named, None):
            return found
    return _ANY_TEXT
