"""The Verilog around a core, and the files that it reads."""

from importlib import resources
from pathlib import Path

import numpy as np

from .bus import Bus
from .script import Script


def harness_text(bus: Bus, *parts: str) -> str:
    """The socket, the player and the named Verilog files of this package, fitted to a core."""
    package = resources.files(__package__)
    text = "\n".join((package / part).read_text(encoding="utf-8") for part in ("player.v", *parts))
    text = text.replace("`IN_BITS", str(8 * bus.input_bytes))
    text = text.replace("`OUT_BITS", str(8 * bus.output_bytes))
    # Names that extend the core's own cannot clash with it.
    return f"`timescale 1ns / 1ps\n\n{bus.socket()}\n{text.replace('CORE_', f'{bus.top}_')}"


def write_stimulus(script: Script, folder: Path) -> list[str]:
    """Write the files that replay.v reads, and return its arguments."""
    np.ascontiguousarray(script.steps()[:, ::-1]).tofile(folder / "steps.bin")  # As $fread wants.
    (folder / "ready.txt").write_text("\n".join(np.where(script.stall_pattern(), "1", "0")) + "\n")
    return [f"+patience={min(script.patience, 2**31 - 1)}"]
