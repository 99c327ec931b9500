"""What SciPy does not write: classes that are stored in a smaller type, and complex integers."""

import struct
import zlib

import numpy as np
import pytest

from rankcore.cli.files import read_recording

CLASSES = {"double": 6, "uint8": 9, "int32": 12, "int64": 14}
TYPES = {"i1": 1, "u1": 2, "i4": 5, "u4": 6, "f8": 9, "i8": 12}


def mat(variables, order="<", compressed=False):
    """A version 5 file. Each variable is its class, and the type and the rows of each part."""

    def element(kind, values):
        data = np.array(values, order + kind).tobytes("F")
        if len(data) <= 4:
            return struct.pack(f"{order}I", len(data) << 16 | TYPES[kind]) + data.ljust(4, b"\0")
        return struct.pack(f"{order}II", TYPES[kind], len(data)) + data + bytes(-len(data) % 8)

    content = b"MATLAB 5.0 MAT-file".ljust(124) + struct.pack(f"{order}HH", 0x100, 0x4D49)
    for name, (kind, *parts) in variables.items():
        body = element("u4", [CLASSES[kind] | 0x800 * (len(parts) - 1), 0])
        body += element("i4", np.shape(parts[0][1])) + element("i1", list(name.encode()))
        body += b"".join(element(*part) for part in parts)
        body = struct.pack(f"{order}II", 14, len(body)) + body
        packed = zlib.compress(body)
        content += struct.pack(f"{order}II", 15, len(packed)) + packed if compressed else body
    return content


@pytest.mark.parametrize(("kind", "expected"), [("double", [100, 1]), ("uint8", [29284, 32513])])
def test_only_the_class_makes_i_and_q_unsigned(save, kind, expected):
    path = save("a.mat", mat({"i": (kind, ("u1", [[6, 0]])), "q": (kind, ("u1", [[8, 1]]))}))
    recording = read_recording(path, part="power")
    assert (recording.values.tolist(), bool(recording.warnings)) == (expected, kind == "uint8")


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("kind", "stored", "large"),
    [("int32", "i4", 2**24 + 1), ("double", "i4", 2**31 - 1), ("int64", "i8", 2**60 + 1)],
)
def test_complex_integers_are_exact(load, compressed, order, kind, stored, large):
    real, imag = [[large, 2], [3, -large]], [[-1, 5], [6, 7]]
    variables = {"fs": ("double", ("u1", [[8]])), "signal": (kind, (stored, real), ("i1", imag))}
    content = mat(variables, order, compressed)
    assert load("a.mat", content, part="real") == real
    assert load("a.mat", content, iq=True, frame=1) == [[3, 6], [-large, 7]]
