import re

from rankcore.golden import MedianConfig
from rankcore.hdl.verilog import emit
from rankcore.sim.cores import generate
from rankcore.sim.regression import check_design


def test_wide_enables_become_registers_and_behaviour_stays(monkeypatch):
    config = MedianConfig(window=7, arch="ranks")
    ahead = generate(config)
    monkeypatch.setattr(emit, "register_enables", lambda netlist: None)
    plain = generate(config)
    assert re.search(r"reg enable\w*;", ahead.verilog)
    assert not re.search(r"reg enable\w*;", plain.verilog)
    for design in (ahead, plain):
        check_design(design)
