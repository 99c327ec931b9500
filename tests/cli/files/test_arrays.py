import numpy as np
import pytest
from scipy.io import savemat

from rankcore.cli.files import read_recording
from rankcore.golden.errors import Refusal


@pytest.fixture
def read(tmp_path):
    def read(array, column=None):
        np.save(tmp_path / "data.npy", array)
        return read_recording(tmp_path / "data.npy", column).values

    return read


@pytest.mark.parametrize("kind", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8"])
@pytest.mark.parametrize(("byte_order", "memory_order"), [("<", "C"), (">", "F")])
def test_any_type_and_order(read, kind, byte_order, memory_order):
    rows = [[9, 1, 5], [7, 0, 8]]
    values = read(np.array(rows, dtype=byte_order + kind, order=memory_order))
    assert (values.tolist(), values.dtype) == (rows, np.dtype(kind))


def test_booleans_scalars_columns_and_fields(read):
    assert read([True, False]).tolist() == [1, 0]
    assert read(7).tolist() == [7]
    assert read([[0, 9], [1, 4]], "1").tolist() == [9, 4]
    assert read(np.rec.fromarrays([[0, 1], [9, 4]], names="t,v"), "V").tolist() == [9, 4]


@pytest.mark.parametrize(
    ("array", "message"),
    [
        ([], "no samples"),
        ([[1, 2], [np.nan, 3]], "nan at index 1, 0"),
        ([1j, 2], "complex.*magnitude"),
        (["a"], "save integers or floats"),
        (np.zeros((2, 2, 2)), "shape"),
        (np.array([1, None]), "pickled"),
        (np.rec.fromarrays([[0], [9]], names="t,v"), "--column"),
    ],
)
def test_refusals(read, array, message):
    with pytest.raises(Refusal, match=message):
        read(array)


@pytest.mark.parametrize(("count", "message"), [(10**12, "more than"), (100, "cannot read")])
def test_a_header_without_its_data(tmp_path, count, message):
    with (tmp_path / "cut.npy").open("wb") as stream:
        header = {"descr": "<i8", "fortran_order": False, "shape": (count,)}
        np.lib.format.write_array_header_1_0(stream, header)
    with pytest.raises(Refusal, match=message):
        read_recording(tmp_path / "cut.npy")


VARIABLES = {"fs": 8000.0, "note": "text", "x": [9, 1, 5], "ok": [1, 0, 1], "m": [[1, 2], [3, 4]]}


@pytest.mark.parametrize("kind", ["npz", "mat 4", "mat 5"])
def test_variables(tmp_path, kind):
    path = tmp_path / f"a.{kind[:3]}"
    if kind == "npz":
        np.savez(path, **VARIABLES)
    else:
        savemat(path, VARIABLES, format=kind[-1], oned_as="column")
    assert read_recording(path, "x").values.tolist() == [9, 1, 5]
    assert read_recording(path, "x", where="ok").values.tolist() == [9, 5]
    assert read_recording(path, "m").values.tolist() == [[1, 2], [3, 4]]
    for options, message in (
        ({}, "3 variables.*--column.*'x'"),
        ({"column": "note"}, "numbers|integers"),
        ({"column": "x", "where": "m"}, "one flag for each"),
    ):
        with pytest.raises(Refusal, match=message):
            read_recording(path, **options)
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(Refusal, match="cannot read"):
        read_recording(path, "m")


def test_pickles_in_an_archive_and_matlab_7_3_are_refused(tmp_path, load):
    np.savez(tmp_path / "a.npz", x=[1, 2], y=np.array([1, None]))
    with pytest.raises(Refusal, match="pickled"):
        read_recording(tmp_path / "a.npz", "y")
    with pytest.raises(Refusal, match=r"MATLAB 7\.3"):
        load("a.mat", b"MATLAB 7.3 MAT-file".ljust(512, b"\0") + b"\x89HDF")
