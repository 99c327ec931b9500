import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage, stats

from rankcore.golden import HampelConfig, Refusal, hampel_filter
from rankcore.golden.hampel import hampel_factor
from rankcore.golden.windows import extend


@pytest.mark.parametrize("border", ["nearest", "reflect", "mirror", "constant"])
def test_against_scipy(border):
    rng = np.random.default_rng(1)
    samples = rng.normal(size=300) + 9 * (rng.random(300) < 0.05)
    median = ndimage.median_filter(samples, 7, mode=border, cval=2)
    mad = ndimage.generic_filter(samples, stats.median_abs_deviation, 7, mode=border, cval=2)
    outlier = np.abs(samples - median) > float(hampel_factor(3)) * mad
    cleaned = hampel_filter(samples, border=border, cval=2)
    assert 10 < outlier.sum() < 60 and (cleaned.outlier == outlier).all()
    assert (cleaned.output == np.where(outlier, median, samples)).all()
    assert np.allclose(cleaned.mad, mad)


def test_replacements_floor_and_ends():
    samples = [90, 5, 5, 6, 5, 5, 70, 5, 5]

    def output(**options):
        return hampel_filter(samples, 3, **options).output.tolist()

    assert output() == [90, 5, 5, 5, 5, 5, 5, 5, 5]
    assert output(floor=1) == [90, 5, 5, 6, 5, 5, 5, 5, 5]
    assert output(floor=1, replace="zero", border="mirror") == [0, 5, 5, 6, 5, 5, 0, 5, 5]
    assert output(replace="none") == samples
    assert output(border="valid") == [5] * 7
    assert hampel_filter([1, 9, 1, 1, 1, 1], 5, border="pass").output.tolist() == [1, 9, 1, 1, 1, 1]
    assert hampel_filter([1, 2], 5, border="valid").output.size == 0


def test_64_bits_are_exact():
    low, high = -(2**63), 2**63 - 1
    cleaned = hampel_filter(np.array([low, low + 1, high, low + 2, low]), 5, border="valid")
    assert (cleaned.output.tolist(), cleaned.mad.tolist()) == ([low + 1], [1])


@pytest.mark.parametrize("sigmas", [0.001, 0.3, 1, 2.5, 3, 3.5, 17, 1e6])
@pytest.mark.parametrize("width", [1, 8, 64])
def test_the_manifest_states_the_same_rule(sigmas, width):
    q, frac = HampelConfig(sigmas=sigmas, width=width).factor
    assert abs(Fraction(q, 1 << frac) / Fraction(1.4826 * sigmas) - 1) < 0.002
    exact, top = hampel_factor(sigmas), (1 << width) - 1
    for mad in {*range(min(top, 300)), top, top // 5, top // 1000}:
        for distance in int(mad * exact), int(mad * exact) + 1:
            assert (distance << frac > q * mad) == (distance > exact * mad)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 4}, "odd number from 3"),
        ({"window": 1}, "odd number from 3"),
        ({"sigmas": 0}, "--sigmas 0 is out of range"),
        ({"sigmas": float("nan")}, "--sigmas nan is out of range"),
        ({"floor": 256}, "--floor 256 .* 0 to 255"),
        ({"border": "shrink"}, "choose from nearest"),
        ({"interface": "valid", "border": "pass"}, "no frames"),
        ({"window": 4097}, "--interval 8194"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(Refusal, match=message):
        HampelConfig(**options)


@pytest.mark.parametrize("border", ["nearest", "reflect", "mirror"])
def test_the_manual_has_the_rates_at_the_ends_of_a_frame(border):
    page = (Path(__file__).parents[2] / "docs/hampel.md").read_text()
    (row,) = re.findall(rf"(?m)^\| `{border}` \|.*%.*", page)
    # The first four windows of 7 in each frame. The fourth is the first that needs no border.
    noise = np.random.default_rng(0).normal(size=(50_000, 7))
    padded = extend(noise, ((0, 0), (3, 0)), border)
    outlier = hampel_filter(np.append(padded, np.zeros(6)), border="valid").outlier
    rates = 100 * outlier.reshape(padded.shape)[:, :4].mean(axis=0)
    assert [int(share) for share in re.findall(r"(\d+)%", row)] == pytest.approx(rates, abs=0.7)
