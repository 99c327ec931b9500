"""What the text looks like. `test_equivalence.py` checks what it means."""

import re

import pytest
from amaranth import Array, Cat, Const, Module, Signal
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory

from rankcore.hdl.verilog.attributes import memory_attributes, port_attributes
from rankcore.hdl.verilog.numbering import without_lone_zeros
from rankcore.hdl.verilog.printer import COLLISION
from rankcore.host.process import run_tool

WORD = data.StructLayout({"sample": 8, "spare": 4})


class Hold(wiring.Component):
    """Holds a word for a clock.

    This line is not printed.
    """

    i: wiring.In(WORD)
    o: wiring.Out(WORD)

    def elaborate(self, platform):
        m = Module()
        held = Signal(WORD, reset_less=True)
        m.d.sync += held.eq(self.i)
        m.d.comb += self.o.eq(held)
        return m


def test_stages_come_in_order_and_without_their_unread_bits(translated):
    m, x = Module(), Signal(12)
    m.submodules.first = first = Hold()
    m.submodules.second = second = Hold()
    m.d.comb += [first.i.eq(x), second.i.eq(first.o)]
    verilog = translated(m, [x], {"y": second.o.sample[2:]}).verilog
    assert re.findall(r"// (\w+: .*)|(reg .*)", verilog) == [
        ("first: Holds a word for a clock.", ""),
        ("", "reg [7:2] first_held_sample;"),
        ("second: Holds a word for a clock.", ""),
        ("", "reg [7:2] second_held_sample;"),
    ]


def test_equal_registers_are_one_and_constant_ones_are_none(translated):
    m, x = Module(), Signal(4)
    one, twin, zero = (Signal(4, name=name) for name in ("one", "twin", "zero"))
    kept = Signal(4, attrs={"keep": 1})
    m.d.sync += [one.eq(x + 1), twin.eq(1 + x), kept.eq(x + 1), zero.eq(x & 0)]
    verilog = translated(m, [x], {"y": Cat(one, twin, kept, zero)}).verilog
    assert "assign y = {4'd0, kept, one, one};" in verilog
    assert "(* keep *) reg [3:0] kept;" in verilog


def test_a_lookup_is_a_table(translated):
    m, x = Module(), Signal(2)
    outputs = {"y": Array([5, 2, 5, 1])[x], "z": Const(0b0100, 4).bit_select(x, 1)}
    verilog = translated(m, [x], outputs).verilog
    assert re.findall(r"(\S+): \w+ = (\S+);", verilog) == [
        *(("2'd1", "3'd2"), ("2'd3", "3'd1"), ("default", "3'd5")),
        *(("2'd2", "1'b1"), ("default", "1'b0")),
    ]


def test_one_bit_of_a_register_is_chosen_by_an_index(translated):
    m, x, at = Module(), Signal(name="x"), Signal(3, name="at")
    line = Signal(8, reset_less=True)
    m.d.sync += line.eq(Cat(x, line))
    verilog = translated(m, [x, at], {"y": line.bit_select(at, 1)}).verilog
    assert "assign y = line[at];" in verilog


def test_bits_that_are_gathered_from_a_row_are_listed_once(translated):
    m, signs = Module(), Signal(4, name="signs")
    words = [Signal(3, name=name) for name in "abcd"]
    m.d.comb += signs.eq(Cat(word[-1] for word in words))
    verilog = translated(m, words, {"y": signs.any(), "z": signs[:3] + words[0]}).verilog
    assert "wire [3:0] signs = {d[2], c[2], b[2], a[2]};" in verilog
    assert "assign y = |signs;" in verilog and "{1'b0, signs[2:0]} + {1'b0, a}" in verilog


def test_a_zero_that_tells_nothing_apart_is_left_out_of_a_name():
    names = ["lag1_0", "lag2_0", "x_pick0_0", "x_pick0_1", "y_ch0_bit0_n", "z", "z_0"]
    short = ["lag1", "lag2", "x_pick_0", "x_pick_1", "y_bit_n", "z", "z_0"]
    assert list(without_lone_zeros(names).values()) == short


