import numpy as np
import pytest

from rankcore.cli.files import Recording, read_recording, write_frames, write_recording
from rankcore.golden.errors import Refusal

MEMORIES = [".hex", ".mem", ".coe", ".mif"]
ROUNDS = np.array([[9, 1], [5, 7], [6, 2]])


@pytest.mark.parametrize(
    ("suffix", "expected"),
    [
        (".hex", "3fd\n00a\n"),
        (".mem", "3fd\n00a\n"),
        (".coe", "memory_initialization_radix=16;\nmemory_initialization_vector=\n3fd,\n00a;\n"),
        (
            ".mif",
            "WIDTH=10;\nDEPTH=2;\nADDRESS_RADIX=UNS;\nDATA_RADIX=HEX;\n"
            "CONTENT BEGIN\n0 : 3fd;\n1 : 00a;\nEND;\n",
        ),
    ],
)
def test_memory_files_at_the_given_width(rankcore, save, tmp_path, suffix, expected):
    save("in.csv", "-3\n10\n")
    assert rankcore(f"run median --window 1 --width 10 --sim model in.csv -o o{suffix}").status == 0
    assert (tmp_path / f"o{suffix}").read_text() == expected


@pytest.mark.parametrize("suffix", MEMORIES)
@pytest.mark.parametrize("values", [[0], [-3, 200], [2**64 - 1, 0], [-(2**63), 2**63 - 1]])
def test_memory_files_read_back_with_no_width(tmp_path, suffix, values):
    path, signed = tmp_path / f"a{suffix}", min(values) < 0
    write_recording(path, np.array(values, np.int64 if signed else np.uint64))
    assert read_recording(path, signed=signed).values.tolist() == values


def test_words_follow_the_input_and_decimals_become_counts(tmp_path):
    path = tmp_path / "a.hex"
    write_recording(path, np.array([200]), Recording(np.array([-3, 200])))
    assert path.read_text() == "0c8\n"
    write_recording(path, np.array([2.0]), Recording(np.array([0.25, 2.0])))
    assert path.read_text() == "c8\n"


@pytest.mark.parametrize("suffix", [".csv", ".npy", ".wav", *MEMORIES])
def test_channels_come_back(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    write_recording(path, ROUNDS, Recording(ROUNDS, channels=("", "")))
    assert read_recording(path, channels=2).values.tolist() == ROUNDS.tolist()


@pytest.mark.parametrize(
    ("names", "header"),
    [
        (("a", "b"), "frame,index,a,b,a_flag,b_flag"),
        (("a", "a"), "frame,index,output_0,output_1,flag_0,flag_1"),
        (("=1+1", "b,c"), 'frame,index,\'=1+1,"b,c",\'=1+1_flag,"b,c_flag"'),
    ],
)
def test_text_names_each_channel_and_frame(tmp_path, names, header):
    like, flat = Recording(ROUNDS, channels=names), ROUNDS.ravel()
    write_frames(tmp_path / "a.csv", flat, [4, 2], like, {"flag": flat > 5})
    rows = ["0,0,9,1,1,0", "0,1,5,7,0,1", "1,0,6,2,1,0"]
    assert (tmp_path / "a.csv").read_text().splitlines() == [header, *rows]


@pytest.mark.parametrize("suffix", [".coe", ".mif"])
def test_a_memory_of_no_words_is_refused(tmp_path, suffix):
    with pytest.raises(Refusal, match="no words"):
        write_recording(tmp_path / f"a{suffix}", np.array([], int), Recording(np.array([1])))
    assert not list(tmp_path.iterdir())


def test_analysis_writes_whole_words_only(rankcore, refusal, save, tmp_path):
    save("a.csv", "16\n16\n17\n19\n19\n")
    assert rankcore("analyze smooth --window 3 a.csv -o a.hex").status == 0
    assert {*(tmp_path / "a.hex").read_text().split()} <= {"10", "11", "12", "13"}
    save("a.csv", "1.5\n2\n2\n")
    assert "whole numbers" in refusal("analyze root a.csv -o a.hex")
