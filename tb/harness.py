"""The Verilog around a core, and the files that it reads."""

import re
from importlib import resources
from pathlib import Path

import numpy as np

from .bus import Bus, Words
from .script import Script


def harness_text(bus: Bus, part: str, **constants: object) -> str:
    """A bench's text: the core's socket, player.v, and the Verilog file `part` of this package."""
    package = resources.files(__package__)
    text = "\n".join((package / name).read_text(encoding="utf-8") for name in ("player.v", part))
    # The bench's modules are the core's name plus a suffix, so none can clash with the core.
    text = text.replace("CORE_", f"{bus.top}_")
    constants |= {"IN_BITS": 8 * bus.input_bytes, "OUT_BITS": 8 * bus.output_bytes}
    text = re.sub("`([A-Z_]+)", lambda macro: str(constants[macro[1]]), text)
    return f"`timescale 1ns / 1ps\n\n{bus.socket()}\n{text}"


def write_stimulus(script: Script, folder: Path) -> list[str]:
    """Write the files that replay.v reads, and return its arguments."""
    np.ascontiguousarray(script.steps()[:, ::-1]).tofile(folder / "steps.bin")  # As $fread wants.
    (folder / "ready.txt").write_text("\n".join(np.where(script.stall_pattern(), "1", "0")) + "\n")
    return [f"+timeout={script.timeout}", f"+verilator+seed+{script.seed % (2**31 - 1) + 1}"]


def portable_files(script: Script, stem: str) -> dict[str, str]:
    """The texts of the self-checking bench and of its vectors, by file name."""
    bus, steps, expected = script.bus, _hexadecimal(script.steps()), []
    for run in script.runs:
        expected.append(f"{run.outputs:x}")
        expected += _hexadecimal(bus.output_words([each.expected for each in run.transactions]))
    plain = re.sub(r"[^A-Za-z0-9_-]", "_", stem)  # Simulators differ on what else a path may hold.
    vectors = {f"{plain}_steps.hex": steps, f"{plain}_expected.hex": expected}
    step_file, expected_file = vectors
    bench = harness_text(
        bus,
        "portable.v",
        STEP_FILE=f'"{step_file}"',
        EXPECTED_FILE=f'"{expected_file}"',
        STEPS=len(steps),
        LINES=len(expected),
        TIMEOUT=script.timeout,
        READY_PATTERN=f"256'h{np.packbits(script.stall_pattern()[:256]).tobytes().hex()}",
    )
    header = (
        f"// A self-checking bench for {bus.top}, made by rankcore.\n"
        f"// Compile it with the core, and run {bus.top}_tb in the folder of the .hex files.\n"
    )
    return {f"{stem}.v": header + bench} | {
        name: "\n".join(lines) + "\n" for name, lines in vectors.items()
    }


def _hexadecimal(words: Words) -> list[str]:
    return words[:, ::-1].tobytes().hex(" ", words.shape[1]).split()
