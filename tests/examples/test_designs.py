import runpy
import shutil
from pathlib import Path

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


def test_the_icebreaker_design_simulates_and_builds(shell, tmp_path):
    ignore = shutil.ignore_patterns("build")
    shutil.copytree(EXAMPLES / "icebreaker", tmp_path, dirs_exist_ok=True, ignore=ignore)
    for tool in ("yosys", "nextpnr-ice40"):
        warmed(tool)
    assert "PASS" in shell("make sim && make").splitlines()
    assert b"\x7e\xaa\x99\x7e" in (tmp_path / "build/top.bin").read_bytes()[:64]  # The sync word.
