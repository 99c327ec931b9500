import itertools

import pytest

from rankcore.golden.cfar_factor import FixedPoint
from rankcore.golden.families import FAMILIES
from rankcore.hdl.cfar.threshold import Rule, Scale, Threshold


@pytest.mark.parametrize("family", ["ice40", "asic"])
@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize(
    ("q", "frac", "options"),
    [
        (23, 3, {}),
        (3, 3, {}),
        (2, 0, {"log": True}),
        (11, 2, {"scale_bits": 4}),
        (11, 2, {"scale_bits": 4, "travels": True}),
    ],
)
def test_every_cell_against_every_noise(run_stage, family, signed, q, frac, options):
    rule = Rule(
        3,
        FixedPoint(1 if "scale_bits" in options else q, frac),
        FAMILIES[family],
        signed,
        **options,
    )
    stage = Threshold(rule)
    data, noise, tested = zip(*itertools.product(range(8), range(8), (0, 1)), strict=True)
    scales = [n % 16 if rule.travels else q for n in range(128)]
    columns = {"data": data, "noise": noise, "tested": tested, "scale": scales}
    settings = dict.fromkeys(stage.settings, q)
    found = run_stage(stage, settings=settings, **{name: columns[name] for name in stage.takes})
    for n, scale in enumerate(scales):
        cell, level = data[n] - 4 * signed, noise[n] - 4 * signed
        above = cell * 2**frac > (level + scale if rule.log else level * scale)
        expected = cell % 8, level % 8 * tested[n], above * tested[n]
        assert (found["data"][n], found["noise"][n], found["detect"][n]) == expected


@pytest.mark.parametrize("family", ["ice40", "asic"])
@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize(
    ("q", "frac", "log"), [(23, 3, False), (7, 0, False), (1, 9, False), (3, 0, True), (0, 0, True)]
)
def test_a_level_gives_the_verdict_of_the_exact_product(run_stage, family, signed, q, frac, log):
    rule = Rule(3, FixedPoint(q, frac), FAMILIES[family], signed, log)
    levels = run_stage(Scale(rule), data=range(8))["level"]
    for noise, cell in itertools.product(range(-4 * signed, 8 - 4 * signed), repeat=2):
        above = cell * 2**frac > (noise + q if log else noise * q)
        assert (cell + 8 * signed > levels[noise + 4 * signed]) == above
