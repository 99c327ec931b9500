from pathlib import Path

import numpy as np
import pytest
from PIL import Image

TWO_TARGETS = np.array([10] * 14 + [200, 10, 10, 10, 120] + [10] * 14)


@pytest.fixture
def run(rankcore):
    def run(cells, options):
        np.save("in.npy", cells)
        outcome = rankcore(f"run cfar {options} in.npy -o out.csv")
        assert outcome.status == 0, outcome
        return np.genfromtxt("out.csv", delimiter=",", names=True), outcome.out

    return run


@pytest.mark.parametrize(
    ("options", "found"),
    [("--k 12", [14, 18]), ("--method ca", [14]), ("--k 12 --interface valid", [14, 18])],
)
def test_two_close_targets_through_the_verilog(run, options, found):
    rows, out = run(TWO_TARGETS, f"--train 8 --guard 1 --scale 6 {options} --sim icarus")
    assert rows.dtype.names == ("frame", "index", "value", "noise", "detect")
    assert rows["index"][rows["detect"] == 1].tolist() == found
    assert np.array_equal(rows["value"], TWO_TARGETS[rows["index"].astype(int)])
    assert f"{len(found)} detection" in out


def test_decimals_come_back_in_the_users_units(run):
    rows, _ = run(TWO_TARGETS / 8, "--guard 1 --scale 6 --sim model")
    assert rows[14].tolist() == (0, 14, 25, 1.25, 1)


@pytest.mark.parametrize(
    ("options", "found"), [("--scale 10", [14]), ("--db-per-count 1 --pfa 1e-3", [14, 18])]
)
def test_an_offset_is_in_the_files_units(run, options, found):
    decibels = np.full(33, -60.25)
    decibels[[14, 18]] += 10.25, 10
    rows, _ = run(decibels, f"--detector log {options} --normalise --sim model")
    assert np.flatnonzero(rows["detect"]).tolist() == found
    assert rows["normalised"][[0, 14, 15]].tolist() == [0, 10.25, 0]


def test_the_running_median_whitens_a_ping(run):
    ping = np.rint(1e7 * 0.997 ** np.arange(3000) * np.random.default_rng(0).exponential(size=3000))
    rows, _ = run(ping, "--train 16 --k 16 --edge side --normalise --plot p.png --sim model")
    near, far = np.median(rows["normalised"].reshape(3, -1), axis=1)[[0, 2]]
    assert (near, far) == pytest.approx((1, 1), abs=0.12)
    assert Image.open("p.png").height > 600


def test_the_longest_frame_is_inferred(run, refusal):
    rows, out = run(np.resize(TWO_TARGETS, (2, 1500)), "--edge wrap --plot p.png --sim model")
    assert "--max-frame 1500" in out
    assert rows["frame"][[1499, 1500]].tolist() == [0, 1]
    assert Path("p.png").exists()
    assert "--max-frame" in refusal("run cfar --edge wrap --max-frame 1024 in.npy -o out.csv")
    assert ".csv or .npy" in refusal("run cfar in.npy -o out.wav")


@pytest.mark.parametrize("shape", [(5,), (2, 5), (40,)])
@pytest.mark.parametrize("interface", ["axis", "valid"])
def test_silence_and_short_frames_are_plotted(rankcore, shape, interface):
    np.save("in.npy", np.zeros(shape))
    line = f"run cfar --interface {interface} in.npy -o o.npy --normalise --plot p.svg --sim model"
    assert "0 detections" in rankcore(line).out
    assert not np.load("o.npy")["normalised"].any()


@pytest.mark.parametrize("option", ["", "--no-noise"])
def test_a_list_holds_only_the_detections(run, option):
    cells = np.stack([TWO_TARGETS, [10] * 33, TWO_TARGETS[::-1]])
    rows, out = run(cells, f"--guard 1 --scale 6 --list {option} --sim icarus")
    assert ("noise" in rows.dtype.names) == (not option)
    found = rows[["frame", "index", "value"]].tolist()
    assert found == [(0, 14, 200), (0, 18, 120), (2, 14, 120), (2, 18, 200)]
    assert "4 detections in 3 frames: 45 of 99 cells" in out


def test_an_empty_list_is_written_and_drawn(rankcore):
    np.save("in.npy", np.full(2000, 7))
    assert rankcore("run cfar --list --sim model in.npy -o out.csv --plot out.png").status == 0
    assert Path("out.csv").read_text() == "frame,index,value,noise,detect\n"
    assert Image.open("out.png").width > 100


@pytest.mark.parametrize(
    ("options", "message"),
    [("--list --max-frame 8", "counts to 8"), ("--no-noise --normalise", "drop --no-noise")],
)
def test_what_the_core_leaves_out_is_not_guessed(rankcore, options, message):
    np.save("in.npy", TWO_TARGETS)
    outcome = rankcore(f"run cfar {options} in.npy -o out.csv")
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize(
    ("options", "warns"),
    [("--edge wrap", False), ("--edge wrap --frame-length 20", True), ("--frame-length 20", False)],
)
def test_a_window_that_wraps_onto_itself_brings_a_warning(options, warns, rankcore):
    np.save("in.npy", np.arange(21))
    outcome = rankcore(f"run cfar --train 8 --guard 2 {options} --sim model in.npy -o out.csv")
    assert (outcome.status, "false-alarm rate" in outcome.err) == (0, warns)


@pytest.mark.parametrize(
    ("options", "unit", "cell"),
    [
        ("--scale 36 --interval 8 --sim icarus", 1, 1_000_000),
        ("--scale 36 --sim model --plot iq.png", 0.1, 10_000),
        ("--scale 6 --detector linear --sim model", 0.1, 100),
        ("--scale 15 --detector log --db-per-count 1 --sim model", 1, 60),
    ],
)
def test_i_and_q_become_cells_in_the_users_units(run, options, unit, cell):
    samples = np.round((TWO_TARGETS + (TWO_TARGETS == 10)) * (3 - 4j) * unit, 1)
    rows, _ = run(samples, f"--iq --guard 1 {options}")
    assert rows["index"][rows["detect"] == 1].tolist() == [14, 18]
    assert rows["value"][14] == cell


def test_i_and_q_that_are_too_wide_are_refused(refusal):
    np.save("in.npy", np.full(30, 1j * 2**31))
    assert "I and Q take 33 bits" in refusal("run cfar --iq in.npy -o out.csv")


def test_a_coarse_logarithm_says_what_rate_it_gives(rankcore):
    line = "generate cfar --iq --method ca --train 1 --detector log -o core.v --db-per-count"
    assert "nearest false-alarm rate to 0.0001" in rankcore(f"{line} 3").out
    assert "nearest" not in rankcore(f"{line} 0.1").out


def test_the_header_names_the_methods(rankcore):
    core = "cfar --method any --runtime --registers --train 1 --guard 0 --width 2 --name radar"
    assert rankcore(f"generate {core} -o core.v --header core.h").status == 0
    header = Path("core.h").read_text()
    assert "#define RADAR_METHOD_OFFSET 0x14u" in header
    for number, method in enumerate(["OS", "OSGO", "OSSO", "CA", "GO", "SO"]):
        assert f"#define RADAR_METHOD_{method} {number}u" in header
        assert f"//   {number}  {method.lower()}\n" in Path("core.v").read_text()
