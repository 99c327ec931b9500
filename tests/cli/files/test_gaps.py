import numpy as np
import pytest

from rankcore.cli.files import read_picture, read_recording
from rankcore.golden.errors import Refusal

TABLES = {
    "one column": 'v\nnan\n5\n""\nlink lost, retry 3\n7\nX\n',
    "two columns": "time,v\n0,\n1,5\n2,N/A\nreset,42\n4,7\n5,1,2\n",
    "spaces": "0 NaN\n1 5\n2\nbrown out\n4 7\n5 inf\n",
}


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.parametrize(
    ("gaps", "expected", "remark"),
    [("hold", [5, 5, 5, 5, 7, 7], "4 gaps held"), ("drop", [5, 7], "4 gaps dropped")],
)
def test_text(save, name, gaps, expected, remark):
    column = None if name == "one column" else "1"
    recording = read_recording(save("a.log", TABLES[name]), column, gaps=gaps)
    assert (recording.values.tolist(), recording.values.dtype) == (expected, np.int64)
    assert remark in recording.summary


def test_a_stray_line_far_from_both_ends_is_a_gap(load):
    rows = "".join(f"{i},{i % 7}\n" for i in range(20_000))
    assert len(load("a.csv", f"time,v\n{rows}error,42\n{rows}", gaps="drop")) == 40_000


def test_arrays_are_held_along_each_frame(tmp_path):
    np.save(tmp_path / "a.npy", [[np.nan, 1, np.inf], [2, np.nan, 3]])
    assert read_recording(tmp_path / "a.npy", gaps="hold").values.tolist() == [[1, 1, 1], [2, 2, 3]]
    with pytest.raises(Refusal, match="uneven"):
        read_recording(tmp_path / "a.npy", gaps="drop")


def test_channels_are_held_alone_and_dropped_together(load):
    content = "a,b\n9,2\n3,\n5,6\n"
    assert load("a.csv", content, channels=2, gaps="hold") == [[9, 2], [3, 2], [5, 6]]
    assert load("a.csv", content, channels=2, gaps="drop") == [[9, 2], [5, 6]]


def test_where_comes_before_the_gaps(load):
    content = "ok,v\n1,4\n0,\n0,9\n2,\n1,6\n"
    assert load("a.csv", content, where="ok", gaps="hold") == [4, 4, 6]
    with pytest.raises(Refusal, match="line 5: there is a gap"):
        load("a.csv", content, where="ok")
    with pytest.raises(Refusal, match="line 3: 'X'"):
        load("a.csv", "ok,v\n1,4\nX,5\n1,6\n", where="ok")


@pytest.mark.parametrize("gaps", ["hold", "drop"])
def test_what_no_policy_mends(load, gaps):
    with pytest.raises(Refusal, match="gap"):
        load("a.csv", "time,v\n0,nan\n1,nan\n", column="v", gaps=gaps)
    with pytest.raises(Refusal, match=r"line 3.*decimal"):
        load("a.csv", "t;v\n0;1,5\n1;2.5\n", gaps=gaps)


def test_a_pixel_is_held_along_its_line(tmp_path):
    np.save(tmp_path / "a.npy", [[[1, 2], [3, np.nan]]])
    assert read_picture(tmp_path / "a.npy", gaps="hold").values.tolist() == [[[1, 2], [3, 2]]]
