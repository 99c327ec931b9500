"""The regression of one configuration."""

import contextlib
import shlex
from collections.abc import Iterator

from ..golden.configs.base import CoreConfig
from ..hdl.verilog.design import Design
from ..tb.judge import Mismatch, judge
from ..tb.plans import brief_script, regression_rounds, regression_script
from .cores import generate, traffic_for
from .replay import bus_of, replay, work_of
from .simulators import choose, describe


def check(config: CoreConfig, simulator: str = "icarus", seed: int = 0) -> None:
    """Run one round of the regression. Raises `Mismatch` at the first fault."""
    check_design(generate(config), simulator, seed)


def check_design(design: Design, simulator: str = "icarus", seed: int = 0) -> None:
    """The same, for Verilog that is already there."""
    script = regression_script(bus_of(design), traffic_for(design.config), seed)
    with _repeatable(design.config, "--sim", simulator, "--seed", str(seed)):
        judge(script, replay(design, script, simulator))


def regress(design: Design, simulator: str, seed: int, *, netlist: bool = False) -> list[str]:
    """Run all rounds and the cocotb bench, and return lines on what they did.

    `netlist` says that `design` holds a synthesised netlist in place of the emitted Verilog.
    """
    bus, traffic = bus_of(design), traffic_for(design.config)
    scripts = list(regression_rounds(bus, traffic, seed))
    work = sum(work_of(design, script) for script in scripts)
    simulator = choose(simulator, work, verilog_only=netlist)
    outputs = clocks = 0
    with _repeatable(
        design.config, "--sim", simulator, "--seed", str(seed), *["--netlist"] * netlist
    ):
        for script in scripts:
            trace = replay(design, script, simulator)
            outputs += sum(map(len, judge(script, trace)))
            clocks += int(trace.clocks[-1])
        resets = sum(len(script.runs) for script in scripts)
        lines = [
            f"The {'iCE40 netlist' if netlist else 'core'} in {describe(simulator)}; seed {seed}.",
            f"{outputs:,} outputs equal the model's, in {clocks:,} clocks with "
            f"gaps{', stalls' * bus.framed} and {resets:,} resets.",
            f"Latency {bus.latency} and interval {bus.interval} are as in the manifest.",
        ]
        if simulator != "amaranth":
            from .cosimulation import cosimulate

            lines.append(cosimulate(design, brief_script(bus, traffic, seed), simulator))
    return lines


@contextlib.contextmanager
def _repeatable(config: CoreConfig, *options: str) -> Iterator[None]:
    """Add to a mismatch the command that repeats it."""
    try:
        yield
    except Mismatch as error:
        command = shlex.join(["rankcore", "verify", *config.arguments(), *options])
        raise Mismatch(f"{error}\nTo repeat it: {command}") from None
