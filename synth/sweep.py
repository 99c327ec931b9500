"""Many designs on many targets."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor

from ..golden.configs.base import CoreConfig
from ..hdl.verilog.design import Design
from ..host.process import ToolFailure
from .circuit import Circuit, Figures
from .placed import area, merit
from .pools import run_all
from .rows import FAILED, OK, TOO_LARGE, Row, new_row
from .targets import TARGETS, Setup, tool_versions


def measure(circuit: Circuit, setup: Setup) -> Figures:
    """One job. A failed tool is a result too, so that the other jobs go on."""
    try:
        figures = TARGETS[setup.target].measure(circuit, setup)
        status = OK if figures.pop("fits", True) else TOO_LARGE
    except ToolFailure as error:
        figures, status = {"note": str(error)}, FAILED
    return {**figures, "status": status, "tools": tool_versions(setup.target)}


def samples_per_clock(design: Design) -> float:
    options = design.config.options()
    return int(options.get("pixels", 1) * options.get("lanes", 1)) / design.interval


class Sweep:
    """Designs that are generated at once, so that a refusal comes before any measurement."""

    def __init__(
        self,
        generate: Callable[[CoreConfig], Design],
        configs: Sequence[CoreConfig],
        setups: Sequence[Setup],
        jobs: int = 1,
    ):
        with ThreadPoolExecutor(jobs) as pool:
            designs = run_all(pool, generate, [(config,) for config in configs], "generating")
        self._jobs = jobs
        self._cases: list[tuple[CoreConfig, Design, Setup]] = [
            (config, design, setup)
            for config, design in zip(configs, designs, strict=True)
            for setup in setups
        ]

    def blank_rows(self) -> list[Row]:
        """The rows, with no figures yet."""
        return [new_row(*case, {}) for case in self._cases]

    def run(self, pool: Executor | None = None) -> list[Row]:
        """Measure every design on every target, on this machine unless a pool is given."""
        jobs = [(Circuit(design.verilog, design.top), setup) for _, design, setup in self._cases]
        with ThreadPoolExecutor(self._jobs) as local:
            results = run_all(pool or local, measure, jobs, "measuring")
        for (_, design, setup), found in zip(self._cases, results, strict=True):
            if setup.target == "ice40" and found["status"] != FAILED:
                found.update(area=area(found), merit=merit(found, samples_per_clock(design)))
        return [new_row(*case, found) for case, found in zip(self._cases, results, strict=True)]
