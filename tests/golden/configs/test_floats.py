import json

import pytest

from rankcore.golden import Median2dConfig, MedianConfig, Refusal, SorterConfig


@pytest.mark.parametrize("kind", [MedianConfig, SorterConfig, Median2dConfig])
def test_the_width_follows_the_type(kind):
    assert kind(float="bfloat16").width == 16
    assert kind(float="double", width=64) == kind(float="double")


def test_each_constant_has_its_own_name_and_survives_json():
    values = [0, -0.0, 1.5, float("inf"), "-inf", float("nan"), -float("nan")]
    configs = [MedianConfig(float="half", border="constant", cval=each) for each in values]
    assert len({config.top for config in configs}) == len(set(configs)) == len(values)
    for config in configs:
        assert MedianConfig(**json.loads(json.dumps(config.options(), allow_nan=False))) == config


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        (SorterConfig, {"width": 8}, "has 16 bits: drop --width 8"),
        (SorterConfig, {"signed": True}, "--signed is for whole numbers"),
        (SorterConfig, {"float": "quad"}, "'quad' is unknown"),
        (MedianConfig, {"even": "mean"}, "--even mean does arithmetic"),
        (MedianConfig, {"block": "linear"}, "--block linear does arithmetic"),
        (MedianConfig, {"residual": True}, "--residual does arithmetic"),
        (Median2dConfig, {"defects": 0}, "--defects does arithmetic"),
        (MedianConfig, {"border": "constant", "cval": 1e5}, "no number that --float half holds"),
        (MedianConfig, {"border": "constant", "cval": "one"}, "no number that"),
        (MedianConfig, {"cval": -0.0}, "--cval has no effect"),
        (MedianConfig, {"float": None, "border": "constant", "cval": 1.5}, "give a whole number"),
    ],
)
def test_refusals(kind, options, message):
    with pytest.raises(Refusal, match=message):
        kind(**{"float": "half"} | options)
