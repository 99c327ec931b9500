"""The page of figures, and the README's tables."""

import itertools
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rankcore.golden.engines import AIMS
from rankcore.golden.errors import Refusal
from rankcore.synth.plots import SIZE_OPTIONS
from rankcore.synth.rows import Row
from rankcore.synth.tables import HEADINGS, heading, markdown_table, tools_phrase
from rankcore.synth.targets import TARGETS

from . import charts, designs, gains, tables
from .measure import Job

Results = Mapping[Job, Row]

SEEDS = {"ice40": 3, "ecp5": 1, "gowin": 1}
MARKED = re.compile(r"(?<=<!-- figures -->).*?(?=<!-- /figures -->)", re.DOTALL)
#: The chips on which the README compares the median with the baselines.
CHIPS = {
    "ice40": "iCE40 HX8K",
    "ecp5": "ECP5 25F",
    "gowin": "Gowin GW1NR-9",
    "xilinx": "Xilinx 7 series",
    "intel": "Intel Cyclone V",
}
COLUMNS = {
    "ice40": ("lc", "bram", "area", "fmax_mhz", "merit"),
    "ecp5": ("lut", "ff", "bram", "fmax_mhz"),
    "xilinx": ("slices", "lut", "ff", "lutram", "bram", "levels"),
    "gowin": ("lut", "ff", "lutram", "bram", "fmax_mhz"),
    "intel": ("alms", "lut", "ff", "lutram", "bram", "levels"),
    "gates": ("total_transistors", "total_depth"),
    "liberty": ("total_cell_area", "total_delay_ns", "energy_pj", "leakage_nw"),
}

INTRODUCTION = """# Area and clock rate

`make bench` measures the designs in `bench/tables/` and writes this page. To repeat one line,
give its options to `rankcore report OPTIONS --target TARGET -o FOLDER`. [Reports](reports.md)
defines each figure.

- **Tools:** {tools}, as packaged by YoWASP. Nothing here has run on a board.
- Sizes are window by bits. Latency and interval are in clocks.
- **Baselines:** `textbook` is a sorted array in which every cell carries its age, with a latency
  of 1. `batcher` is a shift register and a fully pipelined Batcher network, measured up to a window
  of 9 in the tables. `bitonic` is a fully pipelined bitonic network, for the word sorter.
  `report --baselines` measures them.
- **Gain** sets a bare core against the best baseline of its size, whatever their latencies, and
  **gain at equal latency** against the baseline of its own latency. Below 1, the baseline wins.
"""
METHODS = {
    "ice40": f"""\
An HX8K in the CT256 package, placed and routed. **Area** is logic cells plus 240 for each block
RAM. **Fmax** is the median of {SEEDS["ice40"]} placement seeds, with a register on every port.
**Merit** is million samples a second per 1,000 of area, and gains compare it.

![Merit against window size for each engine and baseline](images/merit.png)

The chart is of {charts.WIDTH}-bit samples under `--interface valid`. Points that stand in no
table have {charts.SEEDS} seed. A design that does not fit has no point.
""",
    "ecp5": f"""\
An LFE5U-25F, placed and routed with {SEEDS["ecp5"]} seed. Gains compare Fmax per area, where area
is the larger of LUTs and flip-flops, plus {gains.LUTS_PER_ECP5_RAM} for each block RAM.
""",
    "gowin": f"""\
The GW1NR-9 of a Tang Nano 9K, placed and routed with {SEEDS["gowin"]} seed. To repeat a line, add
`--device gw1nr-9`. Gains compare Fmax per area, where area is the larger of LUTs and flip-flops,
plus {gains.LUTS_PER_GOWIN_RAM} for each block RAM.
""",
    "xilinx": f"""\
Estimates for the 7 series, with no placement and no clock rate. Gains compare area alone: slices,
plus {gains.SLICES_PER_XILINX_RAM} for each block RAM.
""",
    "intel": f"""\
Estimates, with no placement and no clock rate. Gains compare area alone: ALMs, plus
{gains.ALMS_PER_M10K} for each M10K.
""",
    "gates": """\
Estimates for an ASIC, in NANDs, NORs, inverters and flip-flops, with no library and no layout.
RAMs are built from flip-flops. Gains compare transistors alone.
""",
    "liberty": """\
In the library {libraries}, by `make bench LIBERTY=FILE`. To repeat a line, add
`--liberty FILE --energy`. There are no wires and the clock is ideal. Clock gates are inserted,
and RAMs are built from flip-flops. Energy is for one input word of uniform noise, at the
core's own interval, and gains compare it. Delay leaves out any registers outside the ports.

![Energy against window size for the engines and the textbook](images/energy.png)

The chart is of bare cores. The heaps and `comparator` take several clocks for each sample, and
their RAMs are of flip-flops: see [time to spare](asic.md#energy-with-time-to-spare).
""",
}
TRACKED = """### Gate count and delay by size

`bench/tracked.json` holds these rows of `rankcore report --target gates`, and the tests fail when
the smallest get worse. Gates include flip-flops but not RAM. Size is the window, the sorter's
depth, or the CFAR unit's reference cells on each side.
"""


