"""What holds for the Verilog of every core."""

import dataclasses
import functools
import os
import re
import subprocess
import sys

import pytest

from rankcore.cli import cores
from rankcore.golden.configs.cfar import CfarConfig
from rankcore.golden.configs.median import MedianConfig
from rankcore.golden.configs.median2d import Median2dConfig
from rankcore.golden.configs.sorter import SorterConfig
from rankcore.golden.engines import ARCHITECTURES
from rankcore.host.process import ToolFailure
from rankcore.host.yowasp import run_yosys
from rankcore.sim import icarus
from rankcore.sim.verilator import run_verilator

CONFIGS = [
    *(MedianConfig(window=6, width=5, signed=True, arch=arch) for arch in ARCHITECTURES),
    MedianConfig(window=5, arch="comparator", runtime=True, border="mirror"),
    MedianConfig(window=4, block="linear", interface="valid"),
    MedianConfig(window=5, runtime=True, registers=True),
    SorterConfig(depth=5, width=9, payload=3),
    SorterConfig(depth=3, mode="window"),
    CfarConfig(train=3, guard=1, width=12, runtime=True, peaks=True),
    CfarConfig(train=3, guard=0, method="go", edge="wrap"),
    Median2dConfig(size="3x5", pixels=2, line_width=64),
]
generate = functools.cache(cores.generate)
each_core = pytest.mark.parametrize("config", CONFIGS, ids=lambda config: config.top)


def assert_registered(verilog, folder):
    """Fail if an output can be reached from an input without passing a register."""
    (folder / "core.v").write_text(verilog)
    cone = "i:* %co*:-$dff,$memwr_v2"
    run_yosys(f"read_verilog core.v; proc; opt_clean; select -assert-none {cone} o:* %i", folder)


@each_core
def test_verilator_has_no_warning_and_no_blanket_waiver(config, tmp_path):
    verilog = generate(config).verilog
    (tmp_path / "core.v").write_text(verilog)
    assert "%Warning" not in run_verilator(["--lint-only", "-Wall", "core.v"], tmp_path)
    waived = re.findall(r"lint_off *(\w*)", verilog)
    assert all(waived) and waived == re.findall(r"lint_on *(\w*)", verilog)


@each_core
def test_nothing_has_an_initial_value_or_a_path(config):
    verilog = generate(config).verilog
    assert not re.search(r"^\s*(initial\b|reg\b[^;]*=)", verilog, re.MULTILINE)
    assert not re.search(r"\.py\b|/\w+/\w+", verilog)


@pytest.mark.parametrize("config", [c for c in CONFIGS if c.framed], ids=lambda config: config.top)
def test_no_path_runs_from_an_input_to_an_output(config, tmp_path):
    assert_registered(generate(config).verilog, tmp_path)


def test_such_a_path_would_be_found(tmp_path):
    with pytest.raises(ToolFailure, match="selection is not empty"):
        assert_registered("module m(input a, b, output y); assign y = a & b; endmodule", tmp_path)


def test_all_cores_compile_together_as_verilog_2005(tmp_path):
    sources = {f"{number}.v": generate(config).verilog for number, config in enumerate(CONFIGS)}
    # The last file needs an implicit net, which a leaked `default_nettype none would refuse.
    sources["user.v"] = "module user; assign implicit = 1'b0; endmodule"
    assert (tmp_path / icarus.build(sources, tmp_path)).exists()


def test_another_process_gives_the_same_bytes(tmp_path):
    program = (
        "import sys; from rankcore.cli.cores import CORES, generate\n"
        f"for core, options in {[(c.core, dataclasses.asdict(c)) for c in CONFIGS]!r}:\n"
        "    sys.stdout.write(generate(CORES[core].config(**options)).verilog)"
    )
    elsewhere = {**os.environ, "PYTHONHASHSEED": "12345", "PATH": ""}
    text = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, env=elsewhere)
    assert text.decode() == "".join(generate(config).verilog for config in CONFIGS)
