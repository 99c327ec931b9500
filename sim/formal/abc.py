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
GRACE_SECONDS = 10


class Answer(NamedTuple):
    """Whether an output can ever rise."""

    status: Literal["never", "rises", "unknown"]
    #: If it rises, in which clock; if unknown, for how many clocks it stays low.
    clocks: int = 0


def solve(folder: Path, model: str, commands: str, seconds: float) -> Answer:
    """Run ABC's `commands` on an AIGER file. If an output rises, witness.aiw shows how."""
    status = folder / "status.txt"
    status.unlink(missing_ok=True)
    # Yosys gives ABC a design and wants it back, so a single gate waits in ABC's other workspace.
    (folder / "gate.v").write_text("module gate(input a, b, output y); assign y = a & b; endmodule")
    (folder / "commands.abc").write_text(
        f"write_blif gate.blif\nread_aiger {model}\n{commands}\n"
        "write_status status.txt\nwrite_cex -a witness.aiw\nread_blif gate.blif\nstrash\nmap\n"
    )
    try:
        script = "read_verilog gate.v; techmap; abc -script commands.abc"
        run_yosys(script, folder, timeout=seconds + GRACE_SECONDS)
    except ToolTimeout:
        return Answer("unknown")
    word, frames, *rest = status.read_text().split()
    if word == "snl_SAT":
        return Answer("rises", int(rest[2]) + 1)
    return Answer("never") if word == "snl_UNSAT" else Answer("unknown", max(int(frames) + 1, 0))
