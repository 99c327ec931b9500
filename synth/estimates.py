"""Cell counts from yosys alone, for the families that we cannot place and route."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from .circuit import Circuit, Figures
from .paths import Arc, Cell, bits_of, gate_arc, longest_path

#: For each regular expression, how much a cell counts if its type matches.
Weights = Mapping[str, float]

XILINX_COUNTS: dict[str, Weights] = {
    "lut": {r"LUT\d.*|INV|SRL.*": 1},
    "ff": {"FD.*": 1},
    "lutram": {r"RAM\d.*": 1},
    "bram": {"RAMB18.*": 1, "RAMB36.*": 2},
    "dsp": {"DSP48.*": 1},
}
#: The LUTs that each distributed RAM is made of.
XILINX_RAM_LUTS: Weights = {
    "RAM(32|64)X1S": 1,
    "RAM(32|64)X1D|RAM128X1S": 2,
    "RAM(32|64)M|RAM128X1D|RAM256X1S": 4,
    "RAM32M16|RAM64M8|RAM256X1D|RAM512X1S|RAM32X16DR8|RAM64X8SW": 8,
}
XILINX_CARRIES: Weights = {"CARRY4": 1, "CARRY8": 2}
XILINX_LEVELS: Weights = {r"LUT\d|INV": 1, r"CARRY\d|MUXF\d": 0.25}
#: Each read port of a shift register or a distributed RAM, and the pins of its address.
XILINX_READS = {"Q": r"A\d*", "O": r"A\d*", "SPO": r"A\d*", "DPO": r"DPRA\d*"} | {
    f"DO{port}": f"ADDR{port}" for port in "ABCDEFGH"
}
LUTS_PER_SLICE, FLIP_FLOPS_PER_SLICE = 4, 8  # And one CARRY4, in the 7 series.

GOWIN_COUNTS: dict[str, Weights] = {
    "lut": {r"LUT\d|ALU": 1},
    "ff": {"DFF.*": 1},
    "lutram": {"RAM16.*": 1},
    "bram": {"(SP|DP|SDP|pROM)(X9)?B?": 1},
    "dsp": {"MULT.*": 1},
}

INTEL_COUNTS: dict[str, Weights] = {
    "lut": {"MISTRAL_(ALUT.*|NOT)": 1},
    "ff": {"MISTRAL_FF": 1},
    "bram": {"MISTRAL_M10K": 1},
    "dsp": {"MISTRAL_MUL.*": 1},
}
#: An ALM holds two ALUTs, unless one has six inputs.
INTEL_HALF_ALMS: Weights = {"MISTRAL_(ALUT([2-5]|_ARITH)|NOT)": 1, "MISTRAL_ALUT6": 2}
REGISTERS_PER_ALM, ALMS_PER_MLAB, MLAB_WIDTH = 4, 10, 20
#: As on Xilinx, four bits of a carry chain count a quarter of a level.
CARRY_BIT_LEVELS = 0.25 / 4


def xilinx_netlist(circuit: Circuit, device: str) -> Any:
    """The mapped top module."""
    return _mapped(circuit, "synth_xilinx -flatten", device)


def xilinx_figures(circuit: Circuit, device: str) -> Figures:
    """`slices` is the fewest that could hold the LUTs, the flip-flops and the carry chains."""
    module = xilinx_netlist(circuit, device)
    cells = _cell_counts(module)
    figures = {figure: _total(weights, cells) for figure, weights in XILINX_COUNTS.items()}
    slices = max(
        math.ceil((figures["lut"] + _total(XILINX_RAM_LUTS, cells)) / LUTS_PER_SLICE),
        math.ceil(figures["ff"] / FLIP_FLOPS_PER_SLICE),
        _total(XILINX_CARRIES, cells),
    )
    levels = sum(arc.delay for arc in longest_path(module, xilinx_arcs))
    return {**figures, "slices": slices, "levels": float(levels), "cells": cells}


def xilinx_arcs(cell: Cell) -> Iterator[Arc]:
    """A cell's delays, in LUTs. A LUT that stores bits still takes a level from address to data."""
    kind = cell["type"]
    if levels := weight_of(XILINX_LEVELS, kind):
        yield gate_arc(cell, levels)
    elif kind.startswith("SRL") or weight_of(XILINX_RAM_LUTS, kind):
        for port, address in XILINX_READS.items():
            if data := bits_of(cell, "output", port):
                yield Arc(kind, 1, bits_of(cell, "input", address), data)


