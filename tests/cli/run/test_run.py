import dataclasses
import io
from pathlib import Path

import numpy as np
import pytest

from rankcore.cli.cores import generate

RUN = "run median --window 5 in.csv"
FILTERED = "output\n9\n7\n5\n5\n5\n3\n3\n"


@pytest.fixture(autouse=True)
def recording(rankcore):
    Path("in.csv").write_text("9\n1\n5\n7\n0\n8\n3\n")


@pytest.mark.parametrize(
    ("simulator", "verdict"),
    [
        ("icarus", "matches the model, in Icarus"),
        ("verilator", "matches the model, in Verilator"),
        ("amaranth", "not the Verilog"),
        ("model", "no hardware was simulated"),
    ],
)
def test_every_simulator_gives_the_same_file(rankcore, simulator, verdict):
    status, out, _ = rankcore(f"{RUN} -o out.csv --sim {simulator}")
    assert (status, Path("out.csv").read_text()) == (0, FILTERED)
    assert verdict in out


@pytest.mark.parametrize("options", ["--arch ranks --runtime", "--arch histogram --width 32"])
def test_the_model_runs_with_options_that_the_engine_cannot_build(rankcore, refusal, options):
    assert "--arch" in refusal(f"{RUN} -o out.csv {options}")
    assert rankcore(f"{RUN} -o out.csv {options} --sim model").status == 0
    assert Path("out.csv").read_text() == FILTERED


def test_odd_names_are_only_names(rankcore):
    Path("it's $\\frac$ é.csv").write_text("$\\oops$ 電圧\n9\n1\n5\n")
    outputs = """-o 'a b/o;.csv' --plot 'a b/p".svg' --waves 'a b/$w.vcd'"""
    assert rankcore(f"""run median "it's $\\frac$ é.csv" {outputs}""").status == 0
    assert Path("a b/o;.csv").read_text() == "output\n9\n5\n5\n"
    assert "$\\oops$" in Path('a b/p".svg').read_text()
    assert "m_axis_tdata" in Path("a b/$w.vcd").read_text()


def test_wrong_hardware_fails_and_keeps_only_its_waves(rankcore, monkeypatch):
    def faulty(config):
        wrong = generate(dataclasses.replace(config, rank=0, name=config.top))
        return dataclasses.replace(wrong, config=dataclasses.replace(wrong.config, rank=None))

    monkeypatch.setattr("rankcore.cli.cores.generate", faulty)
    Path("out.csv").write_text("earlier")
    status, _, err = rankcore(f"{RUN} -o out.csv --waves w.vcd --plot p.png")
    assert (status, Path("out.csv").read_text()) == (1, "earlier")
    assert "output 0 of frame 0" in err
    assert sorted(path.name for path in Path().iterdir()) == ["in.csv", "out.csv", "w.failed.vcd"]


def test_a_missing_simulator_is_named_and_auto_falls_back(rankcore, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CXX", raising=False)
    status, _, err = rankcore(f"{RUN} -o out.csv --sim icarus")
    assert (status, "install Icarus" in err) == (1, True)
    assert "not the Verilog" in rankcore(f"{RUN} -o out.csv").out
    assert Path("out.csv").read_text() == FILTERED


def test_standard_input_and_our_own_output_as_input(rankcore, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"9 1 5 7 0 8")))
    assert rankcore("run median --frame-length 3 - -o a.csv --sim model").status == 0
    assert rankcore("run median --window 1 a.csv -o b.npy --sim model").status == 0
    assert np.load("b.npy").tolist() == [9, 5, 5, 7, 7, 8]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-o in.csv", "is the input"),
        ("-o link.csv", "is the input"),
        ("-o ./x/../in.csv", "is the input"),
        ("-o a.png --plot a.png", "two outputs"),
        ("-o in.csv/out.csv", "not a writable folder"),
        ("-o out.xlsx", "write .csv"),
        ("-o -", "give a file name"),
        ("-o out.csv --plot plot.doc", "cannot plot"),
        ("-o out.csv --waves waves.txt", ".vcd"),
        ("-o out.csv --waves w.vcd --sim model", "--waves"),
        ("-o out.csv --width 3", "give --width 4"),
        ("-o out.csv --width 65", "--width 65"),
        ("-o out.csv --column volts", "--column 'volts'"),
        ("-o out.csv --frame-length 0", "--frame-length"),
        ("-o out.csv --cval 3", "--border constant"),
    ],
)
def test_refusals(refusal, options, message):
    Path("link.csv").symlink_to("in.csv")
    assert message in refusal(f"{RUN} {options}")


@pytest.mark.parametrize(("name", "message"), [("none.csv", "No such file"), (".", "directory")])
def test_an_input_that_cannot_be_read(refusal, name, message):
    assert message in refusal(f"run median {name} -o out.csv")
