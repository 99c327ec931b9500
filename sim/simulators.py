"""Which simulators this machine has, and which suits a job."""

import functools
import shutil
from importlib import metadata
from pathlib import Path

from ..golden.errors import Refusal
from ..host.process import ToolFailure
from . import icarus, verilator

SIMULATORS = ("auto", "icarus", "verilator", "amaranth")

#: Work is clocks times lines of Verilog. Icarus does this much while Verilator builds one core.
ICARUS_WORK = 10_000_000
#: And this much more while Verilator compiles its library, which it does once on each machine.
FIRST_BUILD_WORK = 70_000_000

ICARUS_REMEDY = "install Icarus Verilog (apt install iverilog, or brew install icarus-verilog)"


def found_simulators() -> dict[str, str]:
    """The version of each simulator that can run here."""
    versions = {
        "icarus": _icarus_version(shutil.which("iverilog"), shutil.which("vvp")),
        "verilator": verilator.version(),
        "amaranth": metadata.version("amaranth"),
    }
    return {name: version for name, version in versions.items() if version}


@functools.cache
def _icarus_version(*programs: str | None) -> str | None:
    """Cached by the programs' paths, since asking for the version starts a process."""
    return icarus.version()


def choose(
    requested: str, work: int = 0, waves: Path | None = None, *, verilog_for: str | None = None
) -> str:
    """Resolve `auto` for `work` clocks times lines of Verilog, and refuse what cannot run.

    `verilog_for` is an option that rules out Amaranth's simulator, which reads no Verilog.
    """
    if requested not in SIMULATORS:
        raise Refusal(f"--sim {requested!r} is unknown: choose from {', '.join(SIMULATORS)}")
    found = found_simulators()
    if waves is not None and waves.suffix.lower() == ".fst":
        if requested not in ("auto", "icarus") or "icarus" not in found:
            raise Refusal(f"only Icarus can write {waves}: use --sim icarus, or a .vcd file")
        return "icarus"
    if requested == "auto":
        order = ("verilator", "icarus") if _repays_a_build(work) else ("icarus", "verilator")
        requested = next((name for name in order if name in found), "amaranth")
    if requested == "amaranth" and verilog_for:
        raise Refusal(
            f"{verilog_for} needs a Verilog simulator: use --sim icarus or --sim verilator"
        )
    if requested not in found:
        remedy = ICARUS_REMEDY if requested == "icarus" else verilator.remedy()
        raise ToolFailure(f"--sim {requested} cannot run here: {remedy}, or use --sim auto")
    return requested


def _repays_a_build(work: int) -> bool:
    if work < ICARUS_WORK or verilator.remedy():
        return False
    return work >= ICARUS_WORK + FIRST_BUILD_WORK or verilator.is_prepared()


def describe(simulator: str) -> str:
    """The simulator, as a summary names it."""
    version = found_simulators()[simulator]
    if simulator == "amaranth":
        return f"Amaranth's simulator {version}, which ran the design and not the Verilog"
    return f"{'Icarus Verilog' if simulator == 'icarus' else 'Verilator'} {version}"
