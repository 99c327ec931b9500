import re

import pytest

from bench.profile import PROFILES
from rankcore.synth.baselines import baseline_subject
from rankcore.synth.estimates import xilinx_figures
from rankcore.synth.gates import gate_figures


def test_the_path_adds_up_to_the_clock_period():
    text = "\n".join(PROFILES["ice40"](baseline_subject("batcher", 3, 8), seeds=1))
    mhz = float(re.search(r"^cells 108 .* Fmax (\S+) MHz", text)[1])
    assert float(text.splitlines()[-1].split()[0]) == pytest.approx(1000 / mhz, abs=0.01)
    assert re.search(r"^( +\d+){4} +\.  s#_#$", text, re.MULTILINE)


def test_the_groups_and_the_path_add_up_to_the_reported_estimates():
    subject = baseline_subject("textbook", 9, 8)  # Another test shares its synthesis.
    gates, lines = gate_figures(subject.circuit), list(PROFILES["asic"](subject, seeds=0))
    assert int(lines[1].split()[0]) == gates["total_transistors"]
    assert float(lines[-2].split()[0]) == gates["total_depth"]
    xilinx, lines = xilinx_figures(subject.circuit, "xc7"), list(PROFILES["xilinx"](subject, 0))
    assert int(lines[2].split()[0]) == sum(xilinx["cells"].values())
    assert float(lines[-2].split()[0]) == xilinx["levels"]
