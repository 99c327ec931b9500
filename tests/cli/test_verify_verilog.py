"""`verify --verilog`, on the kinds of file that users ship."""

import codecs
import re
import shlex
from pathlib import Path

import pytest

from rankcore.cli import verify
from rankcore.cli.cores import generate
from rankcore.cli.main import main
from rankcore.golden import MedianConfig
from rankcore.host.yowasp import run_yosys
from rankcore.sim import regression, sources

OPTIONS = "median --window 2 --width 2 --arch systolic --interface valid"
VERIFY = f"verify {OPTIONS} --name mine"
CORE = generate(MedianConfig(window=2, width=2, arch="systolic", interface="valid"))
WRAPPER = f"""// Our own top.
  (* keep_hierarchy *) module
mine (clk, rst, i_valid, i_data, o_valid, o_data);
  input clk, rst, i_valid;
  input [1:0] i_data;
  output o_valid;
  output [1:0] o_data;
  wire [1:0] result;
  {CORE.top} filter (clk, rst, i_valid, i_data, o_valid, result);
  assign o_data = result;
endmodule
"""
WRONG = WRAPPER.replace("= result;", "= result == 2 ? 3 : result;")
FILES = "--verilog core.v --verilog top.v"
TOOLS = ["--sim icarus", "--sim verilator", "--formal"]


@pytest.fixture(autouse=True)
def files(rankcore, monkeypatch):
    """A core in a wrapper. One round of the regression is enough to see which text it ran."""
    rounds = regression.regression_rounds
    monkeypatch.setattr(regression, "regression_rounds", lambda *job: [next(rounds(*job))])
    Path("core.v").write_text(CORE.verilog)
    Path("top.v").write_text(WRAPPER)


@pytest.fixture
def without_cocotb(monkeypatch):
    monkeypatch.setattr("rankcore.sim.cosimulation.cosimulate", lambda *job: "")


def test_a_fault_in_a_wrapper_is_found_again_by_the_printed_command(rankcore, capsys):
    Path("-my top; $x.v").write_text(WRONG)
    failed = rankcore(f"{VERIFY} --verilog core.v --verilog='-my top; $x.v'")
    assert failed.status == 1
    command = shlex.split(re.search("To repeat it: rankcore (.*)", failed.err)[1])
    assert main(command) == 1
    assert capsys.readouterr().err == failed.err


def test_a_ram_model_with_delays_checks_and_includes_runs_in_both_benches(rankcore):
    options = "median --window 3 --width 2 --arch systolic --runtime --name mine"
    assert rankcore(f"generate {options} -o mine.v --rams rams.v").status == 0
    module = re.search(r"(?m)^module (\w+)", Path("rams.v").read_text())[1]
    Path("ip").mkdir()
    Path("ip/timing.vh").write_text(
        '`ifndef ACCESS\n`define ACCESS 2\n`include "timing.vh"\n`endif'
    )
    model = f"""// © Müller. `include "nothing.vh"
`include "timing.vh"
`ifdef NEVER
`include "nothing.vh"
`endif
module {module} (input clk, write_enable, read_enable,
    input [1:0] write_address, write_data, read_address, output reg [1:0] read_data);
  reg [1:0] cells [0:3];
  event written;
  always @(posedge clk) begin
    if (write_enable) begin cells[write_address] <= write_data; -> written; end
    if (read_enable) read_data <= #`ACCESS cells[read_address];
  end
  specify
    (clk *> read_data) = (0.5, 0.5);
    $setup(write_enable, posedge clk, 0.1);
  endspecify
endmodule
module bench; initial $finish; endmodule"""
    Path("ip/ram.v").write_bytes(model.replace("\n", "\r\n").encode("latin-1"))
    Path("mine.v").write_bytes(codecs.BOM_UTF8 + Path("mine.v").read_bytes())
    command = f"verify {options} --verilog mine.v --verilog ip/ram.v"
    passed = rankcore(command)
    assert passed.status == 0, passed.err
    assert "Verilog: mine.v, ip/ram.v" in passed.out
    assert "Icarus" in passed.out
    assert "more outputs are right in the cocotb bench" in passed.out
    Path("ip/timing.vh").write_text("`define ACCESS 12")  # Longer than a clock.
    assert rankcore(command).status == 1


def test_verilator_builds_anew_when_an_included_file_changes(rankcore, without_cocotb):
    Path("top.v").write_text('`include "body.vh"\nmodule unused (input a); endmodule')
    for text, status in ((WRAPPER, 0), (WRONG, 1)):
        Path("body.vh").write_text(text, encoding="utf-16")
        assert rankcore(f"{VERIFY} {FILES} --sim verilator").status == status


def test_systemverilog_is_known_by_its_suffix(rankcore, without_cocotb):
    text = WRAPPER.replace("wire", "logic").replace("endmodule", "endmodule : mine")
    Path("top.sv").write_text(text)
    assert rankcore(f"{VERIFY} --verilog core.v --verilog top.sv --sim icarus").status == 0


def test_a_model_that_stops_the_simulation_fails_at_its_own_line(rankcore):
    for task, message in (('$fatal(1, "too hot")', "top.v:8"), ("$finish", "To repeat it")):
        Path("top.v").write_text(WRAPPER.replace("result;", f"result; initial #3000 {task};", 1))
        failed = rankcore(f"{VERIFY} {FILES} --sim icarus")
        assert failed.status == 1
        assert message in failed.err


