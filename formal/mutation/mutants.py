"""A set of mutants, and those that yosys's `mutate` makes."""

import re
import tempfile
from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple

from ...host.yowasp import run_yosys

CHOOSER_BITS = 16
CHOOSER = re.compile(r"wire (\[\d+:0\] mutant);")


class Mutants(NamedTuple):
    """They are numbered from 1. Number 0 is the design without a fault."""

    names: list[str]
    #: One module for them all, so that one build serves. Its undriven wire `mutant` chooses.
    verilog: str
    alone: Callable[[int], str]  # The Verilog of one.
    certain: Collection[int] = ()  # Those that are known to be wrong without a simulation.

    @property
    def numbers(self) -> list[int]:
        return list(range(1, len(self.names) + 1))


def gate_mutants(verilog: str, count: int, seed: int) -> Mutants:
    """Faults on any pin of the word-level netlist but those of clocks and memories."""
    with tempfile.TemporaryDirectory(prefix="rankcore-") as scratch:
        folder = Path(scratch)
        (folder / "core.v").write_text(verilog, encoding="utf-8")
        run_yosys(
            "read_verilog core.v; proc -norom; opt -keepdc -nodffe -nosdff; "
            "wreduce -keepdc; opt_clean; write_rtlil netlist.il; "
            f"mutate -list {2 * count} -seed {seed + 1} -o mutations.txt t:$mem* %n",
            folder,
        )
        # A cycle-based simulator and a prover have one ideal clock, so clock pins are left alone.
        listed = (folder / "mutations.txt").read_text().splitlines()
        mutations = [line for line in listed if "-port CLK" not in line][:count]
        planting = (
            f"{line.replace('mutate', f'mutate -ctrl mutant {CHOOSER_BITS} {number}', 1)}\n"
            for number, line in enumerate(mutations, 1)
        )
        run_yosys(
            f"read_rtlil netlist.il\n{''.join(planting)}"
            "opt_clean; delete -input w:mutant; write_verilog -noattr mutants.v",
            folder,
        )
        text = (folder / "mutants.v").read_text()
    names = [re.sub(r"^mutate | -(module|src) \S+", "", line) for line in mutations]
    return Mutants(names, text, lambda number: CHOOSER.sub(rf"wire \1 = {number};", text))
