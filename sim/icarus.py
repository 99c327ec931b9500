"""Builds with Icarus Verilog."""

import re
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..host.notice import announced
from ..host.process import run_tool


def version() -> str | None:
    """Icarus's version, if it is there."""
    if not (shutil.which("iverilog") and shutil.which("vvp")):
        return None
    banner = run_tool(["vvp", "-V"], Path(tempfile.gettempdir()), check=False).stdout
    found = re.search(r"version (\S+)", banner)
    return found[1] if found else "unknown"


def build(sources: Mapping[str, str], folder: Path, options: Sequence[str] = ("-g2005",)) -> str:
    """Compile these texts in `folder`, and return the name of the program for `vvp`."""
    for name, text in sources.items():
        (folder / name).write_text(text, encoding="utf-8")
    # iverilog passes the paths of its temporary files through a shell, so keep them plain.
    plain = dict.fromkeys(("TMP", "TMPDIR", "TEMP"), ".")
    with announced("Compiling with Icarus Verilog."):
        run_tool(["iverilog", *options, "-o", "bench.vvp", *sources], folder, env=plain)
    return "bench.vvp"
