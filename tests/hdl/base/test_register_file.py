import dataclasses
import re

import pytest
from amaranth.sim import Simulator

from rankcore.cli.cores import check, claim_for, dut_for, generate
from rankcore.formal.proof import prove
from rankcore.golden import CfarConfig, Median2dConfig, MedianConfig, Refusal, SorterConfig
from rankcore.golden.configs.settings import Setting
from rankcore.hdl.base.register_file import RegisterFile
from rankcore.sim.cosimulation import cosimulate
from rankcore.tb.plans import brief_script
from rankcore.tb.scoreboard import Mismatch

MEDIAN = MedianConfig(window=3, width=3, runtime=True, registers=True)
WIDE_SCALE = CfarConfig(
    train=1, guard=1, width=40, detector="log", scale=2**33, runtime=True, registers=True
)
IMAGE = Median2dConfig(width=1, line_width=4, registers=True)


def test_writes_reach_the_outputs_together_at_a_commit():
    file = RegisterFile(
        [Setting("small", 3, 5), Setting("wide", 40, 1 << 33), Setting("next", 1, 0)]
    )
    assert file.map == {
        "commit": (0, 1, 0),
        "small": (4, 3, 5),
        "wide": (8, 40, 1 << 33),
        "next": (16, 1, 0),
    }
    bus = file.bus

    async def write(context, address, data, strobes=0xF):
        for port, level in ((bus.awaddr, address), (bus.wdata, data), (bus.wstrb, strobes)):
            context.set(port, level)
        context.set(bus.awvalid, 1)
        await context.tick().repeat(3)
        assert not context.get(bus.awready | bus.bvalid)  # The data has not come.
        context.set(bus.wvalid, 1)
        await context.tick().until(bus.awready & bus.wready)
        context.set(bus.awvalid, 0)
        context.set(bus.wvalid, 0)
        await context.tick().repeat(2)
        assert context.get(bus.bvalid)  # It waits to be taken.
        context.set(bus.bready, 1)
        await context.tick()
        context.set(bus.bready, 0)

    async def bench(context):
        await write(context, 4, 0xFA)
        await write(context, 8, 0x11223344, strobes=0b0101)
        await write(context, 12, 0x1FF)
        await write(context, 0x84, 0)
        for address in (0, 4, 8, 12):
            await write(context, address, 0xFFFF_FFFF, strobes=0)
        assert (context.get(file.cfg_small), context.get(file.cfg_wide)) == (5, 1 << 33)
        await write(context, 0, 0)
        await write(context, 4, 7)
        assert (context.get(file.cfg_small), context.get(file.cfg_wide)) == (2, 0xFF_0022_0044)
        await write(context, 0, 0, strobes=0b1000)
        assert context.get(file.cfg_small) == 7

    simulator = Simulator(file)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()


def test_the_slave_replaces_the_ports_and_resets_to_the_options():
    manifest = generate(MEDIAN).manifest()
    assert not [port for port in manifest["ports"] if port.startswith("cfg_")]
    assert manifest["ports"]["s_axil_rdata"] == {"direction": "output", "width": 32}
    assert manifest["registers"] == {
        "commit": {"offset": 0, "width": 1, "reset": 0},
        "window": {"offset": 4, "width": 2, "reset": 3},
        "rank": {"offset": 8, "width": 2, "reset": 1},
    }


@pytest.mark.parametrize("config", [MEDIAN, WIDE_SCALE, IMAGE], ids=lambda config: config.core)
def test_the_regression_sets_each_frame_through_the_registers(config):
    dut = dut_for(config)
    check(dut.design)
    assert "AXI4-Lite" in cosimulate(dut, brief_script(dut.bus, dut.stimulus, 1), "icarus")


def test_amaranths_simulator_sets_them_too():
    check(dataclasses.replace(MEDIAN, window=2, width=1), "amaranth")


def test_both_benches_see_a_write_that_needs_no_commit(monkeypatch):
    elaborate = RegisterFile.elaborate

    def with_writes_that_leak(self, platform):
        m = elaborate(self, platform)
        with m.If(self.bus.awready & (self.bus.awaddr == 4) & self.bus.wstrb[0]):
            m.d.sync += self.cfg_window.eq(self.bus.wdata)
        return m

    monkeypatch.setattr(RegisterFile, "elaborate", with_writes_that_leak)
    dut = dut_for(MEDIAN)
    with pytest.raises(Mismatch):
        check(dut.design)
    with pytest.raises(Mismatch, match="in the cocotb bench"):
        cosimulate(dut, brief_script(dut.bus, dut.stimulus, 1), "icarus")


def test_the_cocotb_bench_sees_a_commit_without_strobes():
    design = generate(MEDIAN)
    deaf, changes = re.subn(r"\(?\|s_axil_wstrb\)?", "1'b1", design.verilog)
    assert changes == 1
    dut = dut_for(dataclasses.replace(design, verilog=deaf))
    with pytest.raises(Mismatch, match="in the cocotb bench"):
        cosimulate(dut, brief_script(dut.bus, dut.stimulus, 1), "icarus")


def test_a_proof_reaches_through_the_registers():
    config = dataclasses.replace(MEDIAN, window=2, width=1)
    proof = prove(dut_for(config), claim_for(config), 900, bound=16)
    assert proof.outcome in ("bounded", "proved"), proof.lines


@pytest.mark.parametrize(
    ("kind", "options", "remedy"),
    [
        (MedianConfig, {}, "add --runtime"),
        (MedianConfig, {"runtime": True, "interface": "valid"}, "use --interface axis"),
        (CfarConfig, {"runtime": True, "train": 0}, "--train 0"),
        (SorterConfig, {}, "hold: drop --registers"),
    ],
)
def test_registers_need_settings_and_frames(kind, options, remedy):
    with pytest.raises(Refusal, match=remedy):
        kind(registers=True, **options)
