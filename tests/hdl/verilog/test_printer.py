"""The printed Verilog is proved equal to the netlist that it was printed from."""

import json

import pytest
from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.back import rtlil

from rankcore.hdl.verilog.design import Port
from rankcore.hdl.verilog.printer import print_module
from rankcore.host.process import ToolFailure
from rankcore.host.yowasp import run_yosys

EQUIVALENCE = """
read_rtlil flat.il
read_verilog printed.v
proc
miter -equiv -flatten -make_assert top printed miter
sat -verify -prove-asserts miter
"""


def print_operators(folder):
    clk = Signal()
    a = Signal(5)
    b = Signal(signed(4))
    c = Signal(2)
    chosen = Signal(5)
    m = Module()
    with m.Switch(c):
        for case, value in enumerate([a, b, ~a]):
            with m.Case(case):
                m.d.comb += chosen.eq(value)
    values = [a + b, a - b, -b, a * b, a * c, a // 3, a % 3, a & b, a | c, a ^ b, chosen]
    values += [a < b, a >= c, b <= -3, a == b, b != c, a.any(), a.all(), a.xor(), a == 0]
    values += [a << c, a >> c, b >> c, a.bit_select(c, 2), Mux(a, b, c), ((a + c)[:5] + a)[3:]]
    y = Signal(len(Cat(values)))
    m.d.comb += y.eq(Cat(values))
    (folder / "core.il").write_text(rtlil.convert(m, ports=[clk, a, b, c, y]))
    script = "read_rtlil core.il; proc -norom; opt_clean; write_rtlil flat.il; write_json core.json"
    run_yosys(script, folder)
    netlist = json.loads((folder / "core.json").read_text())["modules"]["top"]
    ports = {pin.name: Port("input", len(pin)) for pin in (clk, a, b, c)}
    return "\n".join(print_module("printed", ports | {"y": Port("output", len(y))}, netlist))


def test_every_operator_keeps_its_meaning(tmp_path):
    verilog = print_operators(tmp_path)
    (tmp_path / "printed.v").write_text(verilog)
    run_yosys(EQUIVALENCE, tmp_path)
    (tmp_path / "printed.v").write_text(verilog.replace(">>>", ">>"))
    with pytest.raises(ToolFailure, match="proof did fail"):
        run_yosys(EQUIVALENCE, tmp_path)
