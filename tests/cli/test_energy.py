import json
from pathlib import Path

import numpy as np
import pytest

from rankcore.cli.main import main
from rankcore.synth import energy

OSU018 = Path("/usr/share/qflow/tech/osu018/osu018_stdcells.lib")  # From qflow-tech-osu018.
SMALL = "median --window 3 --width 4 --arch systolic --interface valid --family asic"
#: The library has no such cell. This one has a test enable, and costs 1 pJ for each clock edge.
CLOCK_GATE = """cell (GATE) {
  area : 1000; clock_gating_integrated_cell : latch_posedge_precontrol;
  pin (CK) { direction : input; capacitance : 0; clock_gate_clock_pin : true;
             internal_power () { power (scalar) { values ("1"); } } }
  pin (E) { direction : input; capacitance : 0; clock_gate_enable_pin : true; }
  pin (TE) { direction : input; capacitance : 0; clock_gate_test_pin : true; }
  pin (GCK) { direction : output; clock_gate_out_pin : true; }
}
"""


@pytest.fixture
def report(tmp_path, monkeypatch):
    """The rows of `report --energy` with these words, which must end with this exit status."""
    monkeypatch.chdir(tmp_path)

    def run(words, status=0, library=OSU018):
        assert main(f"report {words} --liberty {library} --energy -o out".split()) == status
        return json.loads(Path("out/report.json").read_text()) if status < 2 else None

    return run


def test_a_core_and_its_baselines_have_an_energy(report, capsys):
    rows = report(f"{SMALL} --baselines")
    assert [row.get("baseline") for row in rows] == [None, "textbook", "batcher"]
    for row in rows:
        assert 0 < row["clock_energy_pj"] < row["energy_pj"] < 50
        assert 1 < row["leakage_nw"] < 50 and row["total_cell_area"] > 0
        assert (row["stimulus"], row["stimulus_words"]) == ("noise", 512)
    assert "energy (pJ a word)" in capsys.readouterr().out


def test_a_steady_recording_costs_only_the_clock(report, capsys):
    np.save("steady.npy", np.full(100, 5))
    (steady,) = report(f"{SMALL} --stimulus steady.npy")
    Path("out").rename("steady")
    (noise,) = report(f"{SMALL} --against steady")
    assert "another stimulus, so energy_pj is not compared" in capsys.readouterr().out
    assert steady["stimulus"] == "file steady.npy" and 80 < steady["stimulus_words"] < 100
    assert steady["energy_pj"] < 0.75 * noise["energy_pj"]
    assert steady["energy_pj"] < 1.4 * steady["clock_energy_pj"]

    Path("out").rename("old")
    old = Path("old/report.json")
    old.write_text(json.dumps([noise | {"energy_pj": noise["energy_pj"] / 2}]))
    report(f"{SMALL} --against old", status=1)
    assert "energy_pj went from" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("samples", "cause"), [([1, 2, 3] * 5, "give at least"), ([-1, 2] * 50, "add --signed")]
)
def test_a_recording_that_does_not_suit_is_refused(report, capsys, samples, cause):
    np.save("recording.npy", samples)
    report(f"{SMALL} --stimulus recording.npy", status=2)
    assert cause in capsys.readouterr().err and not Path("out").exists()


def test_a_ram_is_priced_and_its_words_have_clock_gates(report):
    Path("gated.lib").write_text(OSU018.read_text().replace("cell (", f"{CLOCK_GATE}cell (", 1))
    slow = "median --window 7 --width 4 --arch comparator --interface valid --family asic"
    (latches,), (cells,) = report(slow), report(slow, library="gated.lib")
    words = latches["memory_bits"] // 4
    assert latches["clock_gates"] == cells["clock_gates"] >= words > 0
    assert latches["total_cell_area"] > latches["cell_area"] + 96 * latches["memory_bits"] / 2
    assert cells["total_cell_area"] > 1000 * cells["clock_gates"]
    # Each gate's clock pin sees two edges in every clock of the interval.
    pins = 2 * cells["clock_gates"] * cells["interval"]
    assert pins < cells["clock_energy_pj"] < pins + latches["clock_energy_pj"]


def test_a_ring_sorts_packets_with_less_energy_than_a_row(report, monkeypatch):
    sorter = "sorter --depth 10 --width 6 --payload 6 --family asic"
    (ring,) = report(sorter)
    monkeypatch.setattr("rankcore.hdl.sorter.core.suits_ring", lambda *sizes: False)
    (row,) = report(sorter)
    assert ring["energy_pj"] < 0.9 * row["energy_pj"] and ring["latency"] == row["latency"]


def test_gates_that_compute_something_else_fail_the_row(report, monkeypatch):
    model = energy.gate_model
    monkeypatch.setattr(
        energy, "gate_model", lambda design: model(design).replace("1 1 : 0;", "1 1 : 1;")
    )
    (row,) = report(SMALL, status=1)
    assert row["status"] == "failed" and "the mapped gates differ from the model" in row["note"]
    assert "energy_pj" not in row
