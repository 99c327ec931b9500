"""The packaged yosys and nextpnr. They see only relative paths below their work folder."""

import functools
import sys
import sysconfig
import threading
from importlib import metadata
from pathlib import Path

from .cache import cached_folder
from .process import ToolFailure, run_tool

NOTICE_AFTER_SECONDS = 5
# Looked up on import, since the first use of sysconfig is not safe between threads.
SCRIPT_FOLDERS = (
    sysconfig.get_path("scripts"),
    sysconfig.get_path("scripts", sysconfig.get_preferred_scheme("user")),
)


def script_path(name: str) -> Path:
    """A command that pip installed with us, whatever is on PATH."""
    for folder in SCRIPT_FOLDERS:
        if (Path(folder) / name).exists():
            return Path(folder) / name
    raise ToolFailure(f"{name} is missing: reinstall rankcore with pip")


def tool_version(tool: str) -> str:
    """The version of `yosys`, `nextpnr-ice40` or `nextpnr-ecp5`."""
    return metadata.version(f"yowasp-{tool}")


@functools.cache
def warmed(tool: str) -> Path:
    """The tool's command, after its first run: that compiles it into a cache that has no lock."""
    command = script_path(f"yowasp-{tool}")

    def first_run(folder: Path) -> None:
        message = f"Preparing {tool}. This takes a minute or two, once.\n"
        notice = threading.Timer(NOTICE_AFTER_SECONDS, sys.stderr.write, [message])
        notice.start()
        try:
            run_tool([command, "--version"], folder)
        finally:
            notice.cancel()

    cached_folder("warmed", [tool, tool_version(tool), metadata.version("wasmtime")], first_run)
    return command


def run_yosys(script: str, folder: Path, *, timeout: float | None = None) -> str:
    """Run a script in `folder` and return the log. Never put users' text or paths in `script`."""
    (folder / "script.ys").write_text(script)
    return run_tool([warmed("yosys"), "-q", "script.ys"], folder, timeout=timeout).stdout
