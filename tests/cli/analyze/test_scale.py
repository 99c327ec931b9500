import json
from pathlib import Path

import numpy as np
import pytest


def test_the_factor_and_cfg_scale_of_a_rate(rankcore):
    out = rankcore("analyze scale --train 16 --pfa 1e-6 --plot scale.svg").out
    assert "factor 14.3985" in out
    assert "cfg_scale 3686" in out
    assert "false-alarm rate" in Path("scale.svg").read_text()


def test_a_window_too_long_for_runtime_still_has_a_factor(rankcore):
    assert "Fixed core" in rankcore("analyze scale --train 200").out


def test_settings_that_differ_from_the_options(rankcore):
    line = "analyze scale --train 16 --cfg-train 10 --cfg-k 15 --cfg-pfa 1e-3 --json"
    assert json.loads(rankcore(line).out)["cfg_scale"] == round(6.8554 * 256)


@pytest.mark.parametrize(
    "options",
    [
        "--scale 14.3985",
        "--scale 3.79454 --detector linear",
        "--scale 23.1663 --detector log --db-per-count 0.5",
    ],
)
def test_the_rate_of_a_stated_factor(rankcore, options):
    answer = json.loads(rankcore(f"analyze scale --train 16 {options} --json").out)
    assert answer["pfa"] == pytest.approx(1e-6, rel=1e-3)


def test_a_stated_factor_says_nothing_about_another_window(refusal):
    assert "--cfg-pfa" in refusal("analyze scale --scale 6 --cfg-train 4")


def test_the_factor_for_a_map_is_that_of_as_many_cells_in_a_line(rankcore):
    lines = (
        "--train 36",
        "--core cfar2d",
        "--train 3x3",
        "--train 0x24",
        "--train 0x36 --guard 0 --core cfar2d",
    )
    factors = {json.loads(rankcore(f"analyze scale {line} --json").out)["factor"] for line in lines}
    assert len(factors) == 1


def spiky(seed, shape):
    return (100 * np.random.default_rng(seed).weibull(0.7, shape)).astype(np.uint32) + 1


@pytest.mark.parametrize(
    ("core", "window"), [("cfar", "--train 8 --peaks"), ("cfar2d", "--train 1x2 --method ca")]
)
def test_a_recordings_factor_meets_the_rate_on_more_such_noise(rankcore, core, window):
    np.save("noise.npy", spiky(0, (200, 300)))
    np.save("more.npy", spiky(1, (200, 300)))
    answer = json.loads(rankcore(f"analyze scale noise.npy {window} --pfa 1e-2 --json").out)
    assert 0.0099 < answer["pfa"] <= 0.01
    assert answer["exponential_pfa"] > 0.025
    rankcore(f"run {core} more.npy {window} --scale {answer['factor']} --sim model -o found.npy")
    assert np.load("found.npy")["detect"].sum() / answer["tested"] == pytest.approx(0.01, rel=0.15)
    stated = rankcore(f"analyze scale noise.npy {window} --scale {answer['factor']} --plot a.svg")
    assert f"gives {answer['alarms']} false alarms" in stated.out
    assert "recording" in Path("a.svg").read_text()


def test_exponential_noise_gives_the_formulas_factor(rankcore):
    power = np.random.default_rng(0).exponential(size=100_000)
    np.save("power.npy", power)
    np.save("decibels.npy", 10 * np.log10(power))
    answer = json.loads(rankcore("analyze scale power.npy --pfa 1e-2 --json").out)
    assert answer["factor"] == pytest.approx(answer["exponential_factor"], rel=0.03)
    offset = json.loads(rankcore("analyze scale decibels.npy --pfa 1e-2 --detector log --json").out)
    assert offset["factor"] == pytest.approx(10 * np.log10(answer["factor"]), abs=1e-3)


@pytest.mark.parametrize(
    ("cells", "options", "words"),
    [
        (spiky(0, 5020), "--pfa 1e-3", "too short for a rate of 0.001: 5,000 of its cells"),
        (spiky(0, (8, 50)), "--core cfar2d", "no cell of noise.npy has a whole window"),
        (np.arange(5000) % 50 == 0, "--pfa 1e-2", "noise estimate of 0"),
        (np.arange(5000) - 9, "--pfa 1e-2", "--detector log"),
        (spiky(0, 5000), "--detector log --pfa 2", "--pfa 2 is out of range"),
        (spiky(0, 5000), "--cfg-k 3", "--train, --k and --pfa"),
        (spiky(0, 5000), "--transpose", "one axis"),
        (spiky(0, 5000), "--train 2x3 --gapless", "cfar2d has no --gapless"),
        (spiky(0, 5000), "--train 2x3 --core cfar", "--train of cfar"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_recordings_that_give_no_factor(refusal, cells, options, words):
    np.save("noise.npy", cells.astype(int))
    assert words in refusal(f"analyze scale noise.npy {options}")


def test_any_method_has_a_factor_for_each(rankcore):
    answer = json.loads(rankcore("analyze scale --method any --pfa 1e-3 --json").out)
    assert list(answer["methods"]) == ["os", "osgo", "osso", "ca", "go", "so"]
    for number, (method, row) in enumerate(answer["methods"].items()):
        own = json.loads(rankcore(f"analyze scale --method {method} --pfa 1e-3 --json").out)
        assert row == {"cfg_method": number} | {k: own[k] for k in ("cfg_k", "factor", "cfg_scale")}
    assert (
        "osgo             1      4"
        in rankcore("analyze scale --method any --cfg-train 4 --cfg-k 7").out
    )


def test_i_and_q(rankcore):
    line = "analyze scale --iq --detector log --db-per-count 0.25 --pfa 1e-2 --json"
    formula = json.loads(rankcore(line).out)
    assert formula["stepped_pfa"] == pytest.approx(1e-2, rel=0.1)
    np.save("noise.npy", np.random.default_rng(0).normal(size=(100_000, 2)) @ [1, 1j])
    recorded = json.loads(rankcore(f"{line} --width 12 noise.npy").out)
    assert abs(recorded["scale_q"] - formula["scale_q"]) <= 1
