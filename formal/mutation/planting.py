"""Faults planted by yosys's `mutate`, and what the regression makes of each."""

import dataclasses
import enum
import re
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...hdl.verilog.naming import with_default_name
from ...host.process import ToolFailure, run_tool
from ...host.yowasp import run_yosys
from ...sim.cosimulation import cosimulate
from ...sim.dut import Dut
from ...sim.replay import build_harness
from ...tb.harness import write_stimulus
from ...tb.plans import brief_script, regression_rounds
from ...tb.scoreboard import Mismatch, check_trace
from ...tb.trace import Trace
from .miter import Miter

_CHOOSER = re.compile(r"wire (\[\d+:0\] mutant);")


class Fate(enum.Enum):
    CAUGHT = "caught"
    MISSED = "missed"  # It passes the regression, though some input shows it at the ports.
    EQUIVALENT = "equivalent"  # Proved to show at no port, ever.
    UNDECIDED = "undecided"  # No difference was found, and none was ruled out.


def mutation_test(dut: Dut, count: int, seed: int, seconds: int) -> list[tuple[str, Fate]]:
    """Each mutation, in yosys's words, and its fate. A proof may take `seconds`."""
    with tempfile.TemporaryDirectory(prefix="rankcore-") as scratch:
        folder = Path(scratch)
        mutations, verilog = plant(dut.verilog, count, seed, folder)
        design = dataclasses.replace(with_default_name(dut.design), verilog=verilog)
        mutants = dataclasses.replace(dut, design=design)
        fates = dict.fromkeys(range(1, len(mutations) + 1), Fate.CAUGHT)
        survivors = _survivors(mutants, list(fates), seed, folder)
        verdicts = {True: Fate.MISSED, False: Fate.EQUIVALENT, None: Fate.UNDECIDED}
        for number, differs in Miter(design, folder).differing(survivors, seconds).items():
            fates[number] = verdicts[differs]
        if dut.bus.registers:  # Only the cocotb bench reads them, and writes them byte by byte.
            suspects = [number for number in survivors if fates[number] != Fate.EQUIVALENT]
            fates |= dict.fromkeys(_caught_by_cocotb(mutants, suspects, seed), Fate.CAUGHT)
    return list(zip(mutations, fates.values(), strict=True))


def plant(verilog: str, count: int, seed: int, folder: Path) -> tuple[list[str], str]:
    """The mutations, and a module whose undriven wire `mutant` chooses one from 1; 0 is none."""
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
        f"{line.replace('mutate', f'mutate -ctrl mutant 16 {number}', 1)}\n"
        for number, line in enumerate(mutations, 1)
    )
    run_yosys(
        f"read_rtlil netlist.il\n{''.join(planting)}"
        "opt_clean; delete -input w:mutant; write_verilog -noattr mutants.v",
        folder,
    )
    return mutations, (folder / "mutants.v").read_text()


def _survivors(mutants: Dut, numbers: list[int], seed: int, folder: Path) -> list[int]:
    """Those that pass all rounds of the regression. One build holds them all."""
    choosing = r'reg \1;\n  initial if (!$value$plusargs("mutant=%d", mutant)) $stop;'
    bus = mutants.bus
    command = build_harness(_CHOOSER.sub(choosing, mutants.verilog), bus, "verilator", folder)
    for script in regression_rounds(bus, mutants.stimulus, seed):
        arguments = [*command, *write_stimulus(script, folder)]
        passed, passing = set(), []
        for number in (0, *numbers):
            run_tool([*arguments, f"+mutant={number}"], folder)
            try:
                if (records := (folder / "trace.bin").read_bytes()) not in passed:
                    check_trace(script, Trace.read(folder / "trace.bin", bus))
            except Mismatch as error:
                _blame(number, error)
            else:
                passed.add(records)
                passing.append(number)
        numbers = passing[1:]
    return numbers


def _caught_by_cocotb(mutants: Dut, numbers: Sequence[int], seed: int) -> Iterator[int]:
    script = brief_script(mutants.bus, mutants.stimulus, seed)
    for number in (0, *numbers) if numbers else ():
        verilog = _CHOOSER.sub(rf"wire \1 = {number};", mutants.verilog)
        design = dataclasses.replace(mutants.design, verilog=verilog)
        try:
            cosimulate(dataclasses.replace(mutants, design=design), script, "icarus")
        except Mismatch as error:
            _blame(number, error)
            yield number


def _blame(number: int, error: Mismatch) -> None:
    """A failure tells of a mutant only if the design itself passes."""
    if not number:
        raise ToolFailure(f"the design fails without a mutation: {error}") from None
