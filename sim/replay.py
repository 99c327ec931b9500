"""Simulation with Python out of the clock loop: write the steps, run, read the trace."""

import shutil
import tempfile
from collections.abc import Sequence
from contextlib import AbstractContextManager
from importlib import resources
from pathlib import Path

from ..hdl.verilog.rows import register_arrays
from ..host.files import replacing
from ..host.process import run_tool
from ..tb.bus import Bus
from ..tb.harness import harness_text, write_stimulus
from ..tb.plans import plain_script
from ..tb.scoreboard import checked_outputs
from ..tb.script import Script
from ..tb.stimulus import Beats, Frame
from ..tb.trace import Trace, record_bytes
from . import icarus, verilator
from .dut import Dut
from .simulators import choose
from .watching import watching

_HARNESS_LINES = 200  # Roughly the bench around the core, which is simulated too.
_BENCH = "rankcore_replay"  # The module of replay.v. A user's files may hold other tops.
_CORE = "player.socket.core"  # Its path in replay.v.
_VERILATOR_TRACED_WORDS = 32  # Unless it is told otherwise, it leaves longer arrays out.
_TRACE_THE_CORE_ONLY = (
    '`verilator_config\ntracing_off -scope "*"\ntracing_on -scope "*.socket.core.*"\n'
)


def simulate(
    dut: Dut, frames: Sequence[Frame], simulator: str = "auto", waves: Path | None = None
) -> list[Beats]:
    """The hardware's outputs for each frame, sent back to back.

    Raises `Mismatch` if they differ from the model's; `waves` is written even then.
    """
    script = plain_script(dut.bus, [dut.stimulus.transaction(frame) for frame in frames])
    return checked_outputs(script, replay(dut, script, simulator, waves))


def work_of(dut: Dut, script: Script) -> int:
    """The size of a simulation, as `simulators.choose` counts it."""
    clocks = script.clocks + len(script.runs) * script.bus.startup
    return clocks * (dut.verilog.count("\n") + _HARNESS_LINES)


def replay(dut: Dut, script: Script, simulator: str, waves: Path | None = None) -> Trace:
    """Run a script, and return what the ports did."""
    simulator = choose(simulator, work_of(dut, script), waves)
    kind = None if waves is None else "fst" if waves.suffix.lower() == ".fst" else "vcd"
    with tempfile.TemporaryDirectory(prefix="rankcore-") as scratch:
        folder = Path(scratch)
        progress = _showing_progress(script, folder / "trace.bin", simulator)
        if simulator == "amaranth":
            from .native import replay_natively

            with progress:
                replay_natively(dut.hardware(dut.design.config), script, folder, waves is not None)
        else:
            verilog = dut.verilog_for(simulator)
            command = build_harness(
                verilog, script.bus, simulator, folder, kind, dut.is_systemverilog
            )
            with progress:
                run_tool([*command, *write_stimulus(script, folder)], folder)
        if waves is not None:
            with replacing(waves) as (draft,):
                shutil.copyfile(folder / f"waves.{kind}", draft)
        return Trace.read(folder / "trace.bin", script.bus)


def build_harness(
    verilog: str,
    bus: Bus,
    simulator: str,
    folder: Path,
    waves: str | None = None,
    systemverilog: bool = False,
) -> list[str | Path]:
    """The command that replays the stimulus in `folder`. `waves` is `vcd` or `fst`."""
    sources = {"harness.v": harness_text(bus, "replay.v"), "core.v": verilog}
    dump = [f"+{waves}"] if waves else []
    arrays = register_arrays(verilog) if waves else {}
    if simulator == "icarus":
        # Icarus dumps a word of an array only if it is asked for by name.
        words = [f"{_CORE}.{name}[{n}]" for name in arrays for n in arrays[name]]
        scope = ", ".join([_CORE, *words])
        sources["harness.v"] = sources["harness.v"].replace(f"{_CORE});", f"{scope});")
        program = icarus.build(sources, folder, _BENCH, systemverilog)
        return ["vvp", "-n", program, *dump, *(["-fst"] * (waves == "fst"))]
    sources["main.cpp"] = (resources.files(__package__) / "replay.cpp").read_text(encoding="utf-8")
    if waves:
        sources["waves.vlt"] = _TRACE_THE_CORE_ONLY
    longest = max([_VERILATOR_TRACED_WORDS, *map(len, arrays.values())])
    tracing = ["--trace-vcd", "--no-trace-params", "--trace-max-array", str(longest)]
    return [verilator.build(sources, ["--top-module", _BENCH, *(tracing if waves else [])]), *dump]


def _showing_progress(script: Script, trace: Path, label: str) -> AbstractContextManager[None]:
    """Follow the growth of the trace: one record for each input, or two in a slow core."""
    bytes_per_input = record_bytes(script.bus) * min(script.bus.interval, 2)

    def taken() -> int:
        return trace.stat().st_size // bytes_per_input if trace.exists() else 0

    return watching(taken, sum(run.inputs for run in script.runs), label, "word")
