from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from scipy.io import wavfile


@pytest.mark.parametrize(
    ("values", "options", "expected"),
    [
        ("9 1 5 7 0 8 3", "--window 5 --border valid", "5 5 5"),
        ("9 1 5 7 0 8 3", "--window 5 --interface valid", "5 5 5"),
        ("9 1 5 7 0 8 3", "--rank -1 --runtime", "9 9 7 7 8 8 8"),
        ("9 1 5 7 0 8 3", "--block decimate", "5 7 3"),
        ("9 1 5 7 0 8 3", "--block hold", "5 5 5 7 7 7 3"),
        ("9 1", "--border valid", ""),
        ("4", "--window 5", "4"),
        ("3.5 -1.25 9.0", "", "3.5 3.5 9.0"),
        ("3.5 -1.25 9.0", "--rank 0 --border constant --cval -7.125", "-7.125 -1.25 -7.125"),
        ("1 2 3", "--rank -1 --border constant --cval 1000", "1000 3 1000"),
        ("-100 -91", "--window 2 --even mean --border valid", "-96"),
        (f"{2**64 - 1} 0 {2**64 - 2}", "", f"{2**64 - 1} {2**64 - 2} {2**64 - 2}"),
    ],
)
def test_values_in_the_users_units(rankcore, values, options, expected):
    Path("in.txt").write_text(values)
    assert rankcore(f"run median {options} in.txt -o out.csv --sim icarus").status == 0
    assert Path("out.csv").read_text().split() == ["output", *expected.split()]


def test_rounding_is_reported(rankcore):
    Path("in.txt").write_text("3.5 -1.26 9.0")
    out = rankcore("run median --window 1 --width 8 in.txt -o out.csv --sim model").out
    assert "largest rounding error is 0.04" in out
    assert Path("out.csv").read_text().split() == ["output", "3.5", "-1.3", "9.0"]


def test_rows_are_frames_and_keep_their_type(rankcore):
    rows = np.random.default_rng(0).integers(0, 200, (4, 20), np.uint8)
    np.save("in.npy", rows)
    expected = ndimage.median_filter(rows, (1, 5), mode="nearest")
    assert rankcore("run median --window 5 in.npy -o out.npy --plot plot.png").status == 0
    np.testing.assert_array_equal(np.load("out.npy"), expected, strict=True)
    for name in ("out.csv", "out.png"):
        assert rankcore(f"run median --window 5 in.npy -o {name} --sim model").status == 0
    table = np.genfromtxt("out.csv", delimiter=",", names=True, dtype=int)
    assert (expected[table["frame"], table["index"]] == table["output"]).all()
    assert len(table) == rows.size
    assert np.asarray(Image.open("out.png")).tolist() == expected.tolist()


def test_a_column_vector_gets_a_hint(rankcore):
    np.save("in.npy", [[9], [1], [5]])
    assert "give --column" in rankcore("run median in.npy -o out.npy --sim model").out
    assert "--column" not in rankcore("run median in.npy --column 0 -o out.npy --sim model").out
    assert np.load("out.npy").tolist() == [9, 5, 5]


def test_float_sound_comes_back_exactly(rankcore):
    sound = np.sin(np.arange(200, dtype=np.float32) ** 2)
    wavfile.write("in.wav", 9000, np.c_[0 * sound, sound])
    assert rankcore("run median in.wav --column 1 -o out.wav").status == 0
    expected = ndimage.median_filter(sound, 3, mode="nearest")
    np.testing.assert_array_equal(wavfile.read("out.wav")[1], expected, strict=True)


def test_decimation_lowers_the_sample_rate(rankcore):
    wavfile.write("in.wav", 9000, np.int16([9, 1, 5, -7, 0, 8]))
    assert rankcore("run median --block decimate in.wav -o out.wav --sim model").status == 0
    rate, samples = wavfile.read("out.wav")
    assert (rate, samples.tolist()) == (3000, [5, 0])


