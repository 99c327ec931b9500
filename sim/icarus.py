"""Builds with Icarus Verilog."""

import re
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from ..host.notice import announced
from ..host.process import run_tool

PROGRAM = "bench.vvp"


def version() -> str | None:
    """Icarus's version, if it is there."""
    if not (shutil.which("iverilog") and shutil.which("vvp")):
        return None
    banner = run_tool(["vvp", "-V"], Path(tempfile.gettempdir()), check=False).stdout
    found = re.search(r"version (\S+)", banner)
    return found[1] if found else "unknown"


def build(
    sources: Mapping[str, str], folder: Path, top: str | None = None, systemverilog: bool = False
) -> str:
    """Compile these texts in `folder`, and return the name of the program for `vvp`."""
    with announced("Compiling with Icarus Verilog."):
        compile_top(sources, folder, top, systemverilog)
    return PROGRAM


def compile_top(
    sources: Mapping[str, str], folder: Path, top: str | None, systemverilog: bool
) -> str:
    """Write `PROGRAM`, and return the log. Without `top`, each module that none uses is a top."""
    # A delay in a file without a `timescale would otherwise count seconds.
    for name, text in {**sources, "defaults.txt": "+timescale+1ns/1ps\n"}.items():
        (folder / name).write_text(text, encoding="utf-8")
    options = ["-g2012" if systemverilog else "-g2005", "-c", "defaults.txt"]
    options += ["-s", top] if top else []
    # iverilog passes the paths of its temporary files through a shell, so keep them plain.
    plain = dict.fromkeys(("TMP", "TMPDIR", "TEMP"), ".")
    return run_tool(["iverilog", *options, "-o", PROGRAM, *sources], folder, env=plain).stdout
