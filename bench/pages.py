"""The page of figures, the README's table and the chart."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rankcore.golden.errors import Refusal
from rankcore.host.plots import figure
from rankcore.synth.plots import SIZE_OPTIONS, scale_sizes
from rankcore.synth.rows import OK, Row
from rankcore.synth.tables import HEADINGS, markdown_table, tools_phrase

from . import designs
from .baselines import BASELINES
from .designs import Line

Results = Mapping[str, Row]

TABLE_SEEDS, CHART_SEEDS = 3, 1
MARKED = re.compile(r"(?<=<!-- figures -->).*?(?=<!-- /figures -->)", re.DOTALL)
HIGHER_IS_BETTER = ("merit", "fmax_mhz")
GOAL_NAMES = {"lc": "cells", "bram": "RAMs", "fmax_mhz": "Fmax"}
COLUMNS = ("engine", "lc", "bram", "area", "fmax_mhz", "merit", "latency", "interval")

INTRODUCTION = """# Area and clock rate

`make bench` measures the designs in `bench/designs.py` and writes this page. To repeat one line,
give its options to `rankcore report OPTIONS --target ice40 -o FOLDER`.

- **Device:** iCE40 HX8K, package CT256. Nothing here has run on a board.
- **Tools:** {tools}, as packaged by YoWASP.
- **Logic cells** and **block RAMs** are those of the bare core after packing. **Area** is logic
  cells plus 240 for each block RAM.
- **Fmax** is nextpnr's, with a register on every port: the median of {seeds} placement seeds.
- **Merit** is million samples a second per 1,000 of area.
- Sizes are window by bits. Latency and interval are in clocks.
- The baselines are in `bench/baselines/`. `textbook` is a sorted array in which every cell carries
  its age. `batcher` is a shift register and a fully pipelined Batcher network.

[Reports](reports.md) gives the method in full.

## Merit against window size

![Merit against window size for each engine and baseline](images/merit.png)

Samples of {width} bits, `--interface valid`. Points that stand in a table have {seeds} seeds, and
the others {chart_seeds}. A design that does not fit has no point.
"""
TRACKED = """## Gate count and delay

`bench/tracked.json` holds these rows of `rankcore report --target gates`, and the tests fail when
the smallest get worse. Gates include flip-flops but not RAM. Size is the window, the sorter's
depth, or the CFAR unit's reference cells on each side.
"""


def chart_design(name: str, window: int) -> str:
    if name in BASELINES:
        return designs.framed(window, designs.CHART_WIDTH, name)
    return designs.bare(window, designs.CHART_WIDTH, f"--arch {name}")


def judge(line: Line, results: Results) -> tuple[str | None, str | None]:
    """The line's goals in words, and whether they are met."""
    if not line.goals:
        return None, None
    row, phrases, missed = results[line.design], [], []
    for key, bound in line.goals.items():
        name, sign = GOAL_NAMES.get(key, key), "≥" if key in HIGHER_IS_BETTER else "≤"
        value, phrase = row[key], f"{name} {sign} {bound:,g}"
        if line.relative_to:
            base = results[line.relative_to][key]
            value = value / base if value and base else None
            phrase = f"{name} ratio {sign} {bound:g}" + (f" (is {value:.3f})" if value else "")
        phrases.append(phrase)
        if value is None or (value < bound if key in HIGHER_IS_BETTER else value > bound):
            missed.append(name)
    if row["status"] != OK:
        missed = [row["status"]]
    return ", ".join(phrases), f"**no**: {', '.join(missed)}" if missed else "yes"


def figures_page(results: Results, tracked: list[Row]) -> str:
    tools = tools_phrase(list(results.values()))
    seeds = {"seeds": TABLE_SEEDS, "chart_seeds": CHART_SEEDS}
    parts = [INTRODUCTION.format(tools=tools, width=designs.CHART_WIDTH, **seeds)]
    for title, lines in designs.TABLES.items():
        parts += [f"## {title}\n", _table(lines, results)]
        if bases := [line.relative_to for line in lines if line.relative_to]:
            which = f"`{bases[0]}`" if len(bases) == 1 else "the same size with `--interface valid`"
            parts.append(f"Ratios are to {which}.\n")
    return "\n".join([*parts, TRACKED, _tracked_table(tracked)])


