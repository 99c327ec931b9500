from rankcore.synth.circuit import Circuit
from rankcore.synth.gates import gate_figures


def figures(ports, body):
    return gate_figures(Circuit(f"module m(input clk, {ports}); {body} endmodule", "m"))


def test_a_registered_nand():
    found = figures("input a, b, output reg y", "always @(posedge clk) y <= ~(a & b);")
    assert (found.pop("total_transistors"), found.pop("total_depth")) == (20, 1)
    assert found == {"gates": 2, "ff": 1, "transistors": 20, "memory_bits": 0, "depth": 1}


def test_a_ram_counts_as_bits_and_keeps_the_logic_on_both_sides():
    found = figures(
        "input we, input [3:0] at, from, input [3:0] a, b, output [3:0] y",
        """reg [3:0] words [0:15]; reg [3:0] read; assign y = ~read;
        always @(posedge clk) begin if (we) words[at] <= ~(a & b); read <= words[from]; end""",
    )
    assert (found["memory_bits"], found["gates"], found["depth"]) == (64, 8, 1)
    assert found["total_transistors"] > 64 * 16 > found["transistors"]  # 16 to a flip-flop.


def test_a_large_ram_has_no_total():
    found = figures(
        "input we, input [14:0] at, input a, output reg y",
        "reg bits [0:32767]; always @(posedge clk) if (we) bits[at] <= a; else y <= bits[at];",
    )
    assert found["memory_bits"] == 32768
    assert "total_transistors" not in found


def test_a_lookup_table_counts_as_gates():
    cases = " ".join(f"{index}: y = {index * 7 % 16};" for index in range(16))
    found = figures("input [3:0] a, output reg [3:0] y", f"always @* case (a) {cases} endcase")
    assert found["memory_bits"] == 0 < found["gates"]
