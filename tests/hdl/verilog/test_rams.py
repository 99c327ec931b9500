import dataclasses
import json
import re

import pytest
from amaranth import Cat, Module, Signal
from amaranth.lib.memory import Memory

from rankcore.cli.cores import CORES, check
from rankcore.cli.main import main
from rankcore.golden import Median2dConfig, MedianConfig
from rankcore.hdl.verilog.emit import emit
from rankcore.host.yowasp import run_yosys
from rankcore.sim import regression
from rankcore.sim.verilator import run_verilator
from rankcore.tb.scoreboard import Mismatch


def split(config):
    return emit(CORES[config.core].hardware(config), ram_modules=True)


def joined(design, rams=None):
    return dataclasses.replace(design, verilog=design.verilog + (rams or design.ram_verilog))


def test_generate_writes_the_modules_that_the_manifest_lists(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert (
        main(
            ["generate", "median", "--window", "21", "--arch", "heap", "-o", "m.v", "--rams", "r.v"]
        )
        == 0
    )
    core, rams = (tmp_path / "m.v").read_text(), (tmp_path / "r.v").read_text()
    listed = json.loads((tmp_path / "m.json").read_text())["rams"]
    assert [ram["module"] for ram in listed] == re.findall(r"^module (\w+)", rams, re.MULTILINE)
    assert len(listed) == rams.count("No read meets a write") == rams.count("Timing of read") == 2
    for ram in listed:
        assert f"reg [{ram['width'] - 1}:0] words [0:{ram['depth'] - 1}];" in rams
        assert f"    {ram['module']} {ram['name']} (" in core
    assert "ramstyle" not in core
    assert "%Warning" not in run_verilator(["--lint-only", "-Wall", "m.v", "r.v"], tmp_path)


def test_a_core_without_ram_lists_none(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["generate", "median", "--name", "m", "-o", "m.v", "--rams", "r.v"]) == 0
    assert json.loads((tmp_path / "m.json").read_text())["rams"] == []
    assert (tmp_path / "r.v").read_text() == "// m has no RAM.\n"
    assert main(["generate", "median", "-o", "m.v", "--rams", "m.v"]) == 2


def test_the_core_behaves_the_same():
    check(joined(split(Median2dConfig(width=3, line_width=8))))


def test_a_read_that_meets_a_write_is_still_spoiled():
    """The histogram works around such reads. Without that, only the macro makes it fail."""
    design = joined(split(MedianConfig(window=5, width=7, arch="histogram", interface="valid")))
    verilog, count = re.subn(r"(\w+_meets) <= [^;]*;", r"\1 <= 1'b0;", design.verilog)
    assert count
    with pytest.raises(Mismatch, match="X"):
        check(dataclasses.replace(design, verilog=verilog))


def test_any_ports_are_wired_as_in_the_array(translated, tmp_path):
    """Two writes, a read of all columns, a read of some, and a read with no clock."""

    def design():
        m, x, at = Module(), Signal(6, name="x"), Signal(4, name="at")
        m.submodules.ram = ram = Memory(shape=4, depth=4, init=[])
        first, second = ram.write_port(), ram.write_port()
        whole, some, peek = ram.read_port(), ram.read_port(), ram.read_port(domain="comb")
        m.d.comb += [first.addr.eq(at), first.data.eq(x), first.en.eq(x[4])]
        m.d.comb += [second.addr.eq(at[2:]), second.data.eq(~x), second.en.eq(x[5])]
        m.d.comb += [whole.addr.eq(at[1:]), whole.en.eq(x[0]), some.addr.eq(x), peek.addr.eq(~at)]
        return m, [x, at], {"y": Cat(whole.data, some.data[1::2], peek.data[0] ^ x[1])}

    array, apart = translated(*design()), translated(*design(), ram_modules=True)
    (tmp_path / "array.v").write_text(array.verilog.replace("module printed", "module array"))
    (tmp_path / "apart.v").write_text(apart.verilog + apart.ram_verilog)
    assert "%Warning" not in run_verilator(["--lint-only", "-Wall", "apart.v"], tmp_path)
    run_yosys(
        "read_verilog array.v apart.v; proc; memory -nordff; flatten; "
        "miter -equiv -flatten -make_assert array printed miter; "
        "sat -verify -prove-asserts -seq 4 -set-init-zero miter",
        tmp_path,
    )


MACRO = """module {module} (input clk, write_enable, read_enable,
    input [1:0] write_address, read_address, input [1:0] write_data, output [1:0] read_data);
  reg [1:0] cells [0:3];
  reg [1:0] early, late;
  always @(posedge clk) begin
    if (write_enable) cells[write_address] <= write_data;
    if (read_enable) early <= write_enable && write_address == read_address
      ? 2'bx : cells[read_address];
    late <= early;
  end
  assign read_data = {output};
endmodule
"""


@pytest.mark.parametrize(("output", "status"), [("early", 0), ("late", 1)])
def test_verify_passes_a_right_macro_and_fails_one_that_is_a_clock_late(
    output, status, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    rounds = regression.regression_rounds  # One round is enough, without the slow cocotb bench.
    monkeypatch.setattr(regression, "regression_rounds", lambda *job: [next(rounds(*job))])
    monkeypatch.setattr("rankcore.sim.cosimulation.cosimulate", lambda *job: "")
    options = "median --window 3 --width 2 --arch systolic --runtime"
    assert main(f"generate {options} -o core.v --rams rams.v".split()) == 0
    (ram,) = json.loads((tmp_path / "core.json").read_text())["rams"]
    (tmp_path / "macro.v").write_text(MACRO.format(module=ram["module"], output=output))
    files = "--verilog core.v --verilog macro.v --sim icarus"
    assert main(f"verify {options} {files}".split()) == status
    assert bool(re.search("the model gives|holds an X", capsys.readouterr().err)) == bool(status)
