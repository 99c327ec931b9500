"""The regression passes a sound core, and names each kind of fault."""

import dataclasses
import sys

import pytest
from amaranth.lib.memory import Memory

from rankcore.cli.cores import check, dut_for, generate
from rankcore.golden.configs.cfar import CfarConfig
from rankcore.golden.configs.median import MedianConfig
from rankcore.golden.configs.median2d import Median2dConfig
from rankcore.golden.configs.sorter import SorterConfig
from rankcore.hdl.base.core import Core
from rankcore.hdl.base.stage import Stage, Transfer
from rankcore.hdl.parts.registers import valid_chain
from rankcore.hdl.verilog.emit import emit
from rankcore.hdl.verilog.printer import COLLISION
from rankcore.sim.regression import regress
from rankcore.synth.netlist import ice40_netlist
from rankcore.tb import plans
from rankcore.tb.scoreboard import Mismatch


@pytest.mark.parametrize("simulator", ["icarus", "verilator"])
def test_a_sound_core_passes(passer, simulator):
    check(passer(), simulator)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("value", r"output \d+ of frame \d+ .* m_axis_tdata is .*, but the model gives"),
        ("last", "m_axis_tlast is 1, but the model gives 0"),
        ("output padding", r"m_axis_tdata is [4-7], but the model gives -[1-4] \(0xf"),
        ("input padding", "m_axis_tdata is"),
        ("unknown data", "a valid output holds an X"),
        ("no reset", "valid or ready is X"),
        ("power-up only", "valid is high after an edge in reset.*mid-stream"),
        ("ready in reset", "ready is high in reset"),
        ("no skid", "the output changed after a stall"),
        ("dropped valid", "valid fell without a transfer"),
        ("hang", "hung after taking 0 of"),
        ("slow", "refused input for"),
        ("lost output", "output 0 of frame 0 .* never came"),
    ],
)
def test_each_fault_is_named(passer, fault, message):
    with pytest.raises(Mismatch, match=message):
        check(passer(fault))


@pytest.mark.parametrize(
    ("manifest", "message"),
    [
        ({"latency": 0}, "has latency 1, but the manifest says 0"),
        ({"latency": 2}, "has latency 1, but the manifest says 2"),
        ({"interval": 2}, "interval is at most 1, but the manifest says 2"),
    ],
)
def test_the_manifest_is_checked(passer, manifest, message):
    with pytest.raises(Mismatch, match=message):
        check(passer(**manifest))


def test_a_failure_gives_the_command_that_repeats_it(passer):
    with pytest.raises(Mismatch) as failure:
        check(passer("value"), "icarus", seed=7)
    assert str(failure.value).endswith(
        "rankcore verify median --window 1 --width 3 --signed --name passer --arch network "
        "--sim icarus --seed 7"
    )


def test_a_bare_core_may_not_be_ready_in_reset(ready_in_reset):
    with pytest.raises(Mismatch, match="ready is high in reset"):
        check(ready_in_reset)


@pytest.mark.parametrize("simulator", ["icarus", "verilator"])
def test_a_word_that_is_read_while_it_is_written_is_wrong(simulator):
    class ThroughRam(Stage):
        """Reads each address in the clock that writes it, and gives the word before."""

        in_step = False

        def build(self, m, i):
            m.submodules.ram = ram = Memory(shape=4, depth=2, init=[], attrs={"no_rw_check": 1})
            write, read = ram.write_port(), ram.read_port()
            m.d.comb += [write.data.eq(i.data), write.en.eq(1)]
            return Transfer(valid_chain(m, i.valid, 2, "valid")[-1], data=read.data)

    config = MedianConfig(window=1, width=4, arch="network", interface="valid")
    design = emit(Core(config, ThroughRam({"data": 4}, {"data": 4}, 2)))
    with pytest.raises(Mismatch, match=r"holds an X|o_data is"):
        check(design, simulator)
    # Were the old word defined, the design would be right.
    check(dataclasses.replace(design, verilog=f"`undef {COLLISION}\n{design.verilog}"))


def test_the_regression_says_so_if_cocotb_is_missing(passer, monkeypatch):
    monkeypatch.setitem(sys.modules, "cocotb", None)
    monkeypatch.setattr(plans, "MOST_ROUNDS", 1)
    assert regress(dut_for(passer()), "icarus", 0)[-1].endswith("cocotb is not installed.")


def test_an_output_too_many_is_noticed():
    config = MedianConfig(window=1, width=4, arch="systolic", interface="valid", name="echo")
    verilog = """module echo (input clk, rst, i_valid, input [3:0] i_data,
                              output reg o_valid, output reg [3:0] o_data);
      always @(posedge clk) o_valid <= !rst && (i_valid || o_valid);
      always @(posedge clk) if (i_valid) o_data <= i_data;
    endmodule"""
    with pytest.raises(Mismatch, match=r"\d+ outputs came, but the model gives 1"):
        check(dataclasses.replace(generate(config), verilog=verilog))


@pytest.mark.parametrize(
    "config",
    [
        MedianConfig(window=3, width=5, signed=True, arch="comparator", runtime=True),
        SorterConfig(depth=3, width=30, payload=2, mode="window", interface="valid"),
    ],
    ids=lambda config: config.top,
)
def test_amaranths_simulator_runs_the_regression(config):
    check(config, "amaranth")


@pytest.mark.parametrize(
    ("config", "has_ram"),
    [
        (MedianConfig(window=17, width=8, arch="comparator", interface="valid"), True),
        (MedianConfig(window=20, width=6, arch="histogram"), True),
        (SorterConfig(depth=3, width=4, payload=1), False),
        (CfarConfig(train=2, guard=1, width=8, edge="wrap", max_frame=64), True),
        (Median2dConfig(width=4, line_width=64), True),
    ],
    ids=lambda value: getattr(value, "top", None),
)
def test_the_ice40_netlist_passes(config, has_ram):
    netlist = ice40_netlist(generate(config))
    assert ("SB_RAM40_4K #(" in netlist.verilog) == has_ram
    check(netlist, "verilator")
