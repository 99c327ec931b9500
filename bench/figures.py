"""Measure the cores and the baselines, and regenerate every figure in the docs.

Results are cached, so an interrupted run resumes.
"""

import argparse
import os
from pathlib import Path

from rankcore.golden.errors import Refusal
from rankcore.host.files import write_texts
from rankcore.host.process import ToolFailure
from rankcore.synth.baselines import BASELINES
from rankcore.synth.rows import rows_as_json
from rankcore.synth.tables import markdown_table

from . import choices, designs, pages
from .goals import missed_goals
from .measure import Job, measure_gates, measure_jobs

ROOT = Path(__file__).parent.parent
TRACKED_FILE = Path("bench/tracked.json")


def wanted(words: list[str]) -> dict[Job, int]:
    """The seeds for each job whose description has all of `words`."""
    described = [(job, "choices", choices.SEEDS) for job in choices.jobs()]
    described += [
        (pages.chart_job(name, n), f"chart {name} {n}x{designs.CHART_WIDTH}", pages.CHART_SEEDS)
        for name, windows in designs.CHART.items()
        for n in windows
    ] + [
        (
            table.job(line.design),
            f"tables {table.title} {line.label}",
            pages.SEEDS.get(table.target, 0),
        )
        for table in designs.TABLES
        for line in table.lines
    ]
    seeds = {}
    for job, description, count in described:
        kind = "baselines" if job.design.split()[0] in BASELINES else "cores"
        tags = f"{kind} {description} {job.design} {job.target}".lower().replace(",", "").split()
        if all(word.lower() in tags for word in words):
            seeds[job] = count
    return seeds


def regenerate(root: Path, threads: int) -> pages.Results:
    """Write the page of figures, the charts, the README's tables and the tracked file."""
    readme, engines = root / "README.md", root / "docs/engines.md"
    for page in (readme, engines):
        pages.with_table(page, "")  # Refuses before the long work.
    results = measure_jobs(wanted([]), threads)
    tracked = measure_gates(designs.TRACKED, threads)
    pages.draw_chart(results, root / "docs/images/merit.png")
    headlines = pages.readme_tables(results)
    write_texts(
        {
            root / "docs/figures.md": pages.figures_page(results, tracked),
            root / TRACKED_FILE: rows_as_json(tracked),
            readme: pages.with_table(readme, headlines),
            engines: pages.with_table(engines, choices.table(results)),
        }
    )
    return results


def measure_part(words: list[str], threads: int) -> pages.Results:
    """Fill the cache for some designs, and print their figures."""
    seeds = wanted(words)
    if not seeds:
        raise Refusal(f"no design matches {' '.join(words)!r}: see the words in bench/designs.py")
    results = measure_jobs(seeds, threads)
    for target, keys in pages.COLUMNS.items():
        own = {job.design: row for job, row in results.items() if job.target == target}
        lines = [[design, *map(row.figures.get, keys)] for design, row in own.items()]
        if lines:
            print(markdown_table([target, *keys], lines))
    return results


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.figures", description=__doc__)
    parser.add_argument(
        "words",
        nargs="*",
        metavar="WORD",
        help="only measure the designs that match every word, such as baselines, chart, cfar, "
        "xilinx or 31x16, and write nothing",
    )
    parser.add_argument("--tracked", action="store_true", help=f"only rewrite {TRACKED_FILE}")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="default: every core")
    args = parser.parse_args()
    jobs = max(1, args.jobs or 1)
    try:
        if args.tracked:
            write_texts({ROOT / TRACKED_FILE: rows_as_json(measure_gates(designs.TRACKED, jobs))})
        else:
            results = measure_part(args.words, jobs) if args.words else regenerate(ROOT, jobs)
            for line in missed_goals(results):
                print(f"Missed: {line}")
    except (Refusal, ToolFailure) as error:
        raise SystemExit(str(error)) from None
    except KeyboardInterrupt:
        raise SystemExit("Interrupted. The same command resumes.") from None


if __name__ == "__main__":
    main()
