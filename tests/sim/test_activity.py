import dataclasses

import numpy as np
import pytest

from rankcore.cli.cores import CORES, dut_for
from rankcore.golden import MedianConfig
from rankcore.sim.activity import Workload
from rankcore.tb.scoreboard import Mismatch
from rankcore.tb.stimulus import Frame


def as_gates(dut, more=""):
    """The design's own Verilog, in place of mapped gates."""
    verilog = dut.verilog.replace(f"module {dut.bus.top}", "module gates")
    return verilog.replace("endmodule", f"{more}\nendmodule")


def test_transitions_are_counted_over_whole_words_at_the_interval_and_with_glitches():
    dut = dut_for(MedianConfig(window=7, width=1, arch="heap", interface="valid"))
    workload = dataclasses.replace(Workload.noise(dut), words=50)
    probes = "wire late, glitch; assign #1 late = clk; assign #1 glitch = clk ^ late;"
    counts = workload.transitions(as_gates(dut, probes.replace("#1", "#0.001")))
    assert counts["clk"] == 2 * 50 * dut.bus.interval
    assert counts["glitch"] == 2 * counts["clk"]
    assert counts["rst"] == 0 and counts["o_valid"] in (98, 100, 102)
    assert 15 < counts["i_data"] < 35


@pytest.mark.parametrize(
    ("right", "wrong", "fault"),
    [("o_data = ", "o_data = 1'b1 ^ ", "the model gives"), ("o_valid = ", "o_valid = 0 & ", "due")],
)
def test_gates_that_are_wrong_or_silent_give_no_count(right, wrong, fault):
    """The recording is too long, so it ends in mid-stream, with results still to come."""
    dut = dut_for(MedianConfig(window=3, width=2, interface="valid"))
    samples = np.random.default_rng(0).integers(4, size=5000)
    workload = Workload.recording(dut, "long", [Frame(samples)])
    assert workload.words == 4096
    with pytest.raises(Mismatch, match=fault):
        workload.transitions(as_gates(dut).replace(f"assign {right}", f"assign {wrong}"))


@pytest.mark.parametrize("core", CORES)
def test_noise_is_uniform_and_lasts_for_the_warm_up_and_the_measurement(core):
    dut = dut_for(CORES[core].stimulus.random_config(np.random.default_rng(1)))
    workload = Workload.noise(dut)
    sent = [each.inputs["data"] for run in workload.script.runs for each in run.transactions]
    assert sum(map(len, sent)) == workload.warm_up + workload.words
    words = np.concatenate(sent).tolist()
    for bit in (0, dut.bus.inputs[0].bits - 1):
        assert 0.25 < np.mean([word >> bit & 1 for word in words]) < 0.75
