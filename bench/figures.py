"""Measure the cores and the baselines, and regenerate every figure in the docs.

Results are cached, so an interrupted run resumes.
"""

import argparse
import os
from pathlib import Path

from rankcore.cli.cores import config_types
from rankcore.golden.errors import Refusal
from rankcore.host.files import write_texts
from rankcore.host.process import ToolFailure
from rankcore.synth.baselines import BASELINES
from rankcore.synth.liberty import Library
from rankcore.synth.rows import read_rows, rows_as_json
from rankcore.synth.tables import markdown_table

from . import charts, choices, designs, measured, pages, tables
from .goals import missed_goals
from .measure import Job, measure_gates, measure_jobs

ROOT = Path(__file__).parent.parent
TRACKED_FILE = Path("bench/tracked.json")
CHART_SEEDS = {"choices": choices.SEEDS, "chart": charts.SEEDS}


def groups() -> dict[str, dict[Job, str]]:
    """The jobs of each chart and of each table, by name, each job with its description."""
    points = {name: chart.jobs() for name, chart in charts.CHARTS.items()}
    return {"choices": dict.fromkeys(choices.jobs(), ""), **points} | {
        table.name: {
            table.job(line.design): f"tables {table.title} {line.label}" for line in table.lines
        }
        for table in tables.TABLES
    }


def wanted(words: list[str]) -> dict[Job, int]:
    """The seeds for each job that is in a group named in `words`, and matches the other words.

    With no group named, every group is searched.
    """
    every = groups()
    named = every.keys() & words
    filters = {word.lower() for word in words} - named
    seeds, picked = {}, []
    for name, jobs in every.items():  # Tables come last, so a job in a table gets its seeds.
        for job, description in jobs.items():
            seeds[job] = CHART_SEEDS.get(name, pages.SEEDS.get(job.target, 0))
            kind = "baseline" if job.design.split()[0] in BASELINES else "cores"
            tags = f"{kind} {description} {job.design} {job.target}".lower().replace(",", "")
            if (name in named or not named) and filters <= set(tags.split()):
                picked.append(job)
    return {job: seeds[job] for job in picked}


def publish(root: Path, fresh: pages.Results) -> None:
    """Store the fresh rows, and write the pages from all the rows that are stored."""
    readme, engines = root / "README.md", root / "docs/engines.md"
    every = groups()
    results = measured.load(root, every) | dict(fresh)
    tracked = read_rows(root / TRACKED_FILE, config_types())
    texts = measured.files(root, every, results) | {
        root / "docs/figures.md": pages.figures_page(results, tracked),
        readme: pages.with_table(readme, pages.readme_tables(results)),
    }
    # A chart with gaps would mislead, so the old one stays until all its points are measured.
    if every["choices"].keys() <= results.keys():
        texts[engines] = pages.with_table(engines, choices.table(results))
    for name, chart in charts.CHARTS.items():
        if every[name].keys() <= results.keys() and every[name].keys() & fresh.keys():
            chart.draw(results, root / "docs/images")
    write_texts(texts)


def track(root: Path, threads: int) -> None:
    write_texts({root / TRACKED_FILE: rows_as_json(measure_gates(designs.TRACKED, threads))})


def regenerate(
    root: Path, words: list[str], threads: int, library: Library | None = None
) -> pages.Results:
    """Measure the designs that `words` pick, or everything, and publish their figures."""
    for page in ("README.md", "docs/engines.md"):
        pages.with_table(root / page, "")  # Refuses before the long work.
    seeds = wanted(words)
    if not seeds:
        raise Refusal(f"no design matches {' '.join(words)!r}: the tables are {' '.join(groups())}")
    if library is None and any(job.target == "liberty" for job in seeds):
        print("The figures in standard cells stay as they are: --liberty FILE measures them.")
        seeds = {job: count for job, count in seeds.items() if job.target != "liberty"}
    results = measure_jobs(seeds, threads, library)
    if not words:
        track(root, threads)
    publish(root, results)
    return results


def print_figures(results: pages.Results) -> None:
    for target, keys in pages.COLUMNS.items():
        own = {job.design: row for job, row in results.items() if job.target == target}
        lines = [[design, *map(row.figures.get, keys)] for design, row in own.items()]
        if lines:
            print(markdown_table([target, *keys], lines))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.figures", description=__doc__)
    parser.add_argument(
        "words",
        nargs="*",
        metavar="WORD",
        help="measure only the tables with these names, such as sorter, common-xilinx or chart. "
        "Other words, such as xilinx or 31x16, keep only the designs that match all of them",
    )
    parser.add_argument("--tracked", action="store_true", help=f"measure only {TRACKED_FILE}")
    parser.add_argument(
        "--pages", action="store_true", help=f"only write the pages, from {measured.FOLDER}"
    )
    parser.add_argument("--liberty", type=Path, metavar="FILE", help="the standard-cell library")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="default: every core")
    args = parser.parse_args()
    jobs = max(1, args.jobs or 1)
    try:
        if args.tracked:
            track(ROOT, jobs)
        if args.tracked or args.pages:
            publish(ROOT, {})
        else:
            library = Library.read(args.liberty) if args.liberty else None
            results = regenerate(ROOT, args.words, jobs, library)
            print_figures(results)
            for line in missed_goals(results):
                print(f"Missed: {line}")
    except (Refusal, ToolFailure) as error:
        raise SystemExit(str(error)) from None
    except KeyboardInterrupt:
        raise SystemExit("Interrupted. The same command resumes.") from None


if __name__ == "__main__":
    main()
