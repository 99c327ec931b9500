from types import SimpleNamespace

import pytest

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
