import re
import shutil
import tempfile

import numpy as np
import pytest

from rankcore.cli.cores import dut_for
from rankcore.golden.configs.median import MedianConfig
from rankcore.golden.errors import Refusal
from rankcore.host.process import ToolFailure
from rankcore.sim import simulators
from rankcore.sim.replay import simulate, work_of
from rankcore.tb.plans import plain_script
from rankcore.tb.scoreboard import Mismatch
from rankcore.tb.stimulus import Frame


def frames_of(*frames):
    return [Frame(np.array(frame)) for frame in frames]


@pytest.mark.parametrize("simulator", ["icarus", "verilator", "amaranth"])
def test_frames_come_back_apart_with_waves_and_in_awkward_folders(simulator, tmp_path, monkeypatch):
    awkward = tmp_path / 'it\'s a "café" $HOME'
    awkward.mkdir()
    monkeypatch.setenv("TMPDIR", str(awkward))
    monkeypatch.setattr(tempfile, "tempdir", str(awkward))
    dut = dut_for(MedianConfig(window=5, arch="systolic"))
    waves = awkward / "waves.vcd"
    results = simulate(dut, frames_of([9, 1, 5, 7, 0, 8, 3], [4]), simulator, waves)
    assert [beats["data"].tolist() for beats in results] == [[9, 7, 5, 5, 5, 3, 3], [4]]
    declarations, end, _ = waves.read_text().partition("$enddefinitions")
    assert end and re.search(r"cell_n\[3]|cell3_n", declarations)  # A word of an array.
    assert list(awkward.iterdir()) == [waves]


def test_a_reset_separates_the_frames_of_a_bare_engine():
    dut = dut_for(MedianConfig(window=3, arch="systolic", interface="valid"))
    results = simulate(dut, frames_of([9, 9, 1, 1], [7, 7], [3, 1, 2]), "icarus")
    assert [beats["data"].tolist() for beats in results] == [[9, 1], [], [2]]


def test_a_mismatch_names_the_first_wrong_sample_and_keeps_the_waves(passer, tmp_path):
    dut, waves = dut_for(passer("value")), tmp_path / "waves.fst"
    with pytest.raises(Mismatch, match=r"output 2 of frame 1 .* is 2, but the model gives 3"):
        simulate(dut, frames_of([0], [2, -2, 3, 1]), "auto", waves)
    assert waves.stat().st_size > 0


def test_auto_takes_icarus_for_short_work_and_verilator_for_long(passer):
    dut = dut_for(passer())
    for length, simulator in ((100, "icarus"), (500_000, "verilator")):
        script = plain_script(dut.bus, [dut.stimulus.transaction(Frame(np.ones(length, int)))])
        assert simulators.choose("auto", work_of(dut, script)) == simulator


def test_without_simulators_amaranth_runs_and_says_so(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    assert simulators.choose("auto") == "amaranth"
    assert "not the Verilog" in simulators.describe("amaranth")
    with pytest.raises(ToolFailure, match="apt install iverilog"):
        simulators.choose("icarus")
    with pytest.raises(ToolFailure, match=r"C\+\+ compiler"):
        simulators.choose("verilator")


def test_only_icarus_writes_fst(tmp_path):
    with pytest.raises(Refusal, match="use --sim icarus"):
        simulators.choose("verilator", waves=tmp_path / "waves.fst")
