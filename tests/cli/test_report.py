import csv
import json
import socket
from importlib import metadata

import pytest
from PIL import Image

from rankcore.cli.main import main
from rankcore.host.process import ToolFailure
from rankcore.synth import pools, targets

SMALL = ["median", "--arch", "systolic", "--interface", "valid", "--width", "4"]
GATES = [*SMALL, "--window", "3,5", "--target", "gates"]
LIBRARY = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib"  # From qflow-tech-osu018.


def report(folder, *words):
    return main(["report", *map(str, words), "-o", str(folder)])


def rows_in(folder):
    return json.loads((folder / "report.json").read_text())


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    folder = tmp_path_factory.mktemp("old")
    assert report(folder, *GATES) == 0
    return folder


def test_a_sweep_goes_on_past_a_design_that_does_not_fit(tmp_path, capsys):
    folder = tmp_path / "it's a földer; $x"
    sweep = ["--window", "41,3", "--target", "ice40,gates", "--device", "LP384", "--seeds", "1"]
    assert report(folder, *SMALL, *sweep, "--jobs", "2") == 0
    rows = large, large_gates, small, small_gates = rows_in(folder)
    assert [row["options"]["window"] for row in rows] == [41, 41, 3, 3]
    assert [row["status"] for row in rows] == ["does not fit", "ok", "ok", "ok"]
    assert (large["fmax_mhz"], small["latency"], small["interval"]) == (None, 1, 1)
    assert small["lc"] < 384 < large["lc"]
    assert small["merit"] == pytest.approx(1000 * small["fmax_mhz"] / small["lc"], abs=0.001)
    assert 0 < small_gates["gates"] < large_gates["gates"] / 8
    assert list(small["tools"]) == ["yosys", "nextpnr-ice40"]

    with (folder / "report.csv").open() as file:
        lines = list(csv.DictReader(file))
    assert [line["lc"] for line in lines] == [str(large["lc"]), "", str(small["lc"]), ""]
    assert [line["option_window"] for line in lines] == ["41", "41", "3", "3"]
    for text in ((folder / "report.md").read_text(), capsys.readouterr().out):
        assert "does not fit" in text
        assert f" {small['fmax_mhz']} |" in text
    for plot in ("ice40.png", "gates.png"):
        assert len(Image.open(folder / plot).getcolors(1 << 20)) > 50


def test_estimates_are_marked_and_a_library_adds_its_row(tmp_path):
    assert report(tmp_path, *SMALL, "--target", "gowin", "--liberty", LIBRARY) == 0
    gowin, cells = rows_in(tmp_path)
    assert (gowin["estimate"], cells["target"], cells["device"]) == (
        True,
        "liberty",
        "osu018_stdcells",
    )
    assert 0.6 < cells["delay_ns"] < 20
    assert "Gowin, estimated" in (tmp_path / "report.md").read_text()


def test_gowin_devices_are_estimated_or_placed_side_by_side(tmp_path, capsys):
    words = [*SMALL, "--target", "gowin", "--device", "gw1n,GW1NR-9", "--seeds", "1"]
    assert report(tmp_path / "old", *words) == 0
    estimated, placed = rows_in(tmp_path / "old")
    assert (estimated["estimate"], estimated["seeds"], "fmax_mhz" in estimated) == (
        True,
        None,
        False,
    )
    assert (placed["target"], placed["estimate"], placed["seeds"]) == ("gowin", False, 1)
    assert 50 < placed["fmax_mhz"] < 400
    assert placed["ff"] == estimated["ff"]
    assert list(placed["tools"]) == ["yosys", "nextpnr-himbaechel-gowin"]
    estimates, routed = capsys.readouterr().out.split("Gowin GW1NR\n")
    assert "Fmax" not in estimates
    assert f" {placed['fmax_mhz']} |" in routed

    placed["fmax_mhz"] *= 2
    (tmp_path / "faster.json").write_text(json.dumps([estimated, placed]))
    assert report(tmp_path / "new", *words, "--against", tmp_path / "faster.json") == 1
    assert "gw1nr-9: fmax_mhz went from" in capsys.readouterr().err


def test_without_its_extra_only_the_placed_gowin_device_is_refused(tmp_path, monkeypatch, capsys):
    installed = metadata.version

    def version(package):
        if "gowin" in package:
            raise metadata.PackageNotFoundError(package)
        return installed(package)

    monkeypatch.setattr(metadata, "version", version)
    assert report(tmp_path / "placed", *SMALL, "--device", "gw1nr-9") == 2
    assert 'pip install "rankcore[gowin]"' in capsys.readouterr().err
    assert not (tmp_path / "placed").exists()
    assert report(tmp_path, *SMALL, "--target", "gowin") == 0


