"""The two heaps in one tree. `test_engines.py` and `test_stages.py` cover them too."""

import pytest

from rankcore import hdl
from rankcore.cli.cores import check
from rankcore.golden import HampelConfig, MedianConfig
from rankcore.golden.configs.hampel import Plan
from rankcore.golden.median import BORDERS

BARE = {"interface": "valid"}


@pytest.mark.parametrize(
    "config",
    [  # Lopsided trees whose lowest level is partly filled, and each way of waiting beside one.
        MedianConfig(arch="pipeheap", window=22, rank=3, width=5, family="xilinx", **BARE),
        MedianConfig(arch="fastheap", window=22, rank=-4, width=5, family="asic", **BARE),
        MedianConfig(arch="pipeheap", window=4, width=3, border="mirror", even="mean"),
        MedianConfig(arch="pipeheap", window=3, width=3, border="hold", sideband=2),
        HampelConfig(window=31, width=5, family="xilinx", optimize="area", interval=16, **BARE),
    ],
    ids=lambda config: config.top,
)
def test_results(config):
    check(config)


def test_hampel_scans_behind_a_heap_that_has_no_ready(monkeypatch):
    monkeypatch.setattr(
        Plan, "forecast", lambda plan, aim: plan.arch != "fastheap" or not plan.scans
    )
    config = HampelConfig(window=3, width=3, optimize="area", interval=99, **BARE)
    assert (config.plans[0].arch, config.plans[0].scans) == ("fastheap", True)
    check(config)


@pytest.mark.parametrize("border", BORDERS)
@pytest.mark.parametrize(("arch", "interval"), [("pipeheap", 4), ("fastheap", 16)])
def test_no_border_slows_them(arch, interval, border):
    config = MedianConfig(window=127, arch=arch, interval=interval, border=border, channels=3)
    assert hdl.Median(config).interval == interval


@pytest.mark.parametrize(
    ("family", "window", "interval", "arch"),
    [
        ("xilinx", 127, 4, "pipeheap"),
        ("xilinx", 1023, 4, "pipeheap"),
        ("xilinx", 101, 16, "fastheap"),
        ("ice40", 127, 16, "fastheap"),
    ],
)
def test_only_optimize_takes_them(family, window, interval, arch):
    options = {"family": family, "window": window, "width": 16, "interval": interval}
    assert hdl.Median(MedianConfig(optimize="area", **options)).config.arch == arch
    assert hdl.Hampel(HampelConfig(optimize="area", **options)).facts["engine"] == arch
    plain = hdl.Median(MedianConfig(**options))
    assert plain.config.arch != arch
    assert "--optimize area would save" in plain.notes[-1]