def test_the_netlist_is_made_of_the_users_files(rankcore):
    inverter = "SB_LUT4 #(16'h5555) flip (.I0(result[0]), .I1(0), .I2(0), .I3(0), .O(o_data[0]));"
    Path("top.v").write_text(
        WRAPPER.replace("o_data = result;", f"o_data[1] = result[1]; {inverter}")
    )
    failed = rankcore(f"{VERIFY} {FILES} --netlist")
    assert failed.status == 1
    assert re.search(f"--name mine .*{FILES} --netlist", failed.err)


def test_invariants_reach_into_a_wrapper(rankcore):
    proved = rankcore(f"{VERIFY} {FILES} --formal --strict")
    assert proved.status == 0, proved.err
    assert "lemmas, each proved on this Verilog" in proved.out
    Path("top.v").write_text(WRONG)
    refuted = rankcore(f"{VERIFY} {FILES} --formal")
    assert refuted.status == 1
    assert "FALSE" in refuted.err


def test_a_netlist_without_the_registers_names_is_searched(rankcore, tmp_path, without_cocotb):
    def as_gates(top):
        Path("top.v").write_text(top.replace("(* keep_hierarchy *)", ""))
        script = "read_verilog core.v top.v; prep -flatten -top mine; simplemap; rename -hide"
        run_yosys(f"{script}; opt_clean -purge; write_verilog gates.v", tmp_path)
        return f"{VERIFY} --verilog gates.v"

    command = as_gates(WRAPPER)
    assert rankcore(command).status == 0
    proved = rankcore(f"{command} --formal --strict")
    assert proved.status == 0, proved.err
    assert "a search follows" in proved.out
    refuted = rankcore(f"{as_gates(WRONG)} --formal")
    assert refuted.status == 1
    assert "FALSE" in refuted.err


def test_a_sweep_finds_each_top_in_the_files(rankcore, refusal, without_cocotb):
    other = generate(MedianConfig(window=2, width=1, arch="systolic", interface="valid"))
    Path("both.v").write_text(CORE.verilog + other.verilog)
    sweep = f"verify {OPTIONS} --verilog both.v --sim icarus --width"
    assert "2 of 2 configurations passed" in rankcore(f"{sweep} 1,2").out
    assert "no module rankcore_median_window2_width3" in refusal(f"{sweep} 2,3")


@pytest.mark.parametrize("tool", TOOLS)
@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("o_data = result;", "o_data = = result;", "top.v:10: syntax error"),
        (CORE.top, "absent", "top.v:9: .*absent"),
        ("endmodule", "endmodule\nmodule mine; endmodule", r"top.v:1[23]: .*mine"),
        ("  wire", '`include "gone.vh"\n  wire', "top.v:8: the included file gone.vh is neither"),
        (
            "input [1:0]",
            "input [2:0]",
            "top.v:5: the port i_data of mine is an input of 3 bits, but the options give an "
            "input of 2 bits$",
        ),
    ],
)
def test_each_tool_refuses_at_the_users_file_and_line(refusal, tool, right, wrong, message):
    Path("top.v").write_text(WRAPPER.replace(right, wrong))
    assert re.match(f"rankcore: {message}", refusal(f"{VERIFY} {FILES} {tool}"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            WRAPPER.replace("output o_v", "inout o_v"),
            "top.v:6: the port o_valid of mine is an inout",
        ),
        (
            WRAPPER.replace("rst", "reset"),
            "top.v:3: the port rst of mine is missing, .* reset differs",
        ),
        (
            WRAPPER.replace("mine", "mine$2"),
            rf"no module mine is in .* --name .*{CORE.top}, mine\$2",
        ),
        ("// module mine;", "no module mine is in core.v, top.v"),
        (WRAPPER + "/* to do", "top.v:12: this comment never ends"),
        (WRAPPER + '`include "top.v"', "top.v:12: top.v includes itself"),
        (WRAPPER + '`define F "core.v"\n`include `F', "top.v:13: an `include must give the name"),
        ("\0ELF", "top.v is not text"),
    ],
)
def test_other_faults_of_a_file_are_refused(refusal, text, message):
    Path("top.v").write_text(text)
    assert re.match(f"rankcore: {message}", refusal(f"{VERIFY} {FILES} --sim icarus"))


def test_what_cannot_be_checked_is_refused(refusal, monkeypatch):
    monkeypatch.setattr(verify, "_verification", None)
    assert "--verilog needs a Verilog simulator" in refusal(f"{VERIFY} {FILES} --sim amaranth")
    assert "cannot read gone.v: No such file" in refusal(f"{VERIFY} --verilog gone.v")
    assert "cannot read .: Is a directory" in refusal(f"{VERIFY} --verilog .")
    Path("core.v").write_text(CORE.verilog.replace("\nmodule", "\n(* blackbox *) module"))
    assert "blackbox" in refusal(f"{VERIFY} {FILES} --formal")
    monkeypatch.setattr(sources, "MAX_BYTES", 1000)
    assert "over the limit" in refusal(f"{VERIFY} {FILES}")
