import math

import pytest

from rankcore.golden.configs.cfar import CfarConfig
from rankcore.golden.errors import Refusal


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"train": 0}, "--train 0"),
        ({"train": 10**9}, "to 1024"),
        ({"guard": -1}, "--guard -1"),
        ({"train": 300}, "use --method osgo"),
        ({"train": 127, "runtime": True}, "128 with --runtime"),
        ({"k": 0}, "--k 0 .* 1 to 16"),
        ({"k": 9, "method": "osgo"}, "--k 9 .* 1 to 8"),
        ({"k": 3, "method": "ca"}, "drop --k"),
        ({"pfa": 0}, "between 0 and 1"),
        ({"pfa": 1}, "between 0 and 1"),
        ({"pfa": math.nan}, "between 0 and 1"),
        ({"pfa": 1e-3, "scale": 2}, "only one"),
        ({"pfa": 1e-20, "train": 1, "k": 1}, "give --scale"),
        ({"scale": 0}, "--scale 0"),
        ({"scale": math.inf}, "--scale inf"),
        ({"scale": math.nan}, "--scale nan"),
        ({"detector": "log"}, "--db-per-count.*--scale"),
        ({"detector": "log", "db_per_count": 0}, "more than 0"),
        ({"detector": "log", "db_per_count": 1, "pfa": 0.9}, "give --scale"),
        ({"db_per_count": 1}, "add --detector log"),
        ({"max_frame": 64}, "add --edge wrap"),
        ({"max_frame": 0, "edge": "wrap"}, "--max-frame 0"),
        ({"edge": "wrap", "interface": "valid"}, "no frames"),
        ({"list": True, "interface": "valid"}, "--list needs frames"),
        ({"gapless": True, "edge": "side"}, "--edge side needs idle clocks"),
        ({"gapless": True, "runtime": True}, "--runtime needs idle clocks"),
    ],
)
def test_refusals_name_the_option_and_the_remedy(options, message):
    with pytest.raises(Refusal, match=message):
        CfarConfig(**options)


@pytest.mark.parametrize(
    ("method", "train", "k"), [("os", 8, 12), ("os", 3, 5), ("osgo", 8, 6), ("osso", 1, 1)]
)
def test_k_defaults_to_three_quarters_rounded_up(method, train, k):
    assert CfarConfig(method=method, train=train).options()["k"] == k


def test_each_detector_restates_the_ranked_factor():
    options = {"train": 16, "pfa": 1e-6}
    assert CfarConfig(detector="linear", **options).ideal_factor == pytest.approx(
        14.3985**0.5, 1e-5
    )
    assert CfarConfig(detector="log", db_per_count=0.1, **options).factor == (115, 0)  # 11.58 dB


@pytest.mark.parametrize("scale", [1e-5, 0.37, 1.001, 14.4, 1e9])
def test_cfg_scale_holds_the_cores_own_factor(scale):
    config = CfarConfig(scale=scale, runtime=True)
    assert config.factor.value == pytest.approx(scale, rel=0.002)
    assert config.factor.q < 2 ** config.settings["cfg_scale"]
