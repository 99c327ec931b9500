"""The regression of one configuration."""

import contextlib
import importlib.util
import shlex
from collections.abc import Iterator, Sequence

from ..tb.plans import brief_script, regression_rounds, regression_script
from ..tb.scoreboard import Mismatch, check_trace
from .dut import Dut
from .replay import replay, work_of
from .simulators import choose, describe


def check_round(dut: Dut, simulator: str, seed: int) -> None:
    """Run one round of the regression. Raises `Mismatch` at the first fault."""
    script = regression_script(dut.bus, dut.stimulus, seed)
    with _repeatable(*dut.design.config.arguments(), "--sim", simulator, "--seed", str(seed)):
        check_trace(script, replay(dut, script, simulator))


def regress(
    dut: Dut, simulator: str, seed: int, subject: str = "The core", arguments: Sequence[str] = ()
) -> list[str]:
    """Run all rounds and the cocotb bench, and return lines on what they did.

    If `dut` does not hold the emitted Verilog, `subject` says what it holds, and `arguments` are
    those with which `verify` makes it.
    """
    bus, stimulus = dut.bus, dut.stimulus
    scripts = list(regression_rounds(bus, stimulus, seed))
    work = sum(work_of(dut, script) for script in scripts)
    simulator = choose(simulator, work)
    outputs = clocks = 0
    arguments = arguments or dut.design.config.arguments()
    with _repeatable(*arguments, "--sim", simulator, "--seed", str(seed)):
        for script in scripts:
            trace = replay(dut, script, simulator)
            outputs += sum(map(len, check_trace(script, trace)))
            clocks += int(trace.clocks[-1])
        resets = sum(len(script.runs) for script in scripts)
        lines = [
            f"{subject} in {describe(simulator)}; seed {seed}.",
            f"{outputs:,} outputs equal the model's, in {clocks:,} clocks with "
            f"gaps{', stalls' * bus.framed} and {resets:,} resets.",
            f"Latency {bus.latency} and interval {bus.interval} are as in the manifest.",
        ]
        if importlib.util.find_spec("cocotb") is None:
            lines.append("The cocotb bench did not run: cocotb is not installed.")
        elif simulator != "amaranth":
            from .cosimulation import cosimulate

            lines.append(cosimulate(dut, brief_script(bus, stimulus, seed), simulator))
    return lines


@contextlib.contextmanager
def _repeatable(*arguments: str) -> Iterator[None]:
    """Add to a mismatch the command that repeats it."""
    try:
        yield
    except Mismatch as error:
        command = shlex.join(["rankcore", "verify", *arguments])
        raise Mismatch(f"{error}\nTo repeat it: {command}") from None
