import json

import pytest
from PIL import Image


def test_losses_are_printed_and_plotted(rankcore):
    out = rankcore("analyze cfar --train 4 --pfa 1e-6 --plot pd.png").out
    rows = {line.split()[0]: line.split() for line in out.splitlines()}
    assert rows["os"][1:3] == ["6", "46.70"]
    assert {"osgo", "osso", "ca", "go", "so"} <= set(rows)
    assert Image.open("pd.png").width > 1000


def test_without_interferers_that_scene_is_uniform(rankcore):
    answer = json.loads(rankcore("analyze cfar --train 1 --interferers 0 --json").out)
    losses = answer["methods"]["ca"]["loss_db"]
    assert losses["interferers"] == losses["uniform"] < losses["clutter_edge"]


@pytest.mark.parametrize("option", ["--pd 1", "--interferers 9", "--clutter-db nan", "--seed -1"])
def test_a_scene_out_of_range_is_refused(refusal, option):
    assert option in refusal(f"analyze cfar {option}")
