"""Many designs on many targets."""

import dataclasses
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field

from ..golden.configs.base import CoreConfig
from ..hdl.verilog.design import Design
from ..host.process import ToolFailure
from .circuit import Circuit
from .energy import Workload, energy_figures
from .measured import remember
from .placed import area, merit
from .pools import run_all
from .rows import FAILED, TOO_LARGE, Options, Row
from .targets import Setup, tool_versions


@dataclass(frozen=True, kw_only=True)
class Subject:
    """A core or a baseline: its Verilog, and what its rows say about it."""

    circuit: Circuit
    core: str
    top: str
    options: Options
    requested: Options = field(default_factory=dict)
    latency: int
    interval: int = 1
    baseline: str | None = None
    #: With this, a row in a cell library has the figures of energy too.
    workload: Workload | None = None

    @classmethod
    def of(cls, asked: CoreConfig, design: Design) -> "Subject":
        options = design.config.options()
        return cls(
            circuit=Circuit.of(design),
            core=asked.core,
            top=design.top,
            options=options,
            requested={k: value for k, value in asked.options().items() if value != options[k]},
            latency=design.latency,
            interval=design.interval,
        )

    @property
    def samples_per_clock(self) -> float:
        return int(self.options.get("pixels", 1) * self.options.get("lanes", 1)) / self.interval

    def blank_row(self, setup: Setup) -> Row:
        """The row on a target, with no figures yet."""
        return Row(
            core=self.core,
            target=setup.target,
            device=setup.device,
            top=self.top,
            options=self.options,
            requested=self.requested,
            latency=self.latency,
            interval=self.interval,
            seeds=setup.seeds,
            figures=dict.fromkeys(setup.method.figures),
            baseline=self.baseline,
        )


def measure(subject: Subject, setup: Setup) -> Row:
    """One job. A failed tool gives a row too, so that the other jobs go on."""
    row = dataclasses.replace(subject.blank_row(setup), tools=tool_versions(setup))
    try:
        figures = setup.method.measure(subject.circuit, setup)
        if setup.library and subject.workload:
            bits = figures["memory_bits"]
            figures |= energy_figures(subject.circuit, setup.library, subject.workload, bits)
    except ToolFailure as error:
        return dataclasses.replace(row, status=FAILED, note=str(error))
    status = row.status if figures.pop("fits", True) else TOO_LARGE
    note = figures.pop("note", "")
    if setup.target == "ice40":
        figures.update(area=area(figures), merit=merit(figures, subject.samples_per_clock))
    return dataclasses.replace(row, status=status, note=note, figures=row.figures | figures)


def measure_all(pool: Executor, jobs: Sequence[tuple[Subject, Setup]]) -> list[Row]:
    """A row for each job, in order. The cache keeps them for datasheets."""
    rows = run_all(pool, measure, jobs, "measuring")
    for (subject, _), row in zip(jobs, rows, strict=True):
        remember(subject.circuit, row)
    return rows
