"""Two running medians and a word sorter as they are commonly written, to compare the cores with.

All have the ports of `--interface valid` and take unsigned samples. The medians give the upper
median, and the sorter ascends.
"""

from collections.abc import Callable, Mapping
from importlib import resources
from typing import Any, NamedTuple

from ..golden.configs.base import CoreConfig
from .bitonic import bitonic_layers, bitonic_verilog
from .circuit import Circuit
from .sweep import Subject


class Baseline(NamedTuple):
    """A circuit that stands beside the configurations of `core` that have the `fixed` options."""

    core: str
    #: The options that `circuit` takes, in order. The first is the size, which `latency` takes.
    follows: tuple[str, ...]
    circuit: Callable[..., Circuit]
    latency: Callable[[int], int]
    #: It is not built for sizes that no chip would hold.
    sizes: range
    fixed: Mapping[str, str] = {}

    def suits(self, config: CoreConfig) -> bool:
        return config.core == self.core and self.fixed.items() <= config.options().items()

    def arguments(self, config: CoreConfig) -> tuple[Any, ...]:
        """The configuration's values for `follows`."""
        return tuple(getattr(config, name) for name in self.follows)


def textbook(window: int, width: int) -> Circuit:
    """A sorted array in which every cell carries its age."""
    verilog = (resources.files(__package__) / "textbook.v").read_text(encoding="utf-8")
    return Circuit(verilog, "textbook", {"N": window, "W": width})


def batcher(window: int, width: int) -> Circuit:
    """A shift register and a fully pipelined sorting network, which synthesis prunes."""
    return Circuit(_network_verilog(window, width), "network")


def bitonic(depth: int, width: int, keep: int | None, payload: int, index: bool) -> Circuit:
    """A fully pipelined bitonic network."""
    return Circuit(bitonic_verilog(depth, width, keep or depth, payload, index), "bitonic")


BASELINES = {
    "textbook": Baseline("median", ("window", "width"), textbook, lambda _: 1, range(2, 257)),
    "batcher": Baseline(
        "median", ("window", "width"), batcher, lambda size: len(_layers(size)) + 1, range(2, 65)
    ),
    "bitonic": Baseline(
        "sorter",
        ("depth", "width", "keep", "payload", "index"),
        bitonic,
        lambda size: len(bitonic_layers(size)),
        range(2, 129),
        {"mode": "word"},
    ),
}
MEDIAN_BASELINES = [name for name, baseline in BASELINES.items() if baseline.core == "median"]


def baseline_subject(name: str, *arguments: Any) -> Subject:
    """A baseline, ready to be measured. `arguments` are the values of the options it follows."""
    baseline = BASELINES[name]
    options = dict(zip(baseline.follows, arguments, strict=True))
    return Subject(
        circuit=baseline.circuit(*arguments),
        core=baseline.core,
        top=name,
        options={**options, **baseline.fixed, "interface": "valid"},
        latency=baseline.latency(arguments[0]),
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
