import dataclasses
import re

import pytest

from rankcore.cli.cores import check, generate
from rankcore.golden import MedianConfig, SorterConfig
from rankcore.synth.baselines import MEDIAN_BASELINES, baseline_subject
from rankcore.synth.estimates import xilinx_figures
from rankcore.synth.gates import gate_figures


@pytest.mark.parametrize("name", MEDIAN_BASELINES)
@pytest.mark.parametrize(("window", "width"), [(2, 3), (9, 8), (12, 5)])
def test_a_baseline_passes_the_regression_at_its_stated_latency(name, window, width):
    subject = baseline_subject(name, window, width)
    verilog = subject.circuit.verilog
    for parameter, value in subject.circuit.parameters.items():
        verilog = re.sub(rf"\b{parameter} = \d+", f"{parameter} = {value}", verilog, count=1)
    ours = generate(MedianConfig(**subject.options, arch="systolic", name=subject.circuit.top))
    check(dataclasses.replace(ours, verilog=verilog, latency=subject.latency))


@pytest.mark.parametrize("sizes", [(8, 5, None, 0, False), (6, 2, 3, 4, True), (2, 1, 2, 3, False)])
def test_the_bitonic_baseline_passes_the_regression_at_its_stated_latency(sizes):
    subject = baseline_subject("bitonic", *sizes)
    ours = generate(SorterConfig(**subject.options, name="bitonic"))
    check(dataclasses.replace(ours, verilog=subject.circuit.verilog, latency=subject.latency))


def test_the_textbook_figures_equal_those_measured_apart_from_this_flow():
    circuit = baseline_subject("textbook", 9, 8).circuit
    xilinx, gates = xilinx_figures(circuit, "xc7"), gate_figures(circuit)
    assert (xilinx["slices"], xilinx["levels"]) == (58, 5)
    assert (gates["total_transistors"], gates["total_depth"]) == (9636, 19)