def headline_table(results: Results) -> str:
    lines = []
    for line in (line for table in designs.TABLES.values() for line in table if line.headline):
        row, best = results[line.design], _best_baseline(line, results)
        gain = f"{row['merit'] / best:.1f}x" if best and row["merit"] else None
        lines.append(
            [line.label, row["lc"], row["bram"], row["fmax_mhz"], row["merit"], best, gain]
        )
    headings = ["iCE40 HX8K", "logic cells", "block RAMs", "Fmax (MHz)", "merit"]
    return markdown_table([*headings, "best baseline's merit", "gain"], lines)


def with_table(readme: str, table: str) -> str:
    """The README with `table` between its markers."""
    if not MARKED.search(readme):
        raise Refusal("README.md has no table: add <!-- figures --> and <!-- /figures -->")
    return MARKED.sub(lambda _: f"\n{table}", readme)


def draw_chart(results: Results, path: Path) -> None:
    greys = dict(zip(BASELINES, ("#333333", "#999999"), strict=True))
    with figure(path, size=(9, 5.5)) as (_, axes):
        for name, windows in designs.CHART.items():
            merits = [results[chart_design(name, window)]["merit"] for window in windows]
            style: dict[str, Any] = {"label": name, "marker": "o", "linewidth": 1.8}
            if name in BASELINES:
                style = {"label": f"{name} baseline", "marker": "x", "linestyle": "--"}
                style["color"] = greys[name]
            axes.plot(windows, merits, markersize=5, **style)
        axes.set(
            title=f"Running median of {designs.CHART_WIDTH}-bit samples on an iCE40 HX8K",
            xlabel="window",
            ylabel="merit: million samples a second per 1,000 of area",
            yscale="log",
        )
        axes.yaxis.set_major_formatter("{x:,g}")
        scale_sizes(axes, sorted({window for each in designs.CHART.values() for window in each}))
        axes.legend()


def _table(lines: list[Line], results: Results) -> str:
    rows = [results[line.design] for line in lines]
    columns: dict[str, list[Any]] = {"design": [line.label for line in lines]}
    columns |= {HEADINGS.get(key, key): [row[key] for row in rows] for key in COLUMNS}
    columns["best baseline's merit"] = [_best_baseline(line, results) for line in lines]
    verdicts = [judge(line, results) for line in lines]
    columns["goal"], columns["met"] = (list(each) for each in zip(*verdicts, strict=True))
    columns["note"] = [row.get("note") for row in rows]
    columns["options"] = [
        None if line.design.split()[0] in BASELINES else f"`{line.design}`" for line in lines
    ]
    used = {name: values for name, values in columns.items() if set(values) != {None}}
    return markdown_table(list(used), list(zip(*used.values(), strict=True)))


def _best_baseline(line: Line, results: Results) -> float | None:
    """Baselines are bare medians, so only those are compared with them."""
    size = re.fullmatch(r"median (.*) --interface valid( --arch \w+)?", line.design)
    rivals = [results.get(f"{name} {size[1]}", {}) for name in BASELINES] if size else []
    return max((rival["merit"] for rival in rivals if rival.get("merit")), default=None)


def _tracked_table(rows: list[Row]) -> str:
    keys = ("gates", "ff", "memory_bits", "depth")
    lines = [
        [
            " ".join(filter(None, [row["core"], row["options"].get("arch")])),
            next(row["options"][name] for name in SIZE_OPTIONS if name in row["options"]),
            row["options"]["width"],
            *(row[key] for key in keys),
        ]
        for row in rows
    ]
    return markdown_table(["core", "size", "bits", *(HEADINGS.get(k, k) for k in keys)], lines)
