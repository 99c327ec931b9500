"""Model checking with the ABC inside the packaged yosys."""

import tempfile
import time
from pathlib import Path
from typing import Literal, NamedTuple

from ...host.process import ToolFailure, ToolTimeout
from ...host.yowasp import run_yosys
from .aig import Aig

# Shrinking may leave a model with no register, which the engines refuse: `addflop` adds one.
_SHRINK = "scleanup; &get; &scorr -F 2 -C 1000; &put; dc2; addflop; bmc3 -F 4"
_EAGER = " -nct"
#: Property-directed reachability, which finds an inductive invariant.
INDUCTION = f"{_SHRINK}; pdr{_EAGER}"
#: Bounded model checking.
SEARCH = "scleanup; dc2; addflop; bmc3"
GRACE_SECONDS = 5


class Reachability(NamedTuple):
    """Whether an output can ever rise."""

    status: Literal["never", "rises", "unknown"]
    #: If it rises, in which clock; if unknown, for how many clocks it stays low.
    clocks: int = 0
    #: If it rises, the bits of all inputs, clock after clock, that make it so.
    witness: str = ""

    def reaches(self, clocks: int) -> bool:
        """Whether the output stays low for so long."""
        return self.status == "never" or (self.status == "unknown" and self.clocks >= clocks)

    def best(self, other: "Reachability") -> "Reachability":
        """The stronger of two answers that found nothing."""
        return max(self, other, key=lambda answer: (answer.status == "never", answer.clocks))


def solve(aig: Aig, engine: str, seconds: int) -> Reachability:
    """Run an engine on output 0."""
    with tempfile.TemporaryDirectory(prefix="rankcore-") as name:
        aig.write(Path(name, "model.aig"))
        return _solve_in(Path(name), engine, seconds)


def _solve_in(folder: Path, engine: str, seconds: int) -> Reachability:
    status, reading = folder / "status.txt", "read_aiger model.aig; &get; &cone -a -O 0; &put"
    # ABC runs only inside yosys's `abc` pass, which needs a design to map: give it a single gate.
    (folder / "gate.v").write_text("module gate(input a, b, output y); assign y = a & b; endmodule")
    (folder / "commands.abc").write_text(
        f"write_blif gate.blif\n{reading}\n{engine} -T {seconds}\n"
        "write_status status.txt\nread_blif gate.blif\nstrash\nmap\n"
    )
    start = time.monotonic()
    try:
        script = "read_verilog gate.v; simplemap; abc -script commands.abc"
        run_yosys(script, folder, timeout=seconds + GRACE_SECONDS)
    except ToolTimeout:
        return Reachability("unknown")
    except ToolFailure:
        # ABC's faster variant of induction sometimes stops on an assertion of its own.
        if not engine.endswith(_EAGER):
            raise
        left = max(seconds - round(time.monotonic() - start), 1)
        return _solve_in(folder, engine.removesuffix(_EAGER), left)
    word, frames, *rest = status.read_text().split()
    if word == "snl_SAT":
        return Reachability("rises", int(rest[2]) + 1, rest[-1])
    if word == "snl_UNSAT":
        return Reachability("never")
    # `bmc3` reports the last clock that it found no fault in, and `pdr` the one that it had begun.
    cleared = int(frames) - 1 if "pdr" in engine else int(frames) + 1
    return Reachability("unknown", max(cleared, 0))
