import pytest

from rankcore.cli.cores import dut_for
from rankcore.golden.configs.cfar import CfarConfig
from rankcore.golden.configs.median import MedianConfig
from rankcore.golden.configs.median2d import Median2dConfig
from rankcore.golden.configs.sorter import SorterConfig
from rankcore.sim.cosimulation import cosimulate
from rankcore.tb.plans import brief_script
from rankcore.tb.scoreboard import Mismatch


def bench(subject, simulator="icarus"):
    dut = dut_for(subject)
    return cosimulate(dut, brief_script(dut.bus, dut.stimulus, 1), simulator)


@pytest.mark.parametrize(
    ("config", "simulator"),
    [
        (MedianConfig(window=4, width=12, signed=True, arch="systolic", runtime=True), "verilator"),
        (MedianConfig(window=5, arch="comparator", interface="valid"), "verilator"),
        (MedianConfig(window=5, width=4, arch="histogram", interface="valid"), "icarus"),
        (SorterConfig(depth=5, width=20, payload=3, mode="window"), "icarus"),
        (CfarConfig(train=2, guard=1, width=9, runtime=True), "icarus"),
        (Median2dConfig(width=5, line_width=8), "icarus"),
    ],
    ids=lambda value: getattr(value, "top", value),
)
def test_every_core_passes_the_cocotb_bench(config, simulator):
    line = bench(config, simulator)
    assert int(line.split()[0].replace(",", "")) > 20
    assert ("cocotbext-axi" in line) == config.framed


@pytest.mark.parametrize(
    ("fault", "message"),
    [("last", "m_axis_tlast is 1"), ("no skid", "changed after a stall"), ("hang", "hung")],
)
def test_the_cocotb_bench_fails_on_a_fault(passer, fault, message):
    with pytest.raises(Mismatch, match=f"in the cocotb bench, .*{message}"):
        bench(passer(fault))


def test_the_users_cocotb_settings_do_not_reach_the_bench(passer, monkeypatch):
    for name in ("COCOTB_TEST_FILTER", "TESTCASE", "GPI_EXTRA"):
        monkeypatch.setenv(name, "x")
    assert "outputs are right" in bench(passer())


def test_the_cocotb_bench_checks_the_latency(passer):
    with pytest.raises(Mismatch, match="has latency 1, but the manifest says 3"):
        bench(passer(latency=3))
