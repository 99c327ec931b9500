import json
from pathlib import Path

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
