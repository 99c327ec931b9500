"""Opening an input, and telling its format from its first bytes."""

import contextlib
import io
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ...golden.errors import Refusal
from .recording import MAX_FILE_BYTES

IMAGE_FORMATS = ("png", "tiff", "netpbm", "picture")

_SIGNATURES: dict[str, tuple[bytes, ...]] = {
    "npy": (b"\x93NUMPY",),
    "wav": (b"RIFF", b"RIFX", b"RF64"),
    "png": (b"\x89PNG",),
    "tiff": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    "picture": (b"\xff\xd8\xff", b"GIF87a", b"GIF89a"),
}
_BY_SUFFIX = {
    **dict.fromkeys((".pgm", ".ppm", ".pnm"), "netpbm"),
    **dict.fromkeys((".jpg", ".jpeg", ".bmp", ".webp", ".pbm"), "picture"),
    **dict.fromkeys((".tif", ".tiff"), "tiff"),
    ".png": "png",
    ".npy": "npy",
    ".wav": "wav",
}
_ADVICE = {
    (b"PK\3\4", b"\xd0\xcf\x11\xe0"): "a workbook or an archive: save one table as CSV or .npy",
    (b"\x1f\x8b",): "compressed: unpack it first",
    (b"MATLAB 5", b"MATLAB 7", b"\x89HDF"): "a MATLAB or HDF5 file: save one array as CSV or .npy",
    (b"fLaC", b"OggS", b"ID3\3", b"ID3\4"): "compressed audio: convert it to WAV",
}


@contextlib.contextmanager
def opened(path: Path) -> Iterator[tuple[BinaryIO, str]]:
    """Yield a stream that can seek, and the name of its format. `-` is standard input."""
    with contextlib.ExitStack() as stack:
        try:
            stream = sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb"))
        except OSError as error:
            raise Refusal(f"cannot read {path}: {error.strerror}; check the name") from error
        if not stream.seekable():
            stream = io.BytesIO(stream.read(MAX_FILE_BYTES + 1))
        size = stream.seek(0, io.SEEK_END)
        if not size:
            raise Refusal(f"{path} is empty: give a file with at least one number")
        if size > MAX_FILE_BYTES:
            raise Refusal(f"{path} is larger than {MAX_FILE_BYTES >> 30} GiB: split it into parts")
        stream.seek(0)
        start = stream.read(16)
        stream.seek(0)
        yield stream, _format_of(path, start)


@contextlib.contextmanager
def decoding(path: Path, what: str) -> Iterator[None]:
    """Turn a library's failure on a damaged file, of whatever class, into a refusal."""
    try:
        yield
    except (Refusal, MemoryError, ImportError):
        raise
    except Exception as error:
        cause = re.split(r"[<\n]", str(error))[0].strip(" .:")[:160] or type(error).__name__
        raise Refusal(f"cannot read {path} as {what} ({cause}): save it again") from error


def _format_of(path: Path, start: bytes) -> str:
    for name, signatures in _SIGNATURES.items():
        if start.startswith(signatures) and start[8:12] != b"WEBP":
            return name
    for signatures, advice in _ADVICE.items():
        if start.startswith(signatures):
            raise Refusal(f"{path} is {advice}")
    return _BY_SUFFIX.get(path.suffix.lower(), "text")
