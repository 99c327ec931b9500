"""The regression of one configuration."""

import contextlib
import shlex
from collections.abc import Iterator

import numpy as np

from ..golden.configs.base import CoreConfig
from ..hdl.verilog.design import Design
from ..tb.judge import Mismatch, judge
from ..tb.script import Script, regression_runs
from .cores import generate, traffic_for
from .replay import bus_of, replay


def check(config: CoreConfig, simulator: str = "icarus", seed: int = 0) -> None:
    """Run the whole regression on the fast harness. Raises `Mismatch` at the first fault."""
    design = generate(config)
    script = regression_script(design, seed)
    with repeatable(config, "--sim", simulator, "--seed", str(seed)):
        judge(script, replay(design, script, simulator))


def regression_script(design: Design, seed: int) -> Script:
    """The core's own frames, under gaps, stalls and resets."""
    rng = np.random.default_rng(seed)
    traffic, bus = traffic_for(design.config), bus_of(design)
    exchanges = [traffic.exchange(frame) for frame in traffic.frames(rng)]
    return Script(bus, regression_runs(bus, exchanges, rng), seed)


@contextlib.contextmanager
def repeatable(config: CoreConfig, *options: str) -> Iterator[None]:
    """Add to a mismatch the command that repeats it."""
    try:
        yield
    except Mismatch as error:
        command = shlex.join(["rankcore", "verify", *config.arguments(), *options])
        raise Mismatch(f"{error}\nTo repeat it: {command}") from None
