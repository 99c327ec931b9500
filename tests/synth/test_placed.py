import pytest

from rankcore.hdl.verilog.design import Port
from rankcore.synth import circuit, placed
from rankcore.synth.circuit import Circuit
from rankcore.synth.devices import ECP5, GOWIN, ICE40
from rankcore.synth.harness import ports_without_pins
from rankcore.synth.placed import Implementation, area, merit

# No register of its own, so only a harness gives it a clock rate.
ADDER = """module adder #(parameter W = 4) (input clk, input [W-1:0] a, b, output [W-1:0] sum);
assign sum = a + b; endmodule"""
SHIFTER = """module shifter #(parameter N = 4) (input clk, a, output y);
reg [N-1:0] held; always @(posedge clk) held <= {held, a}; assign y = held[N-1]; endmodule"""


def adder(width, device="lp384"):
    return Implementation(Circuit(ADDER, "adder", {"W": width}), ICE40, device)


def test_ports_beyond_the_pins_are_still_timed():
    narrow, wide = adder(4).figures(1), adder(40).figures(1)
    assert "note" not in narrow
    assert "a, b, sum kept on chip" in wide["note"]
    assert 40 <= wide["lc"] <= 44  # The harness is not counted.
    assert wide["fmax_mhz"] < narrow["fmax_mhz"] / 2  # The whole carry chain survives.


def test_only_the_widest_ports_leave_the_pins():
    ports = {"clk": Port("input", 1), "a": Port("input", 10), "y": Port("output", 20)}
    assert [ports_without_pins(ports, pins) for pins in (31, 30, 11, 10)] == [
        [],
        ["y"],
        ["y"],
        ["y", "a"],
    ]


def test_a_design_that_is_too_large_is_not_placed(monkeypatch):
    monkeypatch.delattr(Implementation, "routed")
    figures = Implementation(Circuit(SHIFTER, "shifter", {"N": 400}), ICE40, "lp384").figures(1)
    assert figures["note"] == f"does not fit: lc {figures['lc']} of 384"
    assert (figures["fits"], figures["fmax_mhz"]) == (False, None)


def test_a_design_that_fits_only_without_its_harness_says_so():
    figures = Implementation(Circuit(SHIFTER, "shifter", {"N": 383}), ICE40, "lp384").figures(1)
    assert figures["lc"] <= 384
    assert figures["note"] == "does not fit: nextpnr found no room to place and route it"


def test_ecp5_is_placed_and_routed():
    figures = Implementation(Circuit(SHIFTER, "shifter"), ECP5, "25k").figures(1)
    assert (figures["ff"], figures["bram"]) == (4, 0)
    assert 100 < figures["fmax_mhz"] < 2000


@pytest.mark.parametrize("inputs", [1, 2, 3])
def test_gowin_times_its_smaller_tables_too(inputs):
    """nextpnr alone would find no path here."""
    others = "".join(f", .I{n}(a[{n}])" for n in range(1, inputs))
    chain = f"""module chain (input clk, input [2:0] a, output y);
    wire [8:0] w; assign w[0] = a[0], y = w[8];
    (* keep *) LUT{inputs} #(.INIT(1)) tables[7:0] (.F(w[8:1]), .I0(w[7:0]){others}); endmodule"""
    figures = Implementation(Circuit(chain, "chain"), GOWIN, "gw1nr-9").figures(1)
    assert figures["lut"] == 8
    assert 40 < figures["fmax_mhz"] < 200  # Each table takes about a nanosecond.


def test_gowin_times_wide_logic_and_says_that_it_cannot_time_a_multiplier():
    verilog = """module wide (input clk, input [7:0] a, b, output y, output [15:0] product);
    assign y = ^a, product = a * b; endmodule"""
    figures = Implementation(Circuit(verilog, "wide"), GOWIN, "gw1nr-9").figures(1)
    assert 100 < figures["fmax_mhz"] < 450  # Two tables. A wire alone would give over 500.
    assert (figures["dsp"], figures["note"]) == (1, "paths to and from multipliers are not timed")


def test_gowin_uses_every_pin_and_keeps_further_ports_on_chip():
    # Of 54 pins, the clock takes one, `b` and `sum` 52, and the feed of `a` the last.
    figures = Implementation(Circuit(ADDER, "adder", {"W": 26}), GOWIN, "gw1nr-9").figures(1)
    assert 26 <= figures["alu"] <= figures["lut"] <= 30
    assert figures["note"] == "too few pins: timed with a kept on chip"
    assert figures["fmax_mhz"] > 50


def test_only_new_seeds_and_new_tools_are_run(monkeypatch, tmp_path):
    monkeypatch.setenv("RANKCORE_CACHE", str(tmp_path))
    first = adder(2).rates(1)
    commands, run_tool = [], placed.run_tool

    def spy(command, *args, **settings):
        commands.append(command)
        return run_tool(command, *args, **settings)

    monkeypatch.setattr(placed, "run_tool", spy)
    monkeypatch.delattr(circuit, "run_yosys")
    assert adder(2).rates(2)[:1] == first
    monkeypatch.setattr(placed, "tool_version", lambda tool: "newer")
    adder(2).rates(1)
    assert [command[command.index("--seed") + 1] for command in commands] == ["2", "1"]


def test_area_and_merit():
    figures = {"lc": 260, "bram": 1, "fmax_mhz": 100.0}
    assert area(figures) == 500
    assert merit(figures, 0.25) == pytest.approx(50)
    assert merit(figures | {"fmax_mhz": None}, 1) is None
