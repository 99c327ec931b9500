"""Faults planted by yosys's `mutate`, and what the regression makes of each."""

import enum
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..host.process import ToolFailure, run_tool
from ..host.yowasp import run_yosys
from ..tb.bus import Bus
from ..tb.harness import write_stimulus
from ..tb.plans import regression_rounds
from ..tb.scoreboard import Mismatch, check_trace
from ..tb.script import Script
from ..tb.trace import Seen, Trace
from .dut import Dut
from .formal.abc import INDUCTION, TO_GATES, solve
from .replay import build_harness

OTHER_SEEDS = range(1, 11)

# The core as a user sees it: reset first, and data that means something only while valid.
_OBSERVED = """
module observed (
  input wire clk, reset, i_valid, o_ready, input wire [{last_in}:0] i_word,
  output wire [{last_out} + 2:0] seen
);
  reg awake = 1'b0;
  always @(posedge clk) awake <= 1'b1;
  wire i_ready, o_valid;
  wire [{last_out}:0] o_word;
  {top}_socket socket (clk, reset || !awake, i_valid, o_ready, i_ready, o_valid, i_word, o_word);
  assign seen = awake ? {{i_ready, o_valid, o_word & {{{last_out} + 1{{o_valid}}}}}} : 0;
endmodule
"""


class Fate(enum.Enum):
    CAUGHT = "caught"
    MISSED = "missed"  # It passes the regression, though some input shows it at the ports.
    EQUIVALENT = "equivalent"  # Proved to show at no port, ever.
    UNDECIDED = "undecided"  # Neither ten times the regression nor the prover shows a difference.


def mutation_test(dut: Dut, count: int, seed: int, seconds: int) -> list[tuple[str, Fate]]:
    """Each mutation, in yosys's words, and its fate. A proof may take `seconds`."""
    bus, stimulus = dut.bus, dut.stimulus
    with tempfile.TemporaryDirectory(prefix="rankcore-") as scratch:
        folder = Path(scratch)
        mutations = _plant(dut.verilog, count, seed, folder)
        # One build holds all mutants. A number chooses one, and 0 is the design itself.
        verilog = (
            (folder / "mutants.v")
            .read_text()
            .replace(
                "endmodule",
                '  initial if (!$value$plusargs("mutant=%d", mutant)) $stop;\nendmodule',
            )
        )
        verilog = re.sub(r"wire (\[\d+:0\] mutant;)", r"reg \1", verilog)
        command = build_harness(verilog, bus, "verilator", folder)

        numbers = range(1, len(mutations) + 1)
        fates = dict.fromkeys(numbers, Fate.UNDECIDED)

        def alive() -> list[int]:
            return [number for number in numbers if fates[number] == Fate.UNDECIDED]

        for script in regression_rounds(bus, stimulus, seed):
            for number, trace in _traces(command, script, [0, *alive()], folder):
                try:
                    check_trace(script, trace)
                except Mismatch as error:
                    if not number:
                        raise ToolFailure(f"the design fails without a mutation: {error}") from None
                    fates[number] = Fate.CAUGHT
        for other in OTHER_SEEDS:
            for script in regression_rounds(bus, stimulus, seed + other):
                runs = _traces(command, script, [0, *alive()], folder)
                original = _visible(next(runs)[1])
                fates |= {n: Fate.MISSED for n, trace in runs if _visible(trace) != original}
        fates |= _compare(bus, alive(), folder, seconds)
    return list(zip(mutations, fates.values(), strict=True))


def _plant(verilog: str, count: int, seed: int, folder: Path) -> list[str]:
    """Write mutants.v, whose undriven wire `mutant` chooses a fault."""
    (folder / "core.v").write_text(verilog, encoding="utf-8")
    run_yosys(
        "read_verilog -nomem2reg core.v; proc -norom; opt -keepdc -nodffe -nosdff; "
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
    return mutations


def _traces(
    command: Sequence[str | Path], script: Script, numbers: Iterable[int], folder: Path
) -> Iterator[tuple[int, Trace]]:
    arguments = write_stimulus(script, folder)
    for number in numbers:
        run_tool([*command, *arguments, f"+mutant={number}"], folder)
        yield number, Trace.read(folder / "trace.bin", script.bus)


def _visible(trace: Trace) -> tuple[bytes, ...]:
    """A trace without what is not defined: the first edge, and data that is not valid."""
    trace = trace[1:]
    return (
        trace.flags.tobytes(),
        trace.clocks.tobytes(),
        trace.words[trace.where(Seen.O_VALID)].tobytes(),
    )


def _compare(bus: Bus, numbers: list[int], folder: Path, seconds: int) -> dict[int, Fate]:
    """Ask the prover whether each mutant can differ from the design, given one power-up state."""
    sizes = {"last_in": 8 * bus.input_bytes - 1, "last_out": 8 * bus.output_bytes - 1}
    (folder / "observed.v").write_text(bus.socket() + _OBSERVED.format(top=bus.top, **sizes))
    script = (
        "read_verilog -nomem2reg mutants.v observed.v; hierarchy -top observed; proc -norom; "
        f"flatten; expose -input w:socket.core.mutant; {TO_GATES}; "
        "delete -input w:socket.core.mutant; design -save gates"
    )
    for number in [0, *numbers]:
        script += (
            f"\ndesign -load gates; connect -nounset -set socket.core.mutant 16'd{number}; "
            f"write_aiger -zinit {number}.aig"
        )
    run_yosys(script, folder)
    fates = {"never": Fate.EQUIVALENT, "rises": Fate.MISSED, "unknown": Fate.UNDECIDED}
    return {
        number: fates[solve(folder, f"miter -n 0.aig {number}.aig", INDUCTION, seconds).status]
        for number in numbers
    }
