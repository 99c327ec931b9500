"""Cell counts from yosys alone, for the families that we cannot place and route."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from .circuit import Circuit, Figures


class Estimator(NamedTuple):
    """`counts` gives, for each figure, the patterns of its cell types and what each counts for."""

    command: str
    devices: tuple[str, ...]
    counts: Mapping[str, Mapping[str, int]]

    def figures(self, circuit: Circuit, device: str) -> Figures:
        script = (
            f"{self.command} -family {device} -top {circuit.top}\ntee -q -o stat.json stat -json\n"
        )
        cells = circuit.synthesize(script, "stat.json").json()["design"]["num_cells_by_type"]
        totals = {
            figure: sum(
                weight * count
                for pattern, weight in weights.items()
                for cell, count in cells.items()
                if re.fullmatch(pattern, cell)
            )
            for figure, weights in self.counts.items()
        }
        return {**totals, "cells": cells}


XILINX = Estimator(
    "synth_xilinx -flatten -noiopad -noclkbuf",
    ("xc7", "xcu", "xcup"),
    {
        "lut": {r"LUT\d.*|INV|SRL.*": 1},
        "ff": {"FD.*": 1},
        "lutram": {r"RAM\d.*": 1},
        "bram": {"RAMB18.*": 1, "RAMB36.*": 2},
        "dsp": {"DSP48.*": 1},
    },
)
GOWIN = Estimator(
    "synth_gowin -noiopads",
    ("gw1n", "gw2a", "gw5a"),
    {
        "lut": {r"LUT\d|ALU": 1},
        "ff": {"DFF.*": 1},
        "lutram": {"RAM16.*": 1},
        "bram": {"(SP|DP|SDP|pROM)(X9)?B?": 1},
        "dsp": {"MULT.*": 1},
    },
)
