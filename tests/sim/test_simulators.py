from types import SimpleNamespace

import pytest

from rankcore.cli.cores import check
from rankcore.golden import Cfar2dConfig
from rankcore.host.process import ToolFailure
from rankcore.sim import verilator
from rankcore.sim.simulators import FIRST_BUILD_WORK, ICARUS_WORK, choose


def test_auto_counts_the_first_build(monkeypatch, tmp_path):
    monkeypatch.setenv("RANKCORE_CACHE", str(tmp_path))
    assert choose("auto", ICARUS_WORK) == "icarus"
    assert choose("auto", ICARUS_WORK + FIRST_BUILD_WORK) == "verilator"
    monkeypatch.setattr(verilator, "is_prepared", lambda: True)
    assert choose("auto", ICARUS_WORK) == "verilator"
    assert choose("auto", ICARUS_WORK - 1) == "icarus"


def test_a_build_leaves_verilator_prepared():
    main = "double sc_time_stamp() { return 0; }\nint main() {}\n"
    assert verilator.build({"m.v": "module m; endmodule\n", "main.cpp": main}).exists()
    assert verilator.is_prepared()


def test_windows_is_sent_to_icarus(monkeypatch):
    monkeypatch.setattr(verilator, "sys", SimpleNamespace(platform="win32"))
    assert choose("auto", 10**12) == "icarus"
    with pytest.raises(ToolFailure, match="on Windows, use Icarus"):
        choose("verilator")


def test_verilator_gets_a_mean_of_64_bits_right():
    shape = {"train": "1x0", "guard": "1", "line_width": 2, "edge": "wrap"}
    config = Cfar2dConfig(method="ca", width=64, family="ecp5", pfa=0.1, detector="linear", **shape)
    check(config, "verilator", seed=175)
