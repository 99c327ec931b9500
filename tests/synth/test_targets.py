import pytest

from rankcore.cli.cores import generate
from rankcore.golden.configs.median import MedianConfig
from rankcore.synth.circuit import Circuit
from rankcore.synth.targets import TARGETS, setups_for


@pytest.mark.parametrize(
    ("targets", "devices", "expected"),
    [
        ([], [], [("ice40", "hx8k"), ("gates", None)]),
        ([], ["45k"], [("ecp5", "45k")]),
        (
            ["gowin", "ice40"],
            ["up5k", "hx1k"],
            [("gowin", "gw1n"), ("ice40", "up5k"), ("ice40", "hx1k")],
        ),
    ],
)
def test_devices_go_to_their_own_targets(targets, devices, expected):
    assert [(setup.target, setup.device) for setup in setups_for(targets, devices)] == expected


@pytest.mark.parametrize("target", ["ice40", "ecp5", "xilinx", "gowin"])
def test_each_family_infers_its_block_ram(target):
    design = generate(MedianConfig(window=1000, width=16, arch="comparator", interface="valid"))
    (setup,) = setups_for([target], seeds=0)
    figures = TARGETS[target].measure(Circuit(design.verilog, design.top), setup)
    logic = figures[TARGETS[target].figures[0]]
    assert figures["bram"] >= 2
    assert not figures.get("lutram")
    assert 16 < logic < 1000  # The window has 16,000 bits.
    assert 16 < figures.get("ff", logic) < 1000
