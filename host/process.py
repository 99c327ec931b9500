"""Running tools as child processes: never through a shell, and ended when rankcore ends."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

LOG_TAIL = 2000

_running: set[int] = set()

# Each tool gets a process group of its own, so that its children can be ended with it.
if sys.platform == "win32":
    _OWN_GROUP: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _OWN_GROUP: dict[str, Any] = {"process_group": 0}


class ToolFailure(RuntimeError):
    """A tool is missing, or it failed."""

    log = ""  # All that the tool printed. The message has only the end of it.


class ToolTimeout(ToolFailure):
    """A tool ran past its time limit."""


def run_tool(
    command: Sequence[str | Path],
    folder: Path,
    *,
    env: Mapping[str, str | None] | None = None,
    timeout: float | None = None,
    check: bool = True,
) -> subprocess.CompletedProcess[str]:
    """Run `command` in `folder`. The result's `stdout` holds its standard error too.

    `env` is added to our environment, and a variable that it maps to None is unset.
    """
    words = [str(word) for word in command]
    # The tool gets a temporary folder that we remove, since a tool that is killed cannot clean up.
    with tempfile.TemporaryDirectory(prefix="rankcore-", ignore_cleanup_errors=True) as scratch:
        temporary = dict.fromkeys(("TMPDIR", "TMP", "TEMP"), scratch)
        wanted = {**os.environ, **temporary, **(env or {})}
        variables = {name: value for name, value in wanted.items() if value is not None}
        done = _run(words, folder, variables, timeout)
    if check and done.returncode:
        error = ToolFailure(f"{Path(words[0]).name} failed:\n{done.stdout[-LOG_TAIL:].rstrip()}")
        error.log = done.stdout
        raise error
    return done


def _run(
    words: list[str], folder: Path, env: dict[str, str], timeout: float | None
) -> subprocess.CompletedProcess[str]:
    tool = Path(words[0]).name
    try:
        child = subprocess.Popen(
            words,
            cwd=folder,
            env=env,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            **_OWN_GROUP,
        )
    except FileNotFoundError as error:
        raise ToolFailure(f"{tool} was not found: install it and put it on PATH") from error
    _running.add(child.pid)
    with child:
        try:
            log, _ = child.communicate(timeout=timeout)
        except BaseException as error:
            _kill_group(child.pid)
            if isinstance(error, subprocess.TimeoutExpired):
                raise ToolTimeout(f"{tool} ran for more than {timeout:g} seconds") from error
            raise
        finally:
            _running.discard(child.pid)
    return subprocess.CompletedProcess(words, child.returncode, log)


def stop_tools() -> None:
    """End the tools that other threads are waiting for, as after Ctrl-C."""
    for group in list(_running):
        _kill_group(group)


def _kill_group(group: int) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(group)], capture_output=True)
    else:
        # For a group that has just ended, macOS says that we lack permission.
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(group, signal.SIGKILL)
