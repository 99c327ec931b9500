"""MATLAB files up to version 7, which SciPy reads."""

import io
import math
import struct
import warnings
import zlib
from typing import BinaryIO

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from .arrays import named_arrays
from .iq import pairs
from .recording import check_count
from .source import Source, decoding
from .table import Table

_SIGNATURE = b"MATLAB 5.0 MAT"
_HEADER_BYTES = 128  # The last two tell the byte order.
_NUMBER_CLASSES = ("double", "single", "logical", "int", "uint")
#: The types in which numbers are stored, by their codes in the file.
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_COMPRESSED = 15
_DESCRIPTION_BYTES = 4096  # Ample for a variable's flags, shape and name.


def is_mat(source: Source) -> bool:
    """Version 4 has no signature, so it is told by its suffix, and from Octave's text by zeros."""
    is_version_4 = source.suffix == ".mat" and b"\0\0" in source.start[:20]
    return is_version_4 or source.start.startswith(_SIGNATURE)


def read_mat(source: Source) -> Table:
    """The variables of a MATLAB file. A row or a column vector is one frame."""
    from scipy.io import loadmat, whosmat

    path = source.path
    with decoding(path, "a MATLAB file"):
        listed = whosmat(source.stream)
    variables = {name: (place, kind) for place, (name, _, kind) in enumerate(listed)}
    sizes = {
        name: math.prod(shape) * kind.startswith(_NUMBER_CLASSES) for name, shape, kind in listed
    }

    def fetch(name: str) -> Samples:
        if not sizes[name]:
            raise Refusal(f"{name!r} in {path} is not a full array of numbers: pick another")
        check_count(path, sizes[name])
        place, kind = variables[name]
        with decoding(path, "a MATLAB file"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            array: Samples = loadmat(source.stream, variable_names=[name])[name]
            is_rounded = (array.dtype == np.complex64 and kind != "single") or "int64" in kind
            if array.dtype.kind == "c" and is_rounded and source.start.startswith(_SIGNATURE):
                array = _exact_complex(source, place, array.shape, kind)
        if kind in ("double", "single") and array.dtype.kind in "iu":
            array = _widened(source, array)
        return array.ravel() if array.ndim == 2 and 1 in array.shape else array

    return named_arrays(source, sizes, fetch, "variable")


def _widened(source: Source, array: Samples) -> Samples:
    """MATLAB stores whole doubles in the smallest type that fits, so that type means nothing.

    It must not make I and Q count as unsigned, or set the width of a packed word.
    """
    if source.options.unpack:
        return array.astype(float)
    return array.astype(np.int64) if source.options.wants_complex else array


def _exact_complex(source: Source, place: int, shape: tuple[int, ...], kind: str) -> Samples:
    """The complex variable at `place` in the file, read without SciPy.

    SciPy makes complex64 of any variable whose real part is stored in 32 bits, and complex128 of
    64-bit integers. Both round.
    """
    order = "<" if source.start[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    stream = source.stream
    stream.seek(_HEADER_BYTES)
    for _ in range(place):
        stream.seek(struct.unpack(f"{order}II", stream.read(8))[1], io.SEEK_CUR)
    code, data = _element(stream, order)
    if code == _COMPRESSED:
        most = 16 * math.prod(shape) + _DESCRIPTION_BYTES
        _, data = _element(io.BytesIO(zlib.decompressobj().decompress(data, most)), order)
    variable = io.BytesIO(data)
    _flags, _shape, _name, *parts = (_element(variable, order) for _ in range(5))
    wide = "f8" if kind == "double" else "u8" if kind == "uint64" else "i8"
    real, imag = (
        np.frombuffer(part, order + _TYPES[code]).astype(wide).reshape(shape, order="F")
        for code, part in parts
    )
    return pairs(real, imag)


def _element(stream: BinaryIO, order: str) -> tuple[int, bytes]:
    """The type code and the data of the next element. Elements are padded to 8 bytes."""
    tag = stream.read(8)
    code, size = struct.unpack(f"{order}II", tag)
    if code >> 16:  # Up to 4 bytes of data fit into the tag, and their count beside the code.
        return code & 0xFFFF, tag[4 : 4 + (code >> 16)]
    return code, stream.read(size + -size % 8)[:size]
