import numpy as np
import pytest

from rankcore.cli.cores import check, dut_for, generate
from rankcore.golden import HampelConfig
from rankcore.sim.replay import simulate
from rankcore.tb.stimulus import Frame


@pytest.mark.parametrize(
    "options",
    [
        {"window": 3, "width": 1},
        {"window": 5, "width": 12, "signed": True, "border": "pass", "replace": "zero"},
        {"window": 5, "sigmas": 0.05, "floor": 9, "border": "mirror", "family": "xilinx"},
        {"window": 3, "width": 64, "border": "constant", "cval": 7, "replace": "none"},
        {"window": 9, "width": 6, "interface": "valid", "family": "asic", "sigmas": 1},
        {"window": 3, "width": 5, "channels": 2, "border": "reflect"},
        {"window": 7, "width": 16, "interval": 60, "family": "ecp5", "floor": 300},
        {"window": 5, "width": 9, "interval": 60, "channels": 3, "family": "ecp5"},
    ],
    ids=lambda options: HampelConfig(**options).top,
)
def test_the_verilog_equals_the_model(options):
    config = HampelConfig(**options)
    assert config.plans[0].scans == ("interval" in options)
    check(config)


def test_the_manifests_own_numbers_give_the_verdicts():
    dut = dut_for(HampelConfig(window=3, width=6, sigmas=1, border="valid"))
    manifest = dut.design.manifest()
    windows = [(0, x, mad) for mad in range(26) for x in range(2 * mad, 64)]
    outputs = simulate(dut, [Frame(np.array(window)) for window in windows], "icarus")
    for (_, x, median), beats in zip(windows, outputs, strict=True):
        # The MAD of three samples is the smaller of the two distances.
        outlier = x - median << manifest["scale_frac"] > manifest["scale_q"] * median
        assert (beats["user"][0], beats["data"][0]) == (outlier, median if outlier else x)


def test_a_long_window_with_time_to_spare_stays_small():
    design = generate(HampelConfig(window=1001, width=16, interval=1100))
    assert 1001 < design.interval <= 1100 and design.verilog.count("\n") < 1500
