from rankcore.synth.circuit import Circuit
from rankcore.synth.gates import gate_figures


def figures(ports, body):
    return gate_figures(Circuit(f"module m(input clk, {ports}); {body} endmodule", "m"))


def test_a_registered_nand():
    found = figures("input a, b, output reg y", "always @(posedge clk) y <= ~(a & b);")
    assert found == {"gates": 2, "ff": 1, "transistors": 20, "memory_bits": 0, "depth": 1}


def test_a_ram_counts_as_bits_and_keeps_the_logic_on_both_sides():
    found = figures(
        "input we, input [7:0] at, from, input [3:0] a, b, output [3:0] y",
        """reg [3:0] words [0:255]; reg [3:0] read; assign y = ~read;
        always @(posedge clk) begin if (we) words[at] <= ~(a & b); read <= words[from]; end""",
    )
    assert (found["memory_bits"], found["gates"], found["depth"]) == (1024, 8, 1)


def test_a_lookup_table_counts_as_gates():
    cases = " ".join(f"{index}: y = {index * 7 % 16};" for index in range(16))
    found = figures("input [3:0] a, output reg [3:0] y", f"always @* case (a) {cases} endcase")
    assert found["memory_bits"] == 0 < found["gates"]