@pytest.mark.parametrize(
    "options",
    ["", "--border valid", "--border valid --window 9", "--block decimate --frame-length 4"],
)
@pytest.mark.parametrize("shape", [(6,), (2, 6)])
def test_plots_of_outputs_of_any_length(rankcore, options, shape):
    np.save("in.npy", np.ones(shape))
    assert rankcore(f"run median {options} in.npy -o o.npy --plot p.svg --sim model").status == 0
    assert "in.npy: median of" in Path("p.svg").read_text()


def test_stereo_sound_keeps_its_channels_apart(rankcore):
    sound = np.random.default_rng(0).integers(-30_000, 30_000, (40, 2), np.int16)
    wavfile.write("in.wav", 9000, sound)
    assert rankcore("run median --channels 2 in.wav -o out.wav --plot plot.png").status == 0
    expected = ndimage.median_filter(sound, (3, 1), mode="nearest")
    np.testing.assert_array_equal(wavfile.read("out.wav")[1], expected, strict=True)


def test_the_residual_of_each_column_is_in_the_users_units(rankcore):
    Path("in.csv").write_text("left,right\n1.5,7\n9.25,7\n2,3\n1,7\n")
    line = "run median --channels 2 --residual in.csv -o out.csv --plot plot.svg --sim model"
    assert rankcore(line).status == 0
    rows = ["left,right", "0.0,0.0", "7.25,0.0", "0.0,-4.0", "0.0,0.0"]
    assert Path("out.csv").read_text().split() == rows
    assert "less its median of 3" in Path("plot.svg").read_text()


def test_an_arrays_last_axis_holds_the_channels(rankcore):
    frames = np.random.default_rng(0).integers(0, 200, (2, 9, 3), np.uint8)
    np.save("in.npy", frames)
    line = "run median --channels 3 --border valid --residual in.npy -o out.npy --sim model"
    assert rankcore(f"{line} --plot plot.png").status == 0
    expected = frames.astype(int) - ndimage.median_filter(frames, (1, 3, 1))
    np.testing.assert_array_equal(np.load("out.npy"), expected[:, 1:-1], strict=True)


@pytest.mark.parametrize(("count", "expected"), [(3, []), (8, [4, 5, 6, 7]), (6, [4, 5])])
def test_lanes_give_every_result_from_the_first_full_word_on(rankcore, count, expected):
    np.save("in.npy", np.arange(count))
    line = "run median --lanes 4 --interface valid --rank -1 in.npy -o out.npy --plot plot.png"
    assert rankcore(f"{line} --sim model").status == 0
    assert np.load("out.npy").tolist() == expected


def test_a_residual_of_samples_that_take_all_64_bits(rankcore, refusal):
    np.save("in.npy", [1 / 3, -1e9, 1e9, 1e-12])
    assert rankcore("run median --residual in.npy -o out.npy").status == 0
    np.testing.assert_allclose(np.load("out.npy"), [0, -1e9 - 1 / 3, 1e9, 0], rtol=1e-15)
    np.save("in.npy", np.uint64([0, 2**64 - 1, 0]))
    assert "may not fit 64 bits" in refusal("run median --residual in.npy -o out.npy")


@pytest.mark.parametrize(("peak", "is_deeper"), [(12_767, False), (12_768, True)])
def test_a_residual_that_outgrows_its_wav_file_is_mentioned(rankcore, peak, is_deeper):
    wavfile.write("in.wav", 9000, np.int16([-20_000, peak, -20_000]))
    result = rankcore("run median --residual in.wav -o out.wav --sim model")
    assert ("deeper WAV file" in result.out) == is_deeper
    assert wavfile.read("out.wav")[1][1] == peak + 20_000 << 8 * is_deeper


def test_a_wrong_count_of_channels_is_told_the_right_one(refusal):
    wavfile.write("in.wav", 9000, np.int16([[1, 2], [3, 4]]))
    assert "; or take all with --channels 2" in refusal("run median in.wav -o out.wav")
    assert "channels: take all with --channels 2" in refusal("run median --channels 3 in.wav -o o")
    assert "--channels" not in refusal("run sorter in.wav -o out.wav")
