"""The table of input formats, and how each is told from the others."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ...golden.errors import Refusal
from . import (
    arrays,
    coe,
    edf,
    gowin,
    ila,
    images,
    instruments,
    matlab,
    memories,
    mif,
    modelsim,
    raw,
    readmem,
    sigmf,
    signaltap,
    text,
    vcd,
    vcd_text,
    wav,
)
from .source import Source
from .table import Table


class Format(NamedTuple):
    """`shows` says whether a file's content is of this format. If none does, `suffixes` decide."""

    name: str
    read: Callable[[Source], Table]
    shows: Callable[[Source], object]
    suffixes: tuple[str, ...] = ()
    #: Whether its numbers are written in a radix that `--radix` may override.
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


def _text(
    name: str, read: Callable[[Source], Table], shows: Callable[[Source], object], *suffixes: str
) -> Format:
    return Format(name, read, shows, suffixes, is_text=True)


def _refused(advice: str, shows: Callable[[Source], object]) -> Format:
    def refuse(source: Source) -> Table:
        raise Refusal(f"{source.path} is {advice}")

    return Format("", refuse, shows, is_text=True)


_BINARY_FORMATS = (
    Format("raw binary", raw.read_raw, lambda source: source.options.raw),
    Format("SigMF", sigmf.read_sigmf, sigmf.is_sigmf),
    Format("a NumPy array", arrays.read_npy, _starts(rb"\x93NUMPY"), (".npy",)),
    Format(
        "a NumPy archive",
        arrays.read_npz,
        _starts(rb"PK\x03\x04.{26}[^\0]{1,250}?\.npy"),
        (".npz",),
    ),
    _refused("a MATLAB 7.3 file: save it with -v7", _starts(rb"MATLAB 7\.3 MAT")),
    Format("a MATLAB file", matlab.read_mat, matlab.is_mat),
    Format("EDF or BDF", edf.read_edf, _starts(edf.EDF_HEADER), (".edf", ".bdf")),
    _text("a Vivado ILA archive", ila.read_ila_archive, ila.is_ila_archive),
    Format(
        "WAV",
        wav.read_wav,
        _starts(rb"(RIFF|RIFX|RF64)(?!....WEBP)"),
        (".wav",),
        options=("valid_bits",),
    ),
    _image("PNG", images.read_png, _starts(rb"\x89PNG"), ".png"),
    _image("TIFF", images.read_tiff, _starts(rb"II[*+]\0|MM\0[*+]"), ".tif", ".tiff", ".dng"),
    _image("Netpbm", images.read_netpbm, images.is_netpbm, ".pgm", ".ppm", ".pnm"),
    _image("JPEG", images.read_common, _starts(rb"\xff\xd8\xff"), ".jpg", ".jpeg"),
    _image("BMP", images.read_common, _starts(rb"BM.{12}[\x0c-\x7c]\0\0\0"), ".bmp"),
    _image("GIF", images.read_common, _starts(rb"GIF8[79]a")),
    _image("WebP", images.read_common, _starts(rb"RIFF....WEBP"), ".webp"),
    _refused(
        "a damaged .ila archive, or one without waveform.csv: export the capture as CSV",
        lambda source: source.suffix == ".ila" and source.start.startswith(b"PK"),
    ),
    _refused(
        "a compressed dump: convert it to VCD, as with fst2vcd",
        lambda source: source.suffix in (".fst", ".ghw", ".wlf", ".wdb", ".fsdb"),
    ),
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
    Format(
        "a VCD dump",
        vcd.read_vcd,
        _has_line(vcd_text.VCD_KEYWORD),
        (".vcd",),
        options=("clock",),
    ),
    _refused(
        "Intel HEX, whose records do not tell the width of a sample: save it as .mif, or convert "
        "it with 'objcopy -I ihex -O binary' and give --raw",
        _has_line(r"\s*:(?:[\da-f]{2}){5,}\s*$"),
    ),
    _text("Vivado ILA CSV", ila.read_ila, _has_line(ila.ILA_HEADER)),
    _text("SignalTap CSV", signaltap.read_signaltap, signaltap.is_signaltap),
    _text("Rigol CSV", instruments.read_rigol, instruments.is_rigol),
    _text("LabVIEW text", instruments.read_labview, instruments.is_labview),
    _text("sigrok CSV", instruments.read_sigrok, instruments.is_sigrok),
    _text("PhysioNet CSV", instruments.read_physionet, _has_line(instruments.PHYSIONET_HEADER)),
    _text("Xilinx COE", coe.read_coe, _has_line(coe.COE_VECTOR)),
    _text("Quartus MIF", mif.read_quartus_mif, mif.is_quartus_mif),
    _text("a Gowin or Lattice memory", gowin.read_gowin, gowin.is_gowin),
    _text("a ModelSim memory", modelsim.read_modelsim, modelsim.is_modelsim),
    _text("$readmem text", readmem.read_readmem, readmem.is_readmem, *memories.RADIX_OF_SUFFIX),
)
_ANY_TEXT = _text("text", text.read_text, lambda source: True)


def format_of(source: Source) -> Format:
    """The first format that the content shows, or else the one that the suffix names.

    Binary formats are tried first, since reading a file as text refuses a binary one.
    """
    for formats in (_BINARY_FORMATS, _TEXT_FORMATS):
        shown = (format for format in formats if format.shows(source))
        named = (format for format in formats if source.suffix in format.suffixes)
        if found := next(shown, None) or next(named, None):
            return found
    return _ANY_TEXT
