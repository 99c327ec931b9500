import numpy as np
import pytest

from rankcore.golden import CfarConfig, MedianConfig, Refusal, SorterConfig


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        (MedianConfig, {"width": 65}, "--width 65 .* 1 to 64"),
        (MedianConfig, {"window": 10**9}, "--window .* 1 to 65535"),
        (MedianConfig, {"window": 2.5}, "--window 2.5 has the wrong type"),
        (MedianConfig, {"arch": "fast"}, "choose from auto"),
        (MedianConfig, {"name": "a b"}, "not a Verilog identifier"),
        (MedianConfig, {"name": "top\n"}, "not a Verilog identifier"),
        (MedianConfig, {"name": "logic"}, "keyword"),
        (MedianConfig, {"border": "constant", "cval": 256}, "--cval 256 .* 0 to 255"),
        (MedianConfig, {"cval": 1}, "add --border constant"),
        (MedianConfig, {"interface": "valid", "border": "hold"}, "no frames"),
        (MedianConfig, {"block": "hold", "runtime": True}, "conflicts with --runtime"),
        (SorterConfig, {"interface": "valid"}, "needs frames"),
        (SorterConfig, {"payload": 65}, "--payload 65"),
        (SorterConfig, {"mode": "window", "depth": 2000, "width": 64}, "lower --depth"),
    ],
)
def test_refusals(kind, options, message):
    with pytest.raises(Refusal, match=message):
        kind(**options)


def test_names_and_commands_spell_out_the_options():
    config = MedianConfig(window=np.int64(5), rank=-1, signed=True, border="mirror")
    assert config.top == "rankcore_median_window5_width8_signed_rankm1_mirror"
    command = "median --window 5 --width 8 --signed --rank -1 --border mirror"
    assert config.arguments() == command.split()
    assert type(config.options()["window"]) is int


def test_options_with_the_same_word_give_different_names():
    configs = [
        MedianConfig(border="valid"),
        MedianConfig(interface="valid"),
        MedianConfig(border="hold"),
        MedianConfig(block="hold"),
    ]
    assert len({config.top for config in configs}) == len(configs)


def test_only_names_that_verilator_would_lose_are_shortened():
    options = {"window": 65535, "width": 64, "signed": True, "arch": "comparator", "runtime": True}
    options |= {"border": "constant", "rank": -65535}
    assert MedianConfig(**options, cval=-(2**63)).top.endswith(f"_cvalm{2**63}_runtime")
    long = {"train": 1000, "guard": 1000, "method": "osgo", "k": 999, "detector": "log"}
    long |= {"pfa": 1.2345678912345e-05, "db_per_count": 0.123456789012345, "edge": "wrap"}
    names = {CfarConfig(**long, max_frame=frame).top for frame in (100_000, 100_001)}
    assert len(names) == 2 and all(len(name) <= 127 for name in names)
