"""The regression of one configuration."""

import contextlib
import shlex
from collections.abc import Iterator

from ..golden.configs.base import CoreConfig
from ..hdl.verilog.design import Design
from ..tb.judge import Mismatch, judge
from ..tb.plans import brief_script, regression_script
from .cores import generate, traffic_for
from .replay import bus_of, replay, work_of
from .simulators import choose, describe


def check(config: CoreConfig, simulator: str = "icarus", seed: int = 0) -> None:
    """Run the whole regression on the fast harness. Raises `Mismatch` at the first fault."""
    regress(generate(config), simulator, seed, with_cocotb=False)


def regress(
    design: Design, simulator: str, seed: int, *, with_cocotb: bool = True, netlist: bool = False
) -> list[str]:
    """Run the regression and the cocotb bench, and return a line on what each of them did."""
    bus, traffic = bus_of(design), traffic_for(design.config)
    if netlist:
        from ..synth.netlist import ice40_netlist

        design = ice40_netlist(design)
    script = regression_script(bus, traffic, seed)
    simulator = choose(simulator, work_of(design, script), verilog_only=netlist)
    with repeatable(
        design.config, "--sim", simulator, "--seed", str(seed), *["--netlist"] * netlist
    ):
        trace = replay(design, script, simulator)
        outputs = sum(map(len, judge(script, trace)))
        lines = [
            f"{'the iCE40 netlist ' * netlist}under {describe(simulator)}, seed {seed}",
            f"{outputs:,} outputs equal the model's, in {trace.clocks[-1]:,} clocks with "
            f"gaps, {'stalls, ' * bus.framed}and {len(script.runs)} resets",
            f"latency {bus.latency} and interval {bus.interval}, as in the manifest",
        ]
        if with_cocotb and simulator != "amaranth":
            from .cosimulation import cosimulate

            lines.append(cosimulate(design, brief_script(bus, traffic, seed), simulator))
    return lines


@contextlib.contextmanager
def repeatable(config: CoreConfig, *options: str) -> Iterator[None]:
    """Add to a mismatch the command that repeats it."""
    try:
        yield
    except Mismatch as error:
        command = shlex.join(["rankcore", "verify", *config.arguments(), *options])
        raise Mismatch(f"{error}\nTo repeat it: {command}") from None
