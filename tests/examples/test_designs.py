import runpy
import shutil
from pathlib import Path

import pytest
from scipy import ndimage

from rankcore.host.yowasp import warmed

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"


def test_a_core_in_a_verilog_top(shell):
    top = EXAMPLES / "verilog_top"
    lines = (top / "spike_alarm.v").read_text().splitlines()
    (command,) = (line.strip("/ ") for line in lines if "rankcore generate" in line)
    simulate = 'iverilog -g2005 "$TOP"/*.v despike.v; vvp -n a.out'
    assert "PASS" in shell(f"{command}; {simulate}", TOP=top)
    assert "FAIL" in shell(f"{command} --window 3; {simulate}", TOP=top)


def test_cores_in_an_amaranth_design():
    example = runpy.run_path(str(EXAMPLES / "amaranth_design.py"))
    medians = ndimage.median_filter(example["FRAME"], 5, mode="nearest")
    assert example["simulate"](example["FRAME"]) == sorted(medians, reverse=True)[:3]


@pytest.fixture
def built_for(shell, tmp_path):
    """Simulate a board's design and build it, in a copy. Gives the folder of the products."""

    def build(board, placer):
        for folder in {"icebreaker", board}:
            ignore = shutil.ignore_patterns("build")
            shutil.copytree(EXAMPLES / folder, tmp_path / folder, ignore=ignore)
        for tool in ("yosys", placer):
            warmed(tool)
        assert "PASS" in shell(f"cd {board}; make sim; make").splitlines()
        return tmp_path / board / "build"

    return build


def test_the_icebreaker_design_simulates_and_builds(built_for):
    bitstream = (built_for("icebreaker", "nextpnr-ice40") / "top.bin").read_bytes()
    assert b"\x7e\xaa\x99\x7e" in bitstream[:64]  # The sync word.


def test_the_tang_nano_design_simulates_and_builds(built_for):
    bitstream = (built_for("tangnano9k", "nextpnr-himbaechel-gowin") / "top.fs").read_text()
    header = [int(line, 2) for line in bitstream.splitlines()[:4]]
    assert header[2] == 0xA5C3  # The sync word.
    assert header[3] & 0xFFFFFFFF == 0x1100481B  # The GW1NR-9C's identity code.
