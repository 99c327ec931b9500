"""Measure the cores and the baselines, and regenerate every figure in the docs.

Results are cached, so an interrupted run resumes.
"""

import argparse
import os
from pathlib import Path

from rankcore.golden.errors import Refusal
from rankcore.host.files import write_texts
from rankcore.host.process import ToolFailure
from rankcore.synth.rows import rows_as_json
from rankcore.synth.tables import markdown_table

from . import designs, pages
from .baselines import BASELINES
from .measure import measure_gates, measure_ice40

ROOT = Path(__file__).parent.parent
TRACKED_FILE = Path("bench/tracked.json")


def wanted(words: list[str]) -> dict[str, int]:
    """The seeds for each design whose description has all of `words`."""
    described = [
        (pages.chart_design(name, window), f"chart {name} {window}x{designs.CHART_WIDTH}", False)
        for name, windows in designs.CHART.items()
        for window in windows
    ] + [
        (line.design, f"tables {title} {line.label}", True)
        for title, lines in designs.TABLES.items()
        for line in lines
    ]
    seeds = {}
    for design, description, in_table in described:
        kind = "baselines" if design.split()[0] in BASELINES else "cores"
        tags = f"{kind} {description} {design}".lower().replace(",", "").split()
        if all(word.lower() in tags for word in words):
            seeds[design] = pages.TABLE_SEEDS if in_table else pages.CHART_SEEDS
    return seeds


def regenerate(root: Path, jobs: int) -> None:
    """Write the page of figures, its chart, the README's table and the tracked file."""
    readme = root / "README.md"
    pages.with_table(readme.read_text(encoding="utf-8"), "")  # Refuses before the long work.
    results = measure_ice40(wanted([]), jobs)
    tracked = measure_gates(designs.TRACKED, jobs)
    pages.draw_chart(results, root / "docs/images/merit.png")
    headline = pages.headline_table(results)
    write_texts(
        {
            root / "docs/figures.md": pages.figures_page(results, tracked),
            root / TRACKED_FILE: rows_as_json(tracked),
            readme: pages.with_table(readme.read_text(encoding="utf-8"), headline),
        }
    )


def measure_part(words: list[str], jobs: int) -> str:
    """Fill the cache for some designs, and give their figures."""
    seeds = wanted(words)
    if not seeds:
        raise Refusal(f"no design matches {' '.join(words)!r}: see the words in bench/designs.py")
    keys = ["engine", "lc", "bram", "area", "fmax_mhz", "merit"]
    results = measure_ice40(seeds, jobs)
    lines = [[design, *(row[key] for key in keys)] for design, row in results.items()]
    return markdown_table(["design", *keys], lines)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.figures", description=__doc__)
    parser.add_argument(
        "words",
        nargs="*",
        metavar="WORD",
        help="only measure the designs that match every word, such as baselines, chart, cfar or "
        "31x16, and write nothing",
    )
    parser.add_argument("--tracked", action="store_true", help=f"only rewrite {TRACKED_FILE}")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="default: every core")
    args = parser.parse_args()
    jobs = max(1, args.jobs or 1)
    try:
        if args.tracked:
            write_texts({ROOT / TRACKED_FILE: rows_as_json(measure_gates(designs.TRACKED, jobs))})
        elif args.words:
            print(measure_part(args.words, jobs), end="")
        else:
            regenerate(ROOT, jobs)
    except (Refusal, ToolFailure) as error:
        raise SystemExit(str(error)) from None
    except KeyboardInterrupt:
        raise SystemExit("Interrupted. The same command resumes.") from None


if __name__ == "__main__":
    main()
