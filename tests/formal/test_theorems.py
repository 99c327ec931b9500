import dataclasses
import re

import pytest

from rankcore.cli.cores import claim_for, dut_for, generate
from rankcore.formal.proof import prove
from rankcore.golden import CfarConfig, Median2dConfig, MedianConfig, SorterConfig

AMPLE_SECONDS = 900
CONFIGS = [
    MedianConfig(window=5, width=8, arch="network", border="reflect"),
    MedianConfig(window=7, width=16, arch="ranks", interface="valid"),
    MedianConfig(window=4, width=8, arch="systolic", border="mirror", signed=True),
    MedianConfig(window=4, width=8, arch="comparator", even="mean"),
    MedianConfig(window=4, width=4, arch="flash", family="xilinx", even="mean", border="valid"),
    MedianConfig(window=5, width=4, arch="still", family="asic", interface="valid"),
    SorterConfig(depth=6, width=8, payload=2),
    SorterConfig(depth=6, width=4, payload=2, family="asic"),  # A ring.
    SorterConfig(depth=5, width=8, mode="window", descending=True),
    CfarConfig(train=2, guard=1, width=6, scale=2.5),
    CfarConfig(train=3, guard=1, width=6, scale=2.5, no_noise=True),
    CfarConfig(train=1, guard=1, width=6, scale=1.5, no_noise=True, list=True, sideband=2),
    Median2dConfig(width=4, line_width=16),
]


def top(config):
    return config.top


@pytest.mark.parametrize("config", CONFIGS, ids=top)
def test_values_and_progress_hold_for_all_time(config):
    proof = prove(dut_for(config), claim_for(config), AMPLE_SECONDS)
    assert proof.outcome == "proved", proof.lines
    heads = [line.split(":")[0] for line in proof.lines[3:] if not line.startswith(" ")]
    assert heads == ["Values", "Progress", "Links", "Cover"]
    assert "cover" in proof.traces


def test_the_cover_of_an_image_filter_does_not_wait_for_lines_of_full_length():
    config = Median2dConfig()
    proof = prove(dut_for(config), claim_for(config), AMPLE_SECONDS)
    assert proof.outcome == "proved", proof.lines
    assert int(re.search(r"trace of (\d+) clocks", proof.lines[-1])[1]) < config.line_width


def misreading(design):
    """The design, but it takes the one input value 5 for 4."""
    data = dut_for(design).bus.inputs[0]
    ports, body = re.split(r"(?<=\n\);\n)", design.verilog, maxsplit=1)
    bent = f"wire [{data.width - 1}:0] bent = {data.port} ^ ({data.port}[{data.bits - 1}:0] == 5);"
    return dataclasses.replace(design, verilog=ports + bent + body.replace(data.port, "bent"))


@pytest.mark.parametrize("config", CONFIGS[1:], ids=top)
def test_each_theorem_fails_on_one_misread_value(config):
    config = dataclasses.replace(config, width=4)  # So that a simulation soon meets the value.
    proof = prove(dut_for(misreading(generate(config))), claim_for(config), AMPLE_SECONDS)
    assert proof.outcome == "failed", proof.lines
    assert "counterexample" in proof.traces
