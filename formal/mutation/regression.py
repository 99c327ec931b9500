"""What the regression makes of each mutant."""

import dataclasses
import enum
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ...hdl.verilog.naming import with_default_name
from ...host.process import ToolFailure, run_tool
from ...sim.cosimulation import cosimulate
from ...sim.dut import Dut
from ...sim.replay import build_harness
from ...tb.harness import write_stimulus
from ...tb.plans import brief_script, regression_rounds
from ...tb.scoreboard import Mismatch, check_trace
from ...tb.script import Script
from ...tb.trace import Trace
from .miter import Miter
from .mutants import CHOOSER, Mutants, gate_mutants


class Fate(enum.Enum):
    CAUGHT = "caught"
    MISSED = "missed"  # It passes the regression, though some input shows it at the ports.
    EQUIVALENT = "equivalent"  # Proved to show at no port, ever.
    UNDECIDED = "undecided"  # No difference was found, and none was ruled out.


def mutation_test(dut: Dut, count: int, seed: int, seconds: int) -> list[tuple[str, Fate]]:
    """Each mutation, in yosys's words, and its fate. A proof may take `seconds`."""
    mutants = gate_mutants(dut.verilog, count, seed)
    fates = dict.fromkeys(mutants.numbers, Fate.CAUGHT)
    passing = survivors(dut, mutants, regression_rounds(dut.bus, dut.stimulus, seed))
    verdicts = {True: Fate.MISSED, False: Fate.EQUIVALENT, None: Fate.UNDECIDED}
    for number, differs in Miter(holding(dut, mutants.verilog)).differing(passing, seconds).items():
        fates[number] = verdicts[differs]
    if dut.bus.registers:  # Only the cocotb bench reads them, and writes them byte by byte.
        suspects = [number for number in passing if fates[number] != Fate.EQUIVALENT]
        fates |= dict.fromkeys(_caught_by_cocotb(dut, mutants, suspects, seed), Fate.CAUGHT)
    return list(zip(mutants.names, fates.values(), strict=True))


def holding(dut: Dut, verilog: str) -> Dut:
    """`dut` with another text of its module `bus.top`."""
    design = dataclasses.replace(with_default_name(dut.design), verilog=verilog)
    return dataclasses.replace(dut, design=design)


def survivors(
    dut: Dut, mutants: Mutants, scripts: Iterable[Script], *, timing: bool = True
) -> list[int]:
    """The mutants that pass all scripts. Without `timing`, any latency and interval will do."""
    choosing = r'reg \1;\n  initial if (!$value$plusargs("mutant=%d", mutant)) $stop;'
    numbers, together = mutants.numbers, holding(dut, CHOOSER.sub(choosing, mutants.verilog))
    with tempfile.TemporaryDirectory(prefix="rankcore-") as scratch:
        folder = Path(scratch)
        command = build_harness(together.verilog_for("verilator"), dut.bus, "verilator", folder)
        for script in scripts:
            arguments = [*command, *write_stimulus(script, folder)]
            passed, passing = set(), []
            for number in (0, *numbers):
                run_tool([*arguments, f"+mutant={number}"], folder)
                try:
                    if (records := (folder / "trace.bin").read_bytes()) not in passed:
                        check_trace(
                            script, Trace.read(folder / "trace.bin", dut.bus), timing=timing
                        )
                except Mismatch as error:
                    _blame(number, error)
                else:
                    passed.add(records)
                    passing.append(number)
            numbers = passing[1:]
    return numbers


def _caught_by_cocotb(
    dut: Dut, mutants: Mutants, numbers: Sequence[int], seed: int
) -> Iterator[int]:
    script = brief_script(dut.bus, dut.stimulus, seed)
    for number in (0, *numbers) if numbers else ():
        try:
            cosimulate(holding(dut, mutants.alone(number)), script, "icarus")
        except Mismatch as error:
            _blame(number, error)
            yield number


def _blame(number: int, error: Mismatch) -> None:
    """A failure tells of a mutant only if the design itself passes."""
    if not number:
        raise ToolFailure(f"the design fails without a mutation: {error}") from None
