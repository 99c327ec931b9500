import dataclasses
from xml.etree import ElementTree

import pytest

from rankcore.cli import verify
from rankcore.cli.main import main

TINY = ["verify", "median", "--width", "1", "--arch", "systolic", "--interface", "valid"]


def test_a_sweep_goes_on_after_a_failure_and_is_written_as_junit(tmp_path, capsys, monkeypatch):
    generate = verify.generate

    def late_at_two(config):
        design = generate(config)
        return dataclasses.replace(design, latency=design.latency + (config.window == 2))

    monkeypatch.setattr(verify, "generate", late_at_two)
    junit = tmp_path / "results.xml"
    assert main([*TINY, "--window", "2,3", "--seed", "5", "--junit", str(junit)]) == 1
    out, err = capsys.readouterr()
    assert "1 of 2 configurations passed" in out
    assert "cocotb bench" in out
    assert "To repeat it: rankcore verify median --window 2" in err
    root = ElementTree.parse(junit).getroot()
    assert (root.get("tests"), root.get("failures")) == ("2", "1")
    failed, passed = root.iter("testcase")
    assert "latency" in failed.find("failure").get("message")
    assert passed.find("failure") is None


def test_the_netlist_runs_the_same_benches(capsys):
    assert main([*TINY, "--netlist"]) == 0
    out = capsys.readouterr().out
    assert "iCE40 netlist" in out
    assert "more outputs are right in the cocotb bench" in out


def test_a_proof_says_what_it_proved_and_keeps_its_cover_trace(tmp_path, capsys):
    assert main([*TINY, "--formal", "--traces", str(tmp_path / "my traces")]) == 0
    assert "proved for all time, by induction" in capsys.readouterr().out
    (trace,) = (tmp_path / "my traces").glob("*.cover.vcd")
    assert " o_data " in trace.read_text()


def test_a_size_out_of_reach_is_not_proved(capsys):
    assert (
        main(["verify", "median", "--window", "63", "--width", "16", "--formal", "--timeout", "2"])
        == 1
    )
    assert "not proved" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--seed", "-1"], "--seed -1 is out of range"),
        (["--formal", "--netlist"], "--formal conflicts with --netlist"),
        (["--netlist", "--sim", "amaranth"], "needs a Verilog simulator"),
        (["--timeout", "5"], "add --formal"),
        (["--formal", "--bound", "0"], "--bound 0 is out of range"),
        (["--junit", "."], "is a folder"),
        (["--window", "3,0"], "--window 0"),
    ],
)
def test_refusals_come_before_any_work(options, message, capsys):
    assert main([*TINY, *options]) == 2
    out, err = capsys.readouterr()
    assert not out
    assert message in err
