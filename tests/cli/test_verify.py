import dataclasses
from xml.etree import ElementTree

import pytest

from rankcore.cli import verify
from rankcore.cli.cores import dut_for
from rankcore.cli.main import main
from rankcore.golden import MedianConfig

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
    assert main([*TINY, "--netlist", "--name", "SB_LUT4"]) == 0
    out = capsys.readouterr().out
    assert "iCE40 netlist" in out
    assert "more outputs are right in the cocotb bench" in out


def test_a_proof_says_what_it_proved_and_keeps_its_cover_trace(tmp_path, capsys):
    assert (
        main([*TINY, "--name", "proof", "--formal", "--traces", str(tmp_path / "my traces")]) == 0
    )
    assert capsys.readouterr().out.splitlines()[-1].startswith("PROVED")
    (trace,) = (tmp_path / "my traces").glob("*.cover.vcd")
    assert " o_data " in trace.read_text()


@pytest.mark.parametrize(
    ("options", "word", "status"),
    [
        (["--strict"], "PROVED", 0),
        (["--bound", "4"], "BOUNDED", 0),
        (["--bound", "4", "--strict"], "BOUNDED", 1),
    ],
)
def test_the_last_word_tells_a_proof_from_a_search(tmp_path, capsys, options, word, status):
    junit = tmp_path / "results.xml"
    assert main([*TINY, "--formal", "--junit", str(junit), *options]) == status
    assert capsys.readouterr()[status].splitlines()[-1].startswith(word)
    (case,) = ElementTree.parse(junit).getroot().iter("testcase")
    assert case.find("failure" if status else "system-out").text.splitlines()[-1].startswith(word)
    assert case.find("properties/property").get("value") == word


def test_a_size_out_of_reach_is_not_proved(capsys):
    assert (
        main(
            [
                "verify",
                "median",
                "--window",
                "511",
                "--width",
                "2",
                "--interval",
                "999",
                "--runtime",
                "--formal",
            ]
        )
        == 1
    )
    err = capsys.readouterr().err
    assert "not proved" in err
    assert "Raise --timeout" not in err


def test_a_sweep_leaves_out_what_cannot_be_built(tmp_path, capsys):
    junit = tmp_path / "results.xml"
    sweep = ["--border", "mirror,valid", "--sim", "icarus", "--junit", str(junit)]
    assert main([*TINY, *sweep]) == 0
    out = capsys.readouterr().out
    assert "1 of 1 configurations passed, and 1 left out" in out
    for text in (out, junit.read_text()):
        assert "Left out --border mirror: --interface valid has no frames" in text


def test_a_name_that_a_tool_keeps_for_itself_never_reaches_the_tools():
    plain = dut_for(MedianConfig(width=1))
    for name in ("TOP", "std"):
        named = dut_for(MedianConfig(width=1, name=name))
        assert f"module {name} " in named.design.verilog
        assert named.bus == plain.bus
        assert named.verilog.partition("\nmodule")[2] == plain.verilog.partition("\nmodule")[2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--seed", "-1"], "--seed -1 is out of range"),
        (["--formal", "--netlist"], "--formal conflicts with --netlist"),
        (["--netlist", "--sim", "amaranth"], "needs a Verilog simulator"),
        (["--timeout", "5"], "add --formal"),
        (["--strict"], "add --formal"),
        (["--formal", "--bound", "0"], "--bound 0 is out of range"),
        (["--junit", "."], "is a folder"),
        (["--window", "3,0"], "--window 0"),
        (["--border", "valid,mirorr"], "--border 'mirorr' is unknown"),
        (["--border", "mirror,hold"], "--interface valid has no frames"),
    ],
)
def test_refusals_come_before_any_work(options, message, capsys):
    assert main([*TINY, *options]) == 2
    out, err = capsys.readouterr()
    assert not out
    assert message in err