def test_a_combinational_loop_is_refused(translated):
    m, x, loop = Module(), Signal(), Signal()
    m.d.comb += loop.eq(loop ^ x)
    with pytest.raises(ValueError, match="combinational loop"):
        translated(m, [x], {"y": loop})


BENCH = """
module bench;
    reg clk = 0;
    reg [1:0] at = 1;
    wire [3:0] y;
    printed core(.clk(clk), .rst(1'b0), .at(at), .y(y));
    initial begin
        repeat (2) #1 clk = ~clk;
        repeat (2) #1 clk = ~clk;
        $display("%b", y);
        at = 2;
        repeat (2) #1 clk = ~clk;
        $display("%b", y);
    end
endmodule
"""


@pytest.mark.parametrize(("defines", "met"), [([], "1001"), ([f"-D{COLLISION}=1'bx"], "xxxx")])
def test_a_read_that_meets_a_write_can_be_spoiled(translated, tmp_path, defines, met):
    m, at = Module(), Signal(2)
    m.submodules.ram = ram = Memory(shape=4, depth=4, init=[], attrs={"no_rw_check": 1})
    write, read = ram.write_port(), ram.read_port()
    m.d.comb += [write.addr.eq(at), write.data.eq(9), write.en.eq(1), read.addr.eq(1)]
    (tmp_path / "core.v").write_text(translated(m, [at], {"y": read.data}).verilog + BENCH)
    run_tool(["iverilog", *defines, "core.v"], tmp_path)
    assert run_tool(["vvp", "a.out"], tmp_path).stdout.split() == [met, "1001"]


@pytest.mark.parametrize(
    ("style", "others"),
    [
        ("block", 'ramstyle = "no_rw_check", syn_ramstyle = "no_rw_check"'),
        ("distributed", 'ramstyle = "MLAB, no_rw_check"'),
    ],
)
def test_quartus_never_reads_two_ram_styles_that_disagree(style, others):
    assert memory_attributes({"no_rw_check": 1, "ram_style": style}) == [
        f'(* no_rw_check, ram_style = "{style}" *)',
        "`ifndef YOSYS",
        f"(* {others} *)",
        "`endif",
    ]


def test_every_bus_is_tied_to_the_clock():
    ports = ["aclk", "aresetn", "cfg_rank", "s_axis_tdata", "m_axis_tdata", "s_axil_awaddr"]
    marks = {name: " ".join(port_attributes(name, ports)) for name in ports}
    assert "ASSOCIATED_BUSIF s_axis:m_axis:s_axil, ASSOCIATED_RESET aresetn" in marks["aclk"]
    assert "POLARITY ACTIVE_LOW" in marks["aresetn"] and not marks["cfg_rank"]
    assert "xilinx.com:interface:axis:1.0 m_axis TDATA" in marks["m_axis_tdata"]
    assert "xilinx.com:interface:aximm:1.0 s_axil AWADDR" in marks["s_axil_awaddr"]


def test_a_wire_that_is_no_signal_is_named_for_its_variable_or_its_role(translated):
    m = Module()
    x, limit_n, count = (Signal(4, name=name) for name in ("x", "limit_n", "count"))
    rising = (x[0] & x[1]) | (x[2] & x[3] & limit_n[0])
    m.d.sync += count.eq((Cat(1, count) + Cat(rising, x))[1:])
    outputs = {"over": (x + limit_n)[-1], "wraps": (x + count)[-1], "y": rising ^ count[0]}
    verilog = translated(m, [x, limit_n], outputs).verilog
    wires = re.findall(r"^    wire (?:\S+ )?(\w+) =", verilog, re.MULTILINE)
    assert sorted(wires) == ["count_sum", "rising", "unused", "wraps_carry", "x_vs_limit"]