def test_altera_means_intel_and_the_table_has_its_words(tmp_path, capsys):
    assert report(tmp_path, *SMALL, "--family", "altera,intel", "--target", "altera") == 0
    (row,) = rows_in(tmp_path)
    assert (row["target"], row["options"]["family"], row["estimate"]) == ("intel", "intel", True)
    assert "_intel" in row["top"]
    assert row["lut"] / 2 <= row["alms"] <= row["lut"]
    out = capsys.readouterr().out
    assert all(word in out for word in ("ALUTs", "registers", "MLABs", "M10Ks", "levels"))
    assert "shaped for" not in out


def test_a_failed_tool_is_a_row_and_exit_status_1(tmp_path, monkeypatch, capsys):
    def fail_on_the_first(circuit):
        if "window3" in circuit.top:
            raise ToolFailure("yosys failed:\nout of memory")
        return {"gates": 1}

    monkeypatch.setattr(targets, "gate_figures", fail_on_the_first)
    assert report(tmp_path, *GATES) == 1
    assert [row["status"] for row in rows_in(tmp_path)] == ["failed", "ok"]
    assert "out of memory" in capsys.readouterr().err


def test_baselines_stand_beside_the_designs_that_can_be_built(old, tmp_path, capsys):
    sweep = ["--window", "3,1", "--border", "nearest,hold", "--name", "SB_LUT4", "--baselines"]
    assert report(tmp_path, *GATES, *sweep, "--against", old) == 0
    rows = rows_in(tmp_path)
    assert [row.get("baseline") for row in rows] == [None, None, "textbook", "batcher"]
    assert [(row["top"], row["latency"]) for row in rows[::3]] == [("SB_LUT4", 1), ("batcher", 4)]
    out = capsys.readouterr().out
    assert "Left out --window 3 --border hold: --interface valid has no frames" in out
    assert "Left out the batcher baseline at 1x4" in out
    assert "| textbook baseline |" in out
    assert "Compared 1 of 2 rows" in out
    assert "The target gates suits --family asic" in out
    assert report(tmp_path, "sorter", "--baselines") == 2


def test_the_word_sorter_has_a_baseline_for_each_size(tmp_path):
    options = ["--mode", "word", "--depth", "3", "--keep", "1,2", "--width", "2", "--baselines"]
    assert report(tmp_path, "sorter", *options, "--target", "gates") == 0
    found = [(row.get("baseline"), row["options"]["keep"]) for row in rows_in(tmp_path)]
    assert found == [(None, 1), (None, 2), ("bitonic", 1), ("bitonic", 2)]


def test_against(old, tmp_path, capsys):
    assert report(tmp_path / "same", *GATES, "--against", old, "--tolerance", "0") == 0
    rows = rows_in(old)
    rows[1]["gates"] *= 0.9
    better = tmp_path / "better.json"
    better.write_text(json.dumps(rows))
    assert report(tmp_path / "worse", *GATES, "--against", better) == 1
    assert f"{rows[1]['top']} on gates: gates went from" in capsys.readouterr().err
    assert report(tmp_path / "allowed", *GATES, "--against", better, "--tolerance", "12%") == 0


def test_against_needs_a_design_in_common_and_its_own_folder(old, tmp_path, capsys):
    assert report(tmp_path, *SMALL, "--window", "4", "--against", old) == 2
    assert "holds none of these designs" in capsys.readouterr().err
    assert report(old, *GATES, "--against", old) == 2
    assert "never overwrite" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--target lattice", "choose from ice40"),
        ("--target ecp5 --device x", "choose from 25k"),
        ("--target gates --device up5k", "add ice40 to --target"),
        ("--target liberty", "add --liberty"),
        ("--energy", "add --liberty"),
        (f"--liberty {LIBRARY} --stimulus x.npy", "add --energy"),
        (f"--liberty {LIBRARY} --energy --stimulus missing.npy", "--stimulus: "),
        ("--liberty missing.lib", "No such file"),
        ("--against missing.json", "No such file"),
        ("--jobs 0", "--jobs 0"),
        ("--seeds -1", "--seeds -1"),
        ("--tolerance 3", "add --against"),
        ("--tolerance nan --against x", "--tolerance nan"),
        ("--window 3,0", "--window 0"),
    ],
)
def test_refusals_write_nothing(tmp_path, capsys, words, cause):
    assert report(tmp_path / "out", "median", *words.split()) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_cluster_gives_the_same_rows(old, tmp_path):
    from distributed import LocalCluster

    cache = tmp_path / "cache of the worker"
    with LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
        env={"RANKCORE_CACHE": str(cache)},
    ) as cluster:
        assert report(tmp_path, *GATES, "--scheduler", cluster.scheduler_address) == 0
    assert rows_in(tmp_path) == rows_in(old)
    assert len(list(cache.glob("yosys/*/product.gz"))) == 4  # Two mappings of each design.


def test_a_scheduler_that_does_not_answer(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(pools, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert report(tmp_path, *GATES, "--scheduler", address) == 2
    assert "no Dask scheduler answers" in capsys.readouterr().err
