"""The chart in `docs/engines.md`: for a window, a width and a rate, the engine and its cost."""

from collections.abc import Mapping

from rankcore.golden.engines import area_of, choose_engine, form_of
from rankcore.synth.rows import OK, Row
from rankcore.synth.tables import markdown_table

from .designs import bare
from .measure import Job, configs_of

SIZES = [(window, width) for window in (5, 31, 127, 1023) for width in (8, 16)]
#: Each column's heading, and the options that ask for its rate.
RATES = {
    "1 clock a sample": "",
    "64 clocks": "--interval 64",
    "2,000 clocks": "--interval 2000",
}
SEEDS = 1
#: The HX8K's logic cells and block RAMs, as area. A larger forecast is not worth the hour to build.
CHIP_AREA = 7680 + 32 * 240


def _forecast(job: Job) -> tuple[str, float]:
    (config,) = configs_of(job.design)
    engine, _ = choose_engine(config.arch, config.rank_spec)
    return engine, area_of(form_of(engine, config.rank_spec), config.rank_spec)


def jobs() -> list[Job]:
    every = (Job(bare(*size, rate)) for size in SIZES for rate in RATES.values())
    return [job for job in every if _forecast(job)[1] <= CHIP_AREA]


def _cell(job: Job, results: Mapping[Job, Row]) -> str:
    engine, area = _forecast(job)
    if job not in results:
        return f"`{engine}`: too large, with a forecast area of {round(area, -3):,.0f}"
    row = results[job]
    if row.status != OK:
        return f"`{engine}`: {row.status}"
    cells, rams, fmax = (row.figures[key] or 0 for key in ("lc", "bram", "fmax_mhz"))
    memory = f" + {rams} RAM" if rams else ""
    return f"`{engine}`: {cells:,} cells{memory}, {float(fmax) / row.interval:.3g} MS/s"


def table(results: Mapping[Job, Row]) -> str:
    lines = [
        [*size, *(_cell(Job(bare(*size, rate)), results) for rate in RATES.values())]
        for size in SIZES
    ]
    return markdown_table(["window", "bits", *RATES], lines)
