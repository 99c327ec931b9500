"""MATLAB files up to version 7.

SciPy lists the variables, and reads those of version 4. The numbers of later versions are read
here, since SciPy rounds complex integers to 24 bits, and crashes on a damaged type code.
"""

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
_COMPRESSED = 15  # The type code of a variable that is packed with zlib.
_FULL_CLASSES = range(6, 16)  # The class codes of numeric arrays that are not sparse.
_IS_COMPLEX = 0x800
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
    variables = {name: (place, shape, kind) for place, (name, shape, kind) in enumerate(listed)}
    sizes = {
        name: math.prod(shape) * kind.startswith(_NUMBER_CLASSES) for name, shape, kind in listed
    }

    def fetch(name: str) -> Samples:
        if not sizes[name]:
            raise Refusal(f"{name!r} in {path} is not a full array of numbers: pick another")
        check_count(path, sizes[name])
        place, shape, kind = variables[name]
        with decoding(path, "a MATLAB file"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if source.start.startswith(_SIGNATURE):
                array = _variable(source, place, shape, kind)
            else:
                array = loadmat(source.stream, variable_names=[name])[name]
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


def _variable(source: Source, place: int, shape: tuple[int, ...], kind: str) -> Samples:
    """The file's variable number `place`, whose class is `kind`, in the type that stores it."""
    order = "<" if source.start[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    stream = source.stream
    stream.seek(_HEADER_BYTES)
    for _ in range(place):
        stream.seek(struct.unpack(f"{order}II", stream.read(8))[1], io.SEEK_CUR)
    code, data = _element(stream, order)
    if code == _COMPRESSED:
        unpacker = zlib.decompressobj()
        # The largest number, a complex double, takes 16 bytes.
        unpacked = unpacker.decompress(data, 16 * math.prod(shape) + _DESCRIPTION_BYTES)
        if not unpacker.eof:
            raise ValueError("a compressed variable is cut short, or larger than its shape")
        _, data = _element(io.BytesIO(unpacked), order)
    variable = io.BytesIO(data)
    (_, flags), _shape, _name = (_element(variable, order) for _ in range(3))
    attributes = struct.unpack_from(f"{order}I", flags)[0]
    if attributes & 0xFF not in _FULL_CLASSES:
        raise Refusal(f"{source.path} holds a sparse array: save it with full()")

    def part() -> Samples:
        code, numbers = _element(variable, order)
        if code not in _TYPES:
            raise ValueError(f"its numbers have the unknown type {code}")
        return np.frombuffer(numbers, order + _TYPES[code]).reshape(shape, order="F")

    return _complex(part(), part(), kind) if attributes & _IS_COMPLEX else part()


def _complex(real: Samples, imag: Samples, kind: str) -> Samples:
    """The two parts as one array. Integers of 32 bits or more stay integers."""
    if kind.endswith(("32", "64")):
        wide = np.uint64 if kind == "uint64" else np.int64
        return pairs(real.astype(wide), imag.astype(wide))
    is_single = kind == "single" and real.itemsize == 4
    values: Samples = np.empty(real.shape, np.complex64 if is_single else np.complex128)
    values.real, values.imag = real, imag
    return values


def _element(stream: BinaryIO, order: str) -> tuple[int, bytes]:
    """The type code and the data of the next element. Elements are padded to 8 bytes."""
    tag = stream.read(8)
    code, size = struct.unpack(f"{order}II", tag)
    if code >> 16:  # Up to 4 bytes of data fit into the tag, and their count beside the code.
        return code & 0xFFFF, tag[4 : 4 + (code >> 16)]
    return code, stream.read(size + -size % 8)[:size]
