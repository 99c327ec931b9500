"""Options that apply to every format: `--frame`, and a core's `--iq` and `--float`."""

from pathlib import Path

import numpy as np
import pytest

from rankcore.cli.files import read_maps, read_picture, read_recording
from rankcore.golden.errors import Refusal

STACK = np.arange(24).reshape(2, 4, 3)


@pytest.fixture
def array(tmp_path):
    def array(values):
        np.save(tmp_path / "a.npy", values)
        return tmp_path / "a.npy"

    return array


def test_a_frame_is_a_row_a_map_or_a_picture(array):
    assert read_recording(array([[1, np.nan], [3, 4]]), frame=1).values.tolist() == [3, 4]
    assert read_recording(array(STACK), frame=1, channels=3).values.tolist() == STACK[1].tolist()
    assert read_recording(array([1, 2, 3, 4, 5]), frame=2, frame_length=2).values.tolist() == [5]
    for read in (read_maps, read_picture):
        assert read(array(STACK), frame=1).values.tolist() == STACK[1].tolist()
        assert read(array(STACK[1]), frame=0).values.tolist() == STACK[1].tolist()
    assert read_picture(array([STACK, -STACK]), frame=1).values.tolist() == (-STACK).tolist()
    assert read_picture(array(STACK), channels=3, frame=0).values.tolist() == STACK.tolist()


@pytest.mark.parametrize(("values", "frame"), [([1, 2], 1), ([[1], [2]], 2), ([[1], [2]], -1)])
def test_a_frame_that_is_not_there(array, values, frame):
    with pytest.raises(Refusal, match=f"--frame {frame} is out of range"):
        read_recording(array(values), frame=frame)


@pytest.mark.parametrize(
    ("command", "is_grid"),
    [
        ("run median --sim model -o out.csv", False),
        ("run hampel --sim model -o out.csv", False),
        ("run sorter --sim model -o out.csv", False),
        ("run cfar --sim model --train 2 -o out.csv", False),
        ("run median2d --sim model -o out.npy", True),
        ("run cfar2d --sim model --train 1x2 --guard 0x0 -o out.csv", True),
        ("analyze root", False),
        ("analyze contours", True),
    ],
)
def test_every_command_reads_a_packed_frame_as_the_plain_one(rankcore, command, is_grid):
    shape = (2, 16, 16) if is_grid else (2, 16)
    samples = np.random.default_rng(0).integers(1, 256, shape).astype(np.uint8)

    def result(values, options=""):
        np.save("in.npy", values)
        outcome = rankcore(f"{command} in.npy {options}")
        assert outcome.status == 0, outcome
        lines = [line for line in outcome.out.splitlines() if not line.startswith("Read ")]
        return [path.read_text() for path in Path().glob("out.csv")], lines

    plain = result(samples[1].astype(np.uint64))
    assert result(samples.view("<u2"), "--unpack 2 --frame 1") == plain


def test_iq_keeps_both_parts_exact(load, array):
    big = 2**31 - 1
    assert load("a.csv", f"i,q\n{big},-4\n1,2\n", iq=True) == [[big, -4], [1, 2]]
    assert load("a.txt", "3-4i\n1+2i\n", iq=True) == [[3, -4], [1, 2]]
    assert load("a.bin", bytes([131, 124]), raw="cu8", iq=True) == [[3, -4]]
    maps = read_maps(array([[1 + 2j, complex(5, np.nan)]]), iq=True, gaps="hold")
    assert (maps.values.tolist(), maps.channels) == ([[[1, 2], [1, 2]]], ("i", "q"))


@pytest.mark.parametrize("form", ["binary", "text", "decimal comma"])
def test_under_float_every_ieee_value_is_a_sample(save, array, form):
    values = np.array([1.5, -0.0, np.nan, -np.inf, np.copysign(np.nan, -1), np.inf])
    text = "v\n1.5\n-0\nNaN\n-inf\n-nan\nInfinity\n"
    spelt = text.replace(".", ",").replace("\n", ";\n") if form == "decimal comma" else text
    path = array(values) if form == "binary" else save("a.csv", spelt)
    assert read_recording(path, float="single").values.tobytes() == values.tobytes()
    with pytest.raises(Refusal, match="--gaps"):
        read_recording(path)
    first_rows = read_recording(save("b.csv", "t,v\n,2\n1,inf\n2,inf\n"), "v", float="single")
    assert first_rows.values.tolist() == [2, np.inf, np.inf]
    with pytest.raises(Refusal, match="line 3"):
        read_recording(save("b.csv", "t,v\n0,1\n1,\n"), float="single")