def figures_page(results: Results, tracked: list[Row]) -> str:
    parts = [INTRODUCTION.format(tools=tools_phrase(list(results.values())))]
    for target, method in METHODS.items():
        own = [table for table in _measured_tables(results) if table.target == target]
        if target == "liberty":
            names = sorted({f"`{row.device}`" for row in results.values() if row.target == target})
            if not names:
                continue
            method = method.format(libraries=" and ".join(names))
        parts += [f"## {(TARGETS[target].placed or TARGETS[target]).title}\n", method]
        for table in own:
            parts += [f"### {table.title}\n"] * (len(own) > 1) + [_table(table, results)]
    return "\n".join([*parts, TRACKED, _tracked_table(tracked)])


def readme_tables(results: Results) -> str:
    """The headline designs on the iCE40, the bare median's gains, and its cost in cells."""
    headlines = [
        (line.label, results[table.job(line.design)])
        for table in _measured_tables(results)
        for line in table.lines
        if line.headline
    ]
    keys = ("lc", "bram", "fmax_mhz", "merit", "latency")
    costs = markdown_table(
        ["iCE40 HX8K, `--family ice40`", "interface", *(HEADINGS.get(key, key) for key in keys)],
        [[label, _interface(row), *map(row.as_json().get, keys)] for label, row in headlines],
    )
    lines = []
    for target, size in itertools.product(CHIPS, designs.COMPARED):
        auto, *quick = (
            results.get(designs.job_on(target, designs.bare(*size, more)))
            for more in ("", "--arch systolic", designs.QUICKEST)
        )
        assert auto, "the tables of common sizes hold this design"
        at_once = (gains.gain(row, results.values(), equal_latency=True) for row in quick if row)
        lines.append(
            [
                f"{CHIPS[target]}, `--family {TARGETS[target].family}`",
                gains.SCORES[target].name,
                "{}x{}".format(*size),
                _times(gains.gain(auto, results.values())),
                auto.latency,
                _times(max(filter(None, at_once), default=None)),
            ]
        )
    headings = ["Bare median", "compared by", "size", "gain", "at latency", "gain at latency 1"]
    return f"{costs}\n{markdown_table(headings, lines)}{_cells_table(results)}"


def with_table(page: Path, table: str) -> str:
    """The page's text with `table` between its markers."""
    text = page.read_text(encoding="utf-8")
    if not MARKED.search(text):
        raise Refusal(f"{page.name} has no table: add <!-- figures --> and <!-- /figures -->")
    return MARKED.sub(lambda _: f"\n{table}", text)


def _cells_table(results: Results) -> str:
    """The median for each aim in standard cells, beside the textbook. Empty if not measured."""
    keys, lines, libraries = ("total_cell_area", "total_delay_ns", "energy_pj"), [], set()
    for size in designs.COMPARED:
        aims = {f"`--optimize {aim}`": designs.bare(*size, f"--optimize {aim}") for aim in AIMS}
        for label, design in {"textbook": designs.framed(*size, "textbook"), **aims}.items():
            if row := results.get(designs.job_on("liberty", design)):
                lines.append(
                    [label, "{}x{}".format(*size), *map(row.figures.get, keys), row.latency]
                )
                libraries.add(f"`{row.device}`")
    title = f"Bare median, `--family asic`, in {' and '.join(sorted(libraries))}"
    headings = [title, "size", "area (µm²)", "delay (ns)", "pJ a sample", "latency"]
    return f"\n{markdown_table(headings, lines)}" if lines else ""


def _measured_tables(results: Results) -> list[designs.Table]:
    """The tables without their lines that have never been measured."""
    measured = [
        table._replace(lines=[line for line in table.lines if table.job(line.design) in results])
        for table in tables.TABLES
    ]
    return [table for table in measured if table.lines]


def _table(table: designs.Table, results: Results) -> str:
    jobs = [table.job(line.design) for line in table.lines]
    rows, measured = [results[job] for job in jobs], results.values()
    keys = (*COLUMNS[table.target], "latency", "interval")
    columns: dict[str, list[Any]] = {
        "design": [line.label for line in table.lines],
        "interface": [_interface(row) for row in rows],
        "engine": [row.options.get("arch") for row in rows],
        **{heading(key, rows[0].method): [row.as_json().get(key) for row in rows] for key in keys},
        "gain": [_times(gains.gain(row, measured)) for row in rows],
        "gain at equal latency": [
            _times(gains.gain(row, measured, equal_latency=True)) for row in rows
        ],
        "note": [row.note or None for row in rows],
        "options": [None if results[job].baseline else f"`{job.design}`" for job in jobs],
    }
    used = {name: values for name, values in columns.items() if set(values) != {None}}
    return markdown_table(list(used), list(zip(*used.values(), strict=True)))


def _interface(row: Row) -> str:
    return "bare" if row.options["interface"] == "valid" else "AXI4-Stream"


def _times(gain: float | None) -> str | None:
    """Rounded down, so that a loss never reads as a tie."""
    return None if gain is None else f"{math.floor(100 * gain) / 100:.2f}x"


def _tracked_table(rows: list[Row]) -> str:
    keys = ("gates", "ff", "memory_bits", "depth")
    lines = [
        [
            " ".join(filter(None, [row.core, row.options.get("arch")])),
            next(row.options[name] for name in SIZE_OPTIONS if name in row.options),
            row.options["width"],
            *(row.figures[key] for key in keys),
        ]
        for row in rows
    ]
    return markdown_table(["core", "size", "bits", *(HEADINGS.get(k, k) for k in keys)], lines)
