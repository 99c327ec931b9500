"""Rows as CSV, and as Markdown that also reads well in a terminal."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any

from .rows import FAILED, Row, varying_options
from .targets import Target

HEADINGS = {
    "lc": "logic cells",
    "lut": "LUTs",
    "alu": "ALUs",
    "alms": "ALMs",
    "ff": "flip-flops",
    "lutram": "LUT RAMs",
    "bram": "block RAMs",
    "dsp": "multipliers",
    "fmax_mhz": "Fmax (MHz)",
    "memory_bits": "RAM bits",
    "depth": "depth (gates)",
    "total_transistors": "transistors with RAM",
    "total_depth": "depth with RAM",
    "cell_area": "cell area",
    "cell_count": "cells",
    "delay_ns": "delay (ns)",
    "total_cell_area": "total cell area",
    "total_delay_ns": "total delay (ns)",
    "leakage_nw": "leakage (nW)",
    "energy_pj": "energy (pJ a word)",
}


def markdown_table(headings: Sequence[str], lines: Sequence[Sequence[Any]]) -> str:
    """A table with aligned columns, and numbers to the right. None is a dash."""
    cells = [list(headings), *([cell_text(value) for value in line] for line in lines)]
    columns = []
    for index, texts in enumerate(zip(*cells, strict=True)):
        width = max(3, *map(len, texts))
        is_text = any(isinstance(line[index], str) for line in lines)
        heading, *body = (text.ljust(width) if is_text else text.rjust(width) for text in texts)
        columns.append([heading, "-" * (width - 1) + ("-" if is_text else ":"), *body])
    return "".join(f"| {' | '.join(line)} |\n" for line in zip(*columns, strict=True))


def heading(figure: str, target: Target) -> str:
    return target.headings.get(figure) or HEADINGS.get(figure, figure)


def by_title(rows: list[Row]) -> dict[str, list[Row]]:
    """The rows of each table: a target's, with estimates apart from placed devices."""
    titles = dict.fromkeys(row.method.title for row in rows)
    return {title: [row for row in rows if row.method.title == title] for title in titles}


def target_table(rows: list[Row]) -> str:
    """The rows of one title, told apart by the options that differ."""
    swept, target = varying_options(rows), rows[0].method
    resolved = [name for name in ("arch",) if any(name in row.requested for row in rows)]
    options = list(dict.fromkeys(swept + resolved))
    if any(row.baseline for row in rows):
        options.insert(0, "design")
    keys = ["device"] * bool(rows[0].device) + list(target.figures)
    keys += [
        key for key in (*target.extras, "area", "merit") if any(key in row.figures for row in rows)
    ]
    keys += ["latency", "interval"]
    lines = [[*(_option(row, n) for n in options), *map(row.as_json().get, keys)] for row in rows]
    headings = options + [heading(key, target) for key in keys]
    if any(row.note for row in rows):
        headings.append("note")
        for line, row in zip(lines, rows, strict=True):
            line.append(FAILED if row.status == FAILED else row.note)
    return markdown_table(headings, lines)


def remarks_on(rows: list[Row]) -> list[str]:
    """What a reader of one target's table should know."""
    remarks, target = [], rows[0].target
    suited = rows[0].method.family
    families = [row.options["family"] for row in rows if "family" in row.options]
    if families and suited not in families:
        remarks.append(
            f"This circuit is shaped for --family {families[0]}. "
            f"The target {target} suits --family {suited}."
        )
    if any(row.baseline for row in rows):
        remarks.append(
            "A baseline is a plain circuit for unsigned samples, with no frames or borders: "
            "it compares like for like with --interface valid."
        )
    if measured := next((row for row in rows if "stimulus" in row.figures), None):
        remarks.append(
            "The totals, the leakage and the energy are with clock gates, and with RAMs as "
            f"flip-flops. The stimulus is {cell_text(measured.figures['stimulus'])}."
        )
    return remarks


def fixed_options(rows: list[Row]) -> str:
    """The options that all rows share, as a phrase."""
    swept = varying_options(rows)
    return ", ".join(
        name if value is True else f"{name} {value}"
        for name, value in rows[0].asked_options.items()
        if name not in swept and value is not None and value is not False
    )


def tools_phrase(rows: list[Row]) -> str:
    versions = dict.fromkeys(item for row in rows for item in row.tools.items())
    return ", ".join(f"{tool} {version}" for tool, version in versions)


def as_markdown(rows: list[Row]) -> str:
    """A section for each target, which shows the plot `TARGET.png`."""
    parts = [f"# Area and delay of `{rows[0].core}`\n", f"Options: `{fixed_options(rows)}`.\n"]
    for title, own in by_title(rows).items():
        name, method = own[0].target, f"Tools: {tools_phrase(own)}."
        if seeds := own[0].seeds:
            method += f" Placement seeds: {seeds}. Fmax is their median, with registered ports."
        parts += [f"## {title}\n", target_table(own), f"{method}\n"]
        parts += [f"{remark}\n" for remark in remarks_on(own)]
        parts.append(f"![Area and delay on {name}]({name}.png)\n")
    return "\n".join(parts)


def as_csv(rows: list[Row]) -> str:
    """One line per row. An option's column is `option_NAME`, since `depth` is a figure too."""
    flat = [
        {key: value for key, value in row.as_json().items() if not isinstance(value, dict)}
        | {f"option_{name}": value for name, value in row.options.items()}
        | {"tools": tools_phrase([row]), "note": " ".join(row.note.split())}
        for row in rows
    ]
    columns = dict.fromkeys(key for line in flat for key in line)
    ordered = sorted(columns, key=lambda key: (key in ("note", "tools"), key.startswith("option_")))
    text = io.StringIO()
    writer = csv.DictWriter(text, ordered, lineterminator="\n")
    writer.writeheader()
    writer.writerows(flat)
    return text.getvalue()


def _option(row: Row, name: str) -> Any:
    if name == "design":
        return f"{row.baseline} baseline" if row.baseline else row.core
    value = row.options.get(name)
    if row.requested.get(name) == "auto":
        return f"{value} (auto)"
    return f"{value:g}" if isinstance(value, float) else value


def cell_text(value: Any) -> str:
    """A value as tables give it. Text is escaped for Markdown."""
    if value is None:
        return "-"
    if isinstance(value, str):
        return re.sub(r"([|<\\])", r"\\\1", " ".join(value.split()))
    if isinstance(value, float):
        return f"{value:,.1f}" if value >= 10 else f"{value:.3g}"
    return f"{value:,}"
