import io
import struct
import zlib

import numpy as np
import pytest
from scipy.io import loadmat, savemat
from scipy.sparse import csc_matrix

from rankcore.cli.files import read_recording
from rankcore.golden.errors import Refusal

CLASSES = {"double": 6, "uint8": 9, "int32": 12, "int64": 14}
TYPES = {"i1": 1, "u1": 2, "i4": 5, "u4": 6, "f8": 9, "i8": 12}


def mat(variables, order="<", compressed=False):
    """A version 5 file, with what SciPy does not write: narrow storage and complex integers.

    Each variable is its class, and then the stored type and the rows of each part.
    """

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


@pytest.mark.parametrize("kind", ["?", "u1", "i2", "u4", "i8", "u8", "f4", "f8", "c8", "c16"])
def test_every_class_agrees_with_scipy(save, kind):
    values = np.arange(6).reshape(2, 3).astype(kind) * (1 + 2j if "c" in kind else True)
    stream = io.BytesIO()
    savemat(stream, {"note": "text", "x": values}, do_compression=kind < "i")
    path = save("a.mat", stream.getvalue())
    ours = read_recording(path, part="imag" if "c" in kind else None).values
    theirs = loadmat(path)["x"]
    np.testing.assert_array_equal(ours, theirs.imag if "c" in kind else theirs, strict=True)


def test_damaged_and_sparse_variables(load):
    whole = mat({"x": ("double", ("f8", [[1, 2]]))})
    sparse = io.BytesIO()
    savemat(sparse, {"x": csc_matrix(np.eye(2, dtype=bool))})
    for content, message in (
        (whole[:-24] + b"\x63" + whole[-23:], "unknown type 99"),
        (whole[:-8], "cannot read"),
        (mat({"x": ("double", ("f8", [[1, 2]]))}, compressed=True)[:-2], "cannot read"),
        (sparse.getvalue(), "sparse"),
    ):
        with pytest.raises(Refusal, match=message):
            load("a.mat", content)
