"""Model checking with the ABC inside the packaged yosys."""

from pathlib import Path
from typing import Literal, NamedTuple

from ...host.process import ToolTimeout
from ...host.yowasp import run_yosys

#: From a flat design to gates. No pass here may take an unknown initial value for a known one.
TO_GATES = (
    "memory_collect; memory_map; opt_expr -keepdc; opt_merge -keepdc; opt_clean; dffunmap; "
    "techmap; opt_expr -keepdc; dffunmap; setundef -undriven -anyseq; aigmap; opt_clean"
)
#: Property-directed reachability, which finds an inductive invariant, after merging equal registers.
INDUCTION = "&get; &scorr -C 100; &put; dc2; pdr -nct"
#: Bounded model checking.
SEARCH = "scleanup; dc2; bmc3"
GRACE_SECONDS = 5


class Answer(NamedTuple):
    """Whether an output can ever rise."""

    status: Literal["never", "rises", "unknown"]
    #: If it rises, in which clock; if unknown, for how many clocks it stays low.
    clocks: int = 0
    #: If it rises, the bits of all inputs, clock after clock, that make it so.
    witness: str = ""

    def reaches(self, clocks: int) -> bool:
        """Whether the output stays low for so long."""
        return self.status == "never" or (self.status == "unknown" and self.clocks >= clocks)

    def best(self, other: "Answer") -> "Answer":
        """The stronger of two answers that found nothing."""
        return max(self, other, key=lambda answer: (answer.status == "never", answer.clocks))


def solve(folder: Path, model: str, output: int, engine: str, seconds: int) -> Answer:
    """Run an engine on one output of an AIGER file."""
    status = folder / "status.txt"
    status.unlink(missing_ok=True)
    # Yosys gives ABC a design and wants it back, so a single gate waits in ABC's other workspace.
    (folder / "gate.v").write_text("module gate(input a, b, output y); assign y = a & b; endmodule")
    (folder / "commands.abc").write_text(
        f"write_blif gate.blif\nread_aiger {model}\n"
        f"&get; &cone -a -O {output}; &put\n{engine} -T {seconds}\n"
        "write_status status.txt\nread_blif gate.blif\nstrash\nmap\n"
    )
    try:
        script = "read_verilog gate.v; simplemap; abc -script commands.abc"
        run_yosys(script, folder, timeout=seconds + GRACE_SECONDS)
    except ToolTimeout:
        return Answer("unknown")
    word, frames, *rest = status.read_text().split()
    if word == "snl_SAT":
        return Answer("rises", int(rest[2]) + 1, rest[-1])
    return Answer("never") if word == "snl_UNSAT" else Answer("unknown", max(int(frames) + 1, 0))