def gowin_figures(circuit: Circuit, device: str) -> Figures:
    script = (
        f"synth_gowin -noiopads -family {device} -top {circuit.top}\n"
        "tee -q -o stat.json stat -json\n"
    )
    cells = circuit.synthesize(script, "stat.json").json()["design"]["num_cells_by_type"]
    figures = {figure: _total(weights, cells) for figure, weights in GOWIN_COUNTS.items()}
    return {**figures, "cells": cells}


def intel_netlist(circuit: Circuit, device: str) -> Any:
    """The mapped top module."""
    return _mapped(circuit, "synth_intel_alm", device)


def intel_figures(circuit: Circuit, device: str) -> Figures:
    """`alms` is the fewest that could hold the ALUTs, the registers and the MLABs."""
    module = intel_netlist(circuit, device)
    cells, mlabs = _cell_counts(module), _mlabs(module)
    figures = {figure: _total(weights, cells) for figure, weights in INTEL_COUNTS.items()}
    alms = max(
        math.ceil(_total(INTEL_HALF_ALMS, cells) / 2) + ALMS_PER_MLAB * mlabs,
        math.ceil(figures["ff"] / REGISTERS_PER_ALM),
    )
    levels = round(float(sum(arc.delay for arc in longest_path(module, intel_arcs))), 2)
    return {**figures, "lutram": mlabs, "alms": alms, "levels": levels, "cells": cells}


def intel_arcs(cell: Cell) -> Iterator[Arc]:
    """A cell's delays, in ALUTs. An adder's operands pass a table, and its carry does not."""
    kind, outputs = cell["type"], bits_of(cell, "output")
    if kind == "MISTRAL_ALUT_ARITH":
        yield Arc(kind, 1, bits_of(cell, "input", r"[ABC]|D\d"), outputs)
        yield Arc(kind, CARRY_BIT_LEVELS, bits_of(cell, "input", "CI"), outputs)
    elif kind == "MISTRAL_MLAB":
        yield Arc(kind, 1, bits_of(cell, "input", "B1ADDR"), outputs)
    elif weight_of(INTEL_COUNTS["lut"], kind):
        yield gate_arc(cell, 1)


def _mlabs(module: Any) -> int:
    """yosys has a cell for each bit of a word. Those with the same controls share their MLABs."""
    words = Counter(
        tuple(bits_of(cell, "input", "A1ADDR|A1EN|B1ADDR"))
        for cell in module["cells"].values()
        if cell["type"] == "MISTRAL_MLAB"
    )
    return sum(math.ceil(bits / MLAB_WIDTH) for bits in words.values())


def _mapped(circuit: Circuit, command: str, device: str) -> Any:
    script = (
        f"{command} -noiopad -noclkbuf -family {device} -top {circuit.top}\n"
        "hierarchy -purge_lib\nwrite_json netlist.json\n"
    )
    return circuit.synthesize(script, "netlist.json").top_module()


def _cell_counts(module: Any) -> dict[str, int]:
    return dict(sorted(Counter(cell["type"] for cell in module["cells"].values()).items()))


def weight_of(weights: Weights, cell_type: str) -> float:
    return sum(weight for pattern, weight in weights.items() if re.fullmatch(pattern, cell_type))


def _total(weights: Weights, cells: Mapping[str, int]) -> int:
    return int(sum(count * weight_of(weights, cell) for cell, count in cells.items()))
