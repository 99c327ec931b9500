"""A running median made of a shift register and a fully pipelined Batcher network.

Synthesis prunes whatever does not reach the middle output.
"""


def layers(size: int) -> list[list[tuple[int, int]]]:
    """Batcher's odd-even merge sort, as layers of compare-exchange pairs."""
    found, run = [], 1
    while run < size:
        gap = run
        while gap:
            starts = range(gap % run, size - gap, 2 * gap)
            lows = (j + i for j in starts for i in range(min(gap, size - j - gap)))
            found.append([(a, a + gap) for a in lows if a // (2 * run) == (a + gap) // (2 * run)])
            gap //= 2
        run *= 2
    return [layer for layer in found if layer]


def network_verilog(window: int, width: int) -> str:
    """The module `network`, for a window of at least 2."""
    stages = layers(window)
    last, word, full = len(stages), f"[{width - 1}:0]", window - 1
    registers = (f"s{stage}_{i}" for stage in range(last + 1) for i in range(window))
    lines = [
        f"module network(input clk, rst, i_valid, input {word} i_data, "
        f"output o_valid, output {word} o_data);",
        f"reg {word} {', '.join(registers)};",
        f"reg [{last}:0] valid; reg [{full.bit_length() - 1}:0] seen;",
        f"assign o_valid = valid[{last}], o_data = s{last}_{window // 2};",
        "always @(posedge clk) begin",
        f"if (rst) seen <= 0; else if (i_valid && seen != {full}) seen <= seen + 1;",
        f"valid <= rst ? 0 : {{valid, i_valid && seen == {full}}};",
        *(f"if (i_valid) s0_{i} <= {f's0_{i - 1}' if i else 'i_data'};" for i in range(window)),
    ]
    for stage, layer in enumerate(stages):
        source = [f"s{stage}_{i}" for i in range(window)]
        for a, b in layer:
            x, y = source[a], source[b]
            source[a], source[b] = f"{x} > {y} ? {y} : {x}", f"{x} > {y} ? {x} : {y}"
        lines += [f"s{stage + 1}_{i} <= {source[i]};" for i in range(window)]
    return "\n".join([*lines, "end", "endmodule", ""])
