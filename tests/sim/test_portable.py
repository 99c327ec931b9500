import subprocess

import pytest

from rankcore.cli.cores import dut_for, generate
from rankcore.golden.configs.cfar import CfarConfig
from rankcore.golden.configs.median import MedianConfig
from rankcore.sim import portable


def run_bench(design, folder, without=None):
    files = portable.testbench_files(dut_for(design), 'my "bench"') | {"core.v": design.verilog}
    for name, text in files.items():
        if not (without and name.endswith(without)):
            (folder / name.replace('"', "")).write_text(text)
    subprocess.run(["iverilog", "-g2005", "my bench.v", "core.v"], cwd=folder, check=True)
    return subprocess.run(["vvp", "-n", "a.out"], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize(
    "config",
    [
        MedianConfig(window=3, width=5, arch="comparator", interface="valid"),
        CfarConfig(train=1, guard=1, width=64),
    ],
    ids=lambda config: config.top,
)
def test_the_bench_passes_a_core_and_fails_it_once_corrupted(config, corrupted, tmp_path):
    design = generate(config)
    done = run_bench(design, tmp_path)
    assert (done.returncode, done.stdout[:5]) == (0, "PASS:")
    done = run_bench(corrupted(design), tmp_path)
    assert done.returncode == 1
    assert done.stdout.startswith("FAIL: a wrong output")


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("no reset", "valid or ready is X"),
        ("hang", "the core hung"),
        ("lost output", "the core hung"),
        ("dropped valid", "valid fell without a transfer"),
        ("power-up only", "an output too many"),
    ],
)
def test_the_bench_names_a_fault(passer, fault, reason, tmp_path):
    done = run_bench(passer(fault), tmp_path)
    assert f"FAIL: {reason}" in done.stdout
    assert "PASS" not in done.stdout


def test_the_bench_fails_without_its_vectors(passer, tmp_path):
    assert "FAIL: the vectors are missing" in run_bench(passer(), tmp_path, "expected.hex").stdout
