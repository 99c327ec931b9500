import io
import json
import sys

import numpy as np
import pytest

from rankcore.cli.files import read_maps, read_picture, read_recording
from rankcore.golden.errors import Refusal

RUN = "run median --window 1 --sim model"
ROUNDS = [[9, 1], [5, 7], [6, 2]]


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("a.csv", "9,1\n5,7\n6,2\n", {}),
        ("a.csv", "time,a,site,b\n0,9,x,1\n1,5,y,7\n2,6,z,2\n", {}),
        ("a.csv", 'c,"b,2",a\n0,1,9\n4,7,5\n3,2,6\n', {"column": 'a,"b,2"'}),
        ("a.mem", "9 1 5\n7 6 2\n", {}),
        ("a.bin", bytes([9, 1, 5, 7, 6, 2]), {"raw": "u8"}),
    ],
)
def test_channels(load, name, content, options):
    assert load(name, content, channels=2, **options) == ROUNDS


def test_a_channel_may_rise_but_a_time_is_none(load):
    assert load("a.csv", "x,y\n1,9\n2,5\n3,6\n", channels=2) == [[1, 9], [2, 5], [3, 6]]
    with pytest.raises(Refusal, match="one channel"):
        load("a.csv", "t,y\n1,9\n2,5\n3,6\n", channels=2)


def test_channels_of_arrays(tmp_path):
    np.savez(tmp_path / "a.npz", **dict(zip("ab", np.transpose(ROUNDS), strict=True)))
    assert read_recording(tmp_path / "a.npz", channels=2).values.tolist() == ROUNDS
    np.save(tmp_path / "a.npy", [ROUNDS, ROUNDS])
    recording = read_recording(tmp_path / "a.npy", channels=2)
    assert recording.frames.tolist() == [[9, 1, 5, 7, 6, 2]] * 2
    with pytest.raises(Refusal, match=r"shape \(2, 3, 2\).*last axis is 3"):
        read_recording(tmp_path / "a.npy", channels=3)


def test_the_most_channels(load):
    rows = np.random.default_rng(0).normal(size=(3, 4096))
    content = "".join(",".join(map(repr, row)) + "\n" for row in rows.tolist())
    assert load("a.csv", content, channels=4096) == rows.tolist()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", "a,b,c\n9,1,4\n5,7,2\n", "3 columns: pick 2"),
        ("a.mem", "1 2 3\n", "whole rows of 2"),
    ],
)
def test_other_channel_counts_are_refused(load, name, content, message):
    with pytest.raises(Refusal, match=message):
        load(name, content, channels=2)


def test_maps(save, tmp_path):
    assert read_maps(save("a.csv", "0,1\n1,7\n2,2\n")).values.tolist() == [[0, 1], [1, 7], [2, 2]]
    assert read_maps(save("a.hex", "9 1 5 7 6 2"), 2).values.tolist() == ROUNDS
    np.save(tmp_path / "a.npy", np.array([ROUNDS] * 4) * (3 + 4j))
    stack = read_maps(tmp_path / "a.npy", part="magnitude").values
    assert stack.tolist() == [(5 * np.array(ROUNDS)).tolist()] * 4
    with pytest.raises(Refusal, match="--part"):
        read_maps(tmp_path / "a.npy")


def test_pictures_from_a_run_of_words(save):
    path = save("a.hex", "9 1 5 7 6 2")
    assert read_picture(path, 3, 2).values.tolist() == [ROUNDS]
    for length, message in ((None, "--frame-length"), (4, "whole rows of 4"), (0, "frame-length")):
        with pytest.raises(Refusal, match=message):
            read_picture(path, length)


def test_median2d_from_a_memory_file_to_another(rankcore, save, tmp_path):
    save("in.mif", "00010000\n" * 4 + "11111111\n" + "00010000\n" * 4)
    outcome = rankcore("run median2d --sim model --frame-length 3 in.mif -o out.hex")
    assert "3 rows of 3 pixels" in outcome.out
    assert (tmp_path / "out.hex").read_text() == "10\n" * 9


def test_run_and_analyze_say_how_they_read(rankcore, save):
    save("a.csv", "Title\n\nok,v\n1,ff\n0,00\n# pause\n1,xx\n1,02\n")
    options = "a.csv --radix 16 --signed --where ok --gaps hold"
    summary = (
        "Read a.csv as text: column 'v', radix 16, signed at 8 bits, 4 lines skipped, "
        "1 row left out by --where, 1 gap held."
    )
    assert summary in rankcore(f"{RUN} {options} -o out.csv").out.splitlines()
    assert summary in rankcore(f"analyze root --window 3 {options} -o root.csv").out.splitlines()
    assert read_recording(save("a.csv", "1").with_name("root.csv")).values.tolist() == [-1, -1, 2]
    assert "as text" in json.loads(rankcore("analyze root --json a.csv").out)["read"]


@pytest.mark.parametrize("command", [f"{RUN} -o out.csv", "analyze root"])
def test_warnings_go_to_standard_error(rankcore, save, command):
    save("a.txt", "0100\n0200\n")
    outcome = rankcore(f"{command} a.txt")
    assert (outcome.status, outcome.err.startswith("rankcore: warning: a.txt")) == (0, True)


def test_a_pgm_from_standard_input_keeps_its_maximum(rankcore, monkeypatch, tmp_path):
    content = b"P5 2 1 700\n\x02\xbc\x00\x01"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert rankcore("run median2d --size 1 --sim model - -o out.pgm").status == 0
    assert (tmp_path / "out.pgm").read_bytes() == content


def test_payloads_stay_with_their_keys(rankcore, refusal, save, tmp_path):
    save("a.csv", "key,tag\n9,1\n,2\n5,\n7,4\n")
    line = "run sorter --sim model a.csv --column key --payload-column tag -o out.csv --gaps"
    assert "--gaps hold" in refusal(f"{line} drop")
    assert rankcore(f"{line} hold").status == 0
    rows = (tmp_path / "out.csv").read_text().split()[1:]
    assert sorted(rows) == ["5,2", "7,4", "9,1", "9,2"]
