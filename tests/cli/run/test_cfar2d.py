from pathlib import Path

import numpy as np
import pytest

WINDOW = "--train 1 --guard 0 --scale 4"


@pytest.fixture
def cells(rankcore):
    cells = np.full((4, 6), 10)
    cells[1, 4] = 99
    np.save("map.npy", cells)
    return cells


def lines(name):
    return Path(name).read_text().splitlines()


def test_a_map_gives_a_row_for_each_cell(rankcore, cells):
    out = rankcore(f"run cfar2d map.npy {WINDOW} --sim icarus -o out.csv --plot out.svg").out
    assert "1 detection in 1 map: 8 of 24 cells were tested" in out
    table = lines("out.csv")
    assert table[:2] == ["row,column,value,noise,detect", "0,0,10,0,0"]
    assert (len(table), table[1 + 6 + 4]) == (25, "1,4,99,10,1")
    assert "dB" in Path("out.svg").read_text()


def test_a_transposed_stack_gives_a_list(rankcore, cells):
    np.save("stack.npy", [cells, np.ones_like(cells), cells[::-1]])
    rankcore(f"run cfar2d stack.npy {WINDOW} --transpose --list --no-noise --sim icarus -o out.csv")
    assert lines("out.csv") == ["frame,row,column,value,detect", "0,4,1,99,1", "2,4,2,99,1"]


def test_decibels_keep_their_units(rankcore, cells):
    np.savetxt("map.csv", cells / 4 - 30, delimiter=",", fmt="%.2f")
    for offset, found in ((22.2, ["1,4,-5.25,-27.5,1"]), (22.25, [])):
        options = f"--train 1 --guard 0 --detector log --scale {offset} --list --sim model"
        rankcore(f"run cfar2d map.csv {options} -o out.csv")
        assert lines("out.csv")[1:] == found


def test_a_map_smaller_than_the_window_is_drawn(rankcore, cells):
    out = rankcore("run cfar2d map.npy --sim model -o out.npy --plot out.svg").out
    assert "The window is longer than the map." in out
    assert not np.load("out.npy")["detect"].any()


@pytest.mark.parametrize(
    ("options", "words"),
    [("-o out.png", ".csv or .npy"), ("--line-width 5 -o out.csv", "less than the 6 columns")],
)
def test_refusals(refusal, cells, options, words):
    assert words in refusal(f"run cfar2d map.npy {options}")


@pytest.mark.parametrize(
    ("options", "columns", "warns"),
    [
        ("--train 0x8 --edge wrap", 20, True),
        ("--train 0x8 --edge wrap", 21, False),
        ("--train 0x8", 20, False),
        ("--train 1x0 --shape cross --edge wrap", 4, False),
    ],
)
def test_a_window_that_wraps_onto_itself_brings_a_warning(options, columns, warns, rankcore):
    np.save("map.npy", np.ones((3, columns), int))
    outcome = rankcore(f"run cfar2d --method ca --guard 0x2 {options} --sim model map.npy -o o.csv")
    assert (outcome.status, "far from --pfa 0.0001" in outcome.err) == (0, warns)


def test_a_stack_of_complex_maps(rankcore):
    maps = np.full((2, 9, 11), 3 + 4j)
    maps[1, 4, 6] = -60j
    np.save("in.npy", maps)
    options = "--iq --detector linear --scale 4 --list --transpose --sim model --plot map.png"
    assert rankcore(f"run cfar2d {options} in.npy -o out.csv").status == 0
    assert np.loadtxt("out.csv", delimiter=",", skiprows=1).tolist() == [1, 6, 4, 60, 5, 1]
