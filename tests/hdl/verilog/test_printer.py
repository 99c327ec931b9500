"""What the text looks like. `test_equivalence.py` checks what it means."""

import re

import pytest
from amaranth import Array, Cat, Const, Module, Mux, Signal
from amaranth.hdl import Assert, Cover
from amaranth.hdl._ast import AnyConst
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory

from rankcore.hdl.verilog.attributes import memory_attributes, port_attributes
from rankcore.hdl.verilog.printer import COLLISION
from rankcore.host.process import run_tool
from rankcore.host.yowasp import run_yosys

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


def test_a_combinational_loop_is_refused(translated):
    m, x, loop = Module(), Signal(), Signal()
    m.d.comb += loop.eq(loop ^ x)
    with pytest.raises(ValueError, match="combinational loop"):
        translated(m, [x], {"y": loop})


def verdict_on(checks, folder):
    """What yosys says of the assertions, for six clocks from a state of zeros and with no reset."""
    (folder / "core.v").write_text(checks.verilog)
    read = "read_verilog -formal core.v; prep; memory_map; chformal -cover -remove; chformal -lower"
    prove = "tee -q -o log sat -seq 6 -set-init-zero -set rst 0 -prove-asserts"
    run_yosys(f"{read}; {prove}", folder)
    return re.search(r"model found: (\w+)", (folder / "log").read_text())[1]


@pytest.mark.parametrize(("step", "verdict"), [(1, "SUCCESS"), (3, "FAIL")])
def test_properties_follow_the_shipped_lines(translated, tmp_path, step, verdict):
    m, x = Module(), Signal()
    count = Signal(4)
    ghost = Signal(4)
    m.d.sync += [count.eq(count + x), ghost.eq(Mux(x, ghost + step, ghost))]
    m.d.comb += [Assert(count == ghost, "in step"), Cover(count[3])]
    module = translated(m, [x], {"y": count[:2]})
    checks = module.with_properties()
    assert "ghost" not in module.verilog and "reg [1:0] count;" in module.verilog
    assert checks.verilog.startswith(module.verilog.partition("endmodule")[0])
    assert checks.wires == {"assert": ["assert_in_step"], "assume": [], "cover": ["cover_2"]}
    assert verdict in verdict_on(checks, tmp_path)


def test_a_property_may_watch_any_address_of_a_memory(translated, tmp_path):
    m, at, x = Module(), Signal(2, name="at"), Signal(4, name="x")
    m.submodules.ram = ram = Memory(shape=4, depth=4, init=[])
    write, read, watch = ram.write_port(), ram.read_port(), ram.read_port(domain="comb")
    m.d.comb += [write.addr.eq(at), write.data.eq(x), write.en.eq(1), read.addr.eq(~at)]
    m.d.comb += watch.addr.eq(AnyConst(2))
    latest = Signal(4)
    with m.If(at == watch.addr):
        m.d.sync += latest.eq(x)
    m.d.comb += Assert(watch.data == latest)
    module = translated(m, [at, x], {"y": read.data[:2]})
    assert "reg [1:0] ram [0:3];" in module.verilog
    assert "SUCCESS" in verdict_on(module.with_properties(), tmp_path)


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
