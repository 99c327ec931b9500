import json
import shlex
import sys

import numpy as np
import pytest
from PIL import Image
from scipy.io import wavfile

from rankcore.cli.analyze import TOPICS
from rankcore.cli.analyze.answer import long_integers
from rankcore.golden.analysis.contours import faint_shapes
from rankcore.golden.analysis.vowels import VOWELS, synthetic_vowel

SIGNAL_TOPICS = ["root", "structure", "matrix", "window", "smooth", "compare", "response"]


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    (tmp_path / "thesis.csv").write_text("4 4 4 3 1 1 6 3 3 3 3 5 2 5 2 5 2")
    (tmp_path / "volts.csv").write_text("time;$volts_\n0;3,5\n1;-1,25\n2;9,0\n")
    np.save(tmp_path / "frames.npy", [[1, 9, 1, 1], [2, 2, 7, 3]])
    grey = faint_shapes(20, 0.1)[0][::4, ::4]
    Image.fromarray(grey).convert("RGB").save(tmp_path / "shapes.png")
    voice = 20_000 * synthetic_vowel(VOWELS["head"], 120, 16_000, 0.15)
    wavfile.write(tmp_path / "head.wav", 16_000, voice.astype(np.int16))


@pytest.fixture(autouse=True)
def short_sweeps(monkeypatch):
    monkeypatch.setattr("rankcore.golden.analysis.response.FREQUENCY_POINTS", 8)
    monkeypatch.setattr("rankcore.cli.analyze.formants.TEST_PITCHES", (100, 200))


@pytest.fixture
def answer(rankcore):
    def run(line):
        outcome = rankcore(f"analyze {line} --json")
        assert outcome.status == 0, outcome.err
        with long_integers():
            return json.loads(outcome.out, parse_constant=pytest.fail)

    return run


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("root thesis.csv", "3 passes to the root"),
        ("structure thesis.csv", "LOMO(2)"),
        ("matrix --column '$volts_' volts.csv", "Column sums: 1 0 0"),
        ("roots --window 11 --length 3 --levels 9", ": 321\n"),
        ("window thesis.csv", "rankcore generate median --window"),
        ("smooth thesis.csv", "Output: 4 4.0625 3.9375"),
        ("compare thesis.csv", "FCMF"),
        ("compare shapes.png", "48 by 48"),
        ("response --window 4", "triangle"),
        ("response head.wav", "recording: share"),
        ("contours shapes.png", "lie on contours"),
        ("contours", "Sobel"),
        ("formants head.wav", "lpc"),
        ("formants --rate 8000", "10 of 10"),
    ],
)
def test_a_topic_gives_a_short_answer_a_plot_and_json(rankcore, answer, line, words):
    outcome = rankcore(f"analyze {line} --plot plot.png")
    assert (outcome.status, outcome.err) == (0, "")
    assert words in outcome.out and outcome.out.count("\n") < 20
    with Image.open("plot.png") as plot:
        assert np.asarray(plot).std() > 10
    assert isinstance(answer(line), dict)


@pytest.mark.parametrize("topic", TOPICS)
def test_the_help_ends_with_an_example(rankcore, topic):
    assert f"rankcore analyze {topic} " in rankcore(f"analyze {topic} --help").out.splitlines()[-1]


def test_answers_are_in_the_users_units(answer, tmp_path):
    assert answer("root volts.csv -o root.csv")["root"] == [3.5, 3.5, 9.0]
    assert (tmp_path / "root.csv").read_text().split() == ["output", "3.5", "3.5", "9.0"]
    np.save("single.npy", np.float32([0.1, 7, 0.2]))
    assert answer("root single.npy")["root"] == [0.1, 0.2, 0.2]


def test_one_frame_of_many(rankcore, answer):
    assert "frame 0" in rankcore("analyze root frames.npy").err
    assert answer("root frames.npy --frame 1")["root"] == [2, 2, 3, 3]
    assert answer("compare frames.npy")["shape"] == [2, 4]
    assert answer("compare frames.npy --frame 1")["shape"] == [4]


def test_a_count_of_thousands_of_digits_is_printed(rankcore, answer):
    limit = sys.get_int_max_str_digits()
    line = "roots --window 1 --length 5000 --levels 10"
    assert answer(line)["count"] == 10**5000
    assert f" 1{'0' * 5000}\n" in rankcore(f"analyze {line}").out
    assert sys.get_int_max_str_digits() == limit


def test_the_recommended_command_builds_a_core_that_fits_the_data(rankcore, answer, tmp_path):
    command = shlex.split(answer("window volts.csv")["command"])
    assert rankcore(shlex.join(command[1:])).status == 0
    options = json.loads((tmp_path / "median.json").read_text())["options"]
    assert (options["window"], options["width"], options["signed"]) == (3, 11, True)


def test_outputs_are_written(answer):
    smoothed = answer("smooth head.wav -o smooth.wav")["output"]
    assert np.allclose(wavfile.read("smooth.wav")[1], smoothed, atol=0.5)
    pixels = answer("contours shapes.png -o marked.png")["pixels"]
    with Image.open("marked.png") as marked:
        assert np.argwhere(np.asarray(marked)).tolist() == pixels != []


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("topic", SIGNAL_TOPICS)
@pytest.mark.parametrize(
    "samples", [[5], [3] * 9, [0, 2**64 - 1, 1, 2**63, 7], [1e-30, -2e30, 0] * 3]
)
def test_odd_signals_give_an_answer_or_a_refusal(rankcore, topic, samples):
    np.save("odd.npy", np.array(samples, dtype=float if min(samples) < 0 else np.uint64))
    refused = (topic, len(samples)) == ("matrix", 1) or (topic, len(set(samples))) == ("compare", 1)
    assert rankcore(f"analyze {topic} odd.npy --json").status == (2 if refused else 0)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        *((f"{topic} --window 0 thesis.csv", "--window 0") for topic in SIGNAL_TOPICS),
        *((f"{topic} --window 99999 thesis.csv", "--window 99999") for topic in SIGNAL_TOPICS),
        ("root --window 4 thesis.csv", "even"),
        ("root missing.csv", "missing.csv"),
        ("root thesis.csv -o thesis.csv", "is the input"),
        ("root thesis.csv -o root.csv --plot root.doc", "root.doc"),
        ("root thesis.csv -o root.xlsx --plot root.png", ".xlsx"),
        ("root frames.npy --frame 2", "--frame 2"),
        ("matrix --window 19 thesis.csv", "at most 17"),
        ("roots --length 0", "--length"),
        ("roots --levels 0", "--levels"),
        ("roots --length 100000 --levels 3", "at most 2"),
        ("window --keep 1 thesis.csv", "--keep 1"),
        ("compare --impulse nan thesis.csv", "--impulse"),
        ("compare --seed -1 thesis.csv", "--seed"),
        ("compare --window 17 shapes.png", "15"),
        ("response --frequency 0.5", "--frequency"),
        ("response --frequency 0.1 thesis.csv", "--frequency"),
        ("contours --threshold 1", "--threshold"),
        ("contours thesis.csv", "not an image"),
        ("contours shapes.png -o marked.csv", "marked.csv"),
        ("formants thesis.csv", "--rate"),
        ("formants thesis.csv --rate 8000", "lasts"),
        ("formants --rate 0", "--rate 0"),
    ],
)
def test_refusals(refusal, line, cause):
    assert cause in refusal(f"analyze {line}")
