"""The charts in `docs/engines.md`: for a window, a width and a rate, the engine and its cost."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from rankcore.golden.engines import area_of, choose_engine, form_of
from rankcore.synth.rows import OK, Row
from rankcore.synth.tables import markdown_table

from .designs import bare, job_on
from .measure import Job, configs_of

SIZES = [(5, 16), (31, 16), (127, 16), (1023, 8), (1023, 16)]
INTERVALS = (1, 4, 16, 64, 2000)
SEEDS = 1
#: The HX8K's logic cells and block RAMs, as area. A larger forecast is not worth the hour to build.
LARGEST_AREA = 7680 + 32 * 240


def _placed(row: Row) -> str:
    rate = float(row.figures["fmax_mhz"] or 0) / row.interval
    return f"{row.figures['lc']:,}{_rams(row)}, {rate:.3g} MS/s"


def _estimated(row: Row) -> str:
    return f"{row.figures['slices']:,}{_rams(row)}"


def _rams(row: Row) -> str:
    return f" + {row.figures['bram']} RAM" if row.figures["bram"] else ""


class Chart(NamedTuple):
    caption: str
    cost: Callable[[Row], str]


CHARTS = {
    "ice40": Chart("iCE40 HX8K, placed and routed: logic cells, and the highest rate.", _placed),
    "xilinx": Chart("Xilinx 7 series, estimated: slices, and RAMs of 18 Kbit.", _estimated),
}


class Pick(NamedTuple):
    """What `--optimize area` takes. Its job names the engine, so that columns can share a job."""

    engine: str
    area: float
    job: Job


def _pick(target: str, size: tuple[int, int], interval: int) -> Pick:
    asked = job_on(target, bare(*size, f"--optimize area --interval {interval}"))
    (config,) = configs_of(asked.design)
    spec = config.rank_spec
    engine = choose_engine("auto", spec).arch
    job = job_on(target, bare(*size, f"--optimize area --arch {engine}"))
    return Pick(engine, area_of(form_of(engine, spec), spec), job)


def jobs() -> list[Job]:
    picks = [_pick(target, size, k) for target in CHARTS for size in SIZES for k in INTERVALS]
    return list(dict.fromkeys(pick.job for pick in picks if pick.area <= LARGEST_AREA))


def _cell(pick: Pick, results: Mapping[Job, Row]) -> str:
    if pick.area > LARGEST_AREA:
        return f"`{pick.engine}`: too large to measure"
    row = results[pick.job]
    cost = CHARTS[pick.job.target].cost(row) if row.status == OK else row.status
    return f"`{pick.engine}`: {cost}"


def table(results: Mapping[Job, Row]) -> str:
    headings = ["window", "bits", *(f"`--interval {interval}`" for interval in INTERVALS)]
    parts = []
    for target, chart in CHARTS.items():
        lines = [
            [*size, *(_cell(_pick(target, size, k), results) for k in INTERVALS)] for size in SIZES
        ]
        parts.append(f"{chart.caption}\n\n{markdown_table(headings, lines)}")
    return "\n".join(parts)
