"""The packaged yosys and nextpnr. They see only relative paths below their work folder."""

import contextlib
import functools
import os
import sys
import sysconfig
import tempfile
from importlib import metadata
from pathlib import Path

import platformdirs
from filelock import FileLock

from ..golden.errors import Refusal
from .notice import announced
from .process import ToolFailure, run_tool

# Looked up on import, since the first use of sysconfig is not safe between threads.
SCRIPT_FOLDERS = (
    sysconfig.get_path("scripts"),
    sysconfig.get_path("scripts", sysconfig.get_preferred_scheme("user")),
)
#: The tools that only an extra of rankcore installs.
EXTRAS = {"nextpnr-himbaechel-gowin": "gowin"}


def script_path(name: str) -> Path:
    """A command that pip installed with us, whatever is on PATH."""
    file = f"{name}.exe" if sys.platform == "win32" else name
    for folder in SCRIPT_FOLDERS:
        if (Path(folder) / file).exists():
            return Path(folder) / file
    raise ToolFailure(f"{name} is missing: reinstall rankcore with pip")


def tool_version(tool: str) -> str:
    """The version of `yosys`, or of a nextpnr such as `nextpnr-ice40`."""
    try:
        return metadata.version(f"yowasp-{tool}")
    except metadata.PackageNotFoundError:
        if tool in EXTRAS:
            remedy = f'run pip install "rankcore[{EXTRAS[tool]}]"'
            raise Refusal(f"{tool} is not installed: {remedy}") from None
        raise ToolFailure(f"{tool} is missing: run pip install yowasp-{tool}") from None


@functools.cache
def warmed(tool: str) -> Path:
    """The tool's command, once the tool has been run a first time.

    A first run compiles the tool into YoWASP's cache, which has no lock, so it runs under ours. A
    file marks that it is done. That file lies in YoWASP's cache and not in rankcore's, since
    rankcore's may be shared with machines that have not compiled the tool.
    """
    versions = f"{tool_version(tool)}-{metadata.version('wasmtime')}"
    command = script_path(f"yowasp-{tool}")
    default = platformdirs.user_cache_dir("YoWASP", appauthor=False)
    mark = Path(os.environ.get("YOWASP_CACHE_DIR", default), f"rankcore-{tool}-{versions}")
    if mark.exists():
        return command
    notice = announced(f"Preparing {tool}. This takes a minute or two, once.", after=5)
    # If the cache is read-only, no two runs can collide in it, so the lock is not needed.
    with notice, contextlib.suppress(OSError):
        mark.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{mark}.lock"), tempfile.TemporaryDirectory(prefix="rankcore-") as folder:
            if not mark.exists():
                run_tool([command, "--version"], Path(folder))
                mark.touch()
    return command


def run_yosys(script: str, folder: Path, *, timeout: float | None = None) -> str:
    """Run a script in `folder` and return the log. Never put users' text or paths in `script`."""
    (folder / "script.ys").write_text(script, encoding="utf-8", newline="\n")
    return run_tool([warmed("yosys"), "-q", "script.ys"], folder, timeout=timeout).stdout
