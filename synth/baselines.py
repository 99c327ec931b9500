"""Two running medians as they are commonly written, to compare the cores with.

Both have the ports of `--interface valid`, take unsigned samples, and give the upper median.
"""

from collections.abc import Callable
from importlib import resources
from typing import NamedTuple

from ..golden.configs.median import MedianConfig
from .circuit import Circuit
from .sweep import Subject


class Baseline(NamedTuple):
    """A circuit for each window and width. It is not built for windows that no chip would hold."""

    circuit: Callable[[int, int], Circuit]
    latency: Callable[[int], int]
    windows: range


def textbook(window: int, width: int) -> Circuit:
    """A sorted array in which every cell carries its age."""
    verilog = (resources.files(__package__) / "textbook.v").read_text(encoding="utf-8")
    return Circuit(verilog, "textbook", {"N": window, "W": width})


def batcher(window: int, width: int) -> Circuit:
    """A shift register and a fully pipelined sorting network, which synthesis prunes."""
    return Circuit(_network_verilog(window, width), "network")


BASELINES = {
    "textbook": Baseline(textbook, lambda window: 1, range(2, 257)),
    "batcher": Baseline(batcher, lambda window: len(_layers(window)) + 1, range(2, 65)),
}


def baseline_subject(name: str, window: int, width: int) -> Subject:
    """A baseline at one size, ready to be measured."""
    baseline = BASELINES[name]
    return Subject(
        circuit=baseline.circuit(window, width),
        core=MedianConfig.core,
        top=name,
        options={"window": window, "width": width, "interface": "valid"},
        latency=baseline.latency(window),
        baseline=name,
    )


def _layers(size: int) -> list[list[tuple[int, int]]]:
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


def _network_verilog(window: int, width: int) -> str:
    """The module `network`, for a window of at least 2."""
    stages = _layers(window)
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
