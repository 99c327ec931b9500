"""`rankcore report`: area, delay and energy of a configuration or a sweep."""

import argparse
import contextlib
import itertools
import math
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from ..golden.errors import Refusal, require_range
from ..host.files import replacing
from ..synth import tables
from ..synth.baselines import BASELINES, baseline_subject
from ..synth.compare import DEFAULT_TOLERANCE, compare, counterparts
from ..synth.liberty import Library
from ..synth.plots import plot_target
from ..synth.pools import cluster, run_all
from ..synth.rows import FAILED, Row, read_rows, report_file, rows_as_json
from ..synth.sweep import Subject, measure_all
from ..synth.targets import (
    DEFAULT_SEEDS,
    DEFAULT_TARGETS,
    TARGETS,
    device_choices,
    setups_for,
    tool_versions,
)
from .cores import add_core_parsers, config_types, generate
from .files import check_outputs
from .options import comma_list, sweep_from, value_reader
from .parser import Parser, Subparsers
from .workloads import check_energy_options, with_workloads

MAX_SEEDS, MAX_JOBS = 100, 1024
TEXT_FILES = {
    "report.json": rows_as_json,
    "report.csv": tables.as_csv,
    "report.md": tables.as_markdown,
}


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "report",
        description="Measure area, delay and energy. A comma list in an option is a sweep.",
    )
    example = "rankcore report {core} --width 8,16 --target ice40,gates -o figures"
    add_core_parsers(parser, _add_options, example=example, sweep=True)
    parser.set_defaults(handler=report)


def _add_options(parser: Parser, core: str) -> None:
    names, whole_number = comma_list(str.lower), value_reader(int)
    add = parser.add_argument_group("what to measure").add_argument
    add(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FOLDER",
        help="where report.json, report.csv, report.md and the plots go",
    )
    add(
        "--target",
        type=names,
        default=[],
        metavar="LIST",
        help=f"any of {', '.join(TARGETS)} (default: those that --device and --liberty imply, "
        f"or else {','.join(DEFAULT_TARGETS)})",
    )
    add(
        "--device",
        type=names,
        default=[],
        metavar="LIST",
        help=f"{device_choices()} (default: the first of each)",
    )
    add("--liberty", type=Path, metavar="FILE", help="also map to this standard-cell library")
    add(
        "--energy",
        action="store_true",
        help="with --liberty: also simulate the gates, with clock gates and RAMs as flip-flops",
    )
    add("--stimulus", type=Path, metavar="FILE", help="the input for --energy (default: noise)")
    add(
        "--seeds",
        type=whole_number,
        default=DEFAULT_SEEDS,
        metavar="N",
        help="placements whose median gives Fmax; 0 measures area only (default: %(default)s)",
    )
    add = parser.add_argument_group("where to run").add_argument
    add("--jobs", type=whole_number, default=1, metavar="N", help="tools at once (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="measure on the Dask cluster at this address")
    add = parser.add_argument_group("comparing").add_argument
    add("--baselines", action="store_true", help="also measure textbook circuits of each size")
    add("--against", type=Path, metavar="OLD.json", help="exit 1 if a figure got worse")
    add(
        "--tolerance",
        type=lambda text: value_reader(float)(text.removesuffix("%")),
        metavar="PERCENT",
        help=f"how much worse --against allows (default: {DEFAULT_TOLERANCE:g})",
    )


def report(args: argparse.Namespace) -> int:
    sweep = sweep_from(args)
    _check_numbers(args)
    check_energy_options(args)
    pairs = itertools.product(BASELINES.values(), sweep.configs)
    if args.baselines and not any(baseline.suits(config) for baseline, config in pairs):
        raise Refusal("only median and sorter --mode word have baselines: drop --baselines")
    library = Library.read(args.liberty) if args.liberty else None
    setups = setups_for(args.target, args.device, args.seeds, library)
    if args.scheduler is None:  # A missing extra is refused before any work.
        for setup in setups:
            tool_versions(setup)
    old = read_rows(args.against, config_types()) if args.against else None
    names = [*TEXT_FILES, *dict.fromkeys(f"{setup.target}.png" for setup in setups)]
    paths = [args.output / name for name in names]
    inputs = [args.liberty, args.stimulus, args.against and report_file(args.against)]
    check_outputs(inputs, paths)

    remote = contextlib.nullcontext() if args.scheduler is None else cluster(args.scheduler)
    with remote as workers, ThreadPoolExecutor(args.jobs) as local:
        for line in sweep.left_out:
            print(line, flush=True)
        designs = run_all(local, generate, [(config,) for config in sweep.configs], "generating")
        subjects = list(map(Subject.of, sweep.configs, designs))
        blank = [subject.blank_row(setup) for subject in subjects for setup in setups]
        if old and not any(counterparts(old, blank)):
            raise Refusal(
                f"--against {args.against} holds none of these designs: "
                "give the core, options, --target and --device that it was made with"
            )
        subjects += _baselines_for(sweep.configs) if args.baselines else []
        if args.energy:
            subjects = with_workloads(subjects, designs, args.stimulus)
        rows = measure_all(workers or local, list(itertools.product(subjects, setups)))

    _write(rows, paths)
    for title, own in tables.by_title(rows).items():
        print(f"{title}\n{tables.target_table(own)}")
        for remark in tables.remarks_on(own):
            print(f"{remark}\n")
    print(f"Wrote {', '.join(names)} in {args.output}")
    failures = [row for row in rows if row.status == FAILED]
    for row in failures:
        print(f"rankcore: {row.top} on {row.target}: {row.note}", file=sys.stderr)
    got_worse = old is not None and _print_comparison(old, rows, args)
    return int(bool(failures) or got_worse)


def _baselines_for(configs: list[Any]) -> list[Subject]:
    """Each baseline at each size of the sweep that it is built for."""
    subjects = []
    for name, baseline in BASELINES.items():
        for arguments in dict.fromkeys(map(baseline.arguments, filter(baseline.suits, configs))):
            size, width = arguments[:2]
            if size in baseline.sizes:
                subjects.append(baseline_subject(name, *arguments))
            else:
                limits = f"{baseline.follows[0]}s are {baseline.sizes[0]} to {baseline.sizes[-1]}"
                print(f"Left out the {name} baseline at {size}x{width}: its {limits}.")
    return subjects


def _check_numbers(args: argparse.Namespace) -> None:
    require_range("--seeds", args.seeds, 0, MAX_SEEDS)
    require_range("--jobs", args.jobs, 1, MAX_JOBS)
    if args.tolerance is None:
        return
    if args.against is None:
        raise Refusal("--tolerance has no effect here: add --against OLD.json, or drop it")
    if not 0 <= args.tolerance < math.inf:
        raise Refusal(f"--tolerance {args.tolerance:g} is out of range: give a percentage from 0")


def _write(rows: list[Row], paths: list[Path]) -> None:
    with replacing(*paths) as drafts:
        for path, draft in zip(paths, drafts, strict=True):
            if path.name in TEXT_FILES:
                draft.write_text(TEXT_FILES[path.name](rows), encoding="utf-8", newline="\n")
            else:
                plot_target([row for row in rows if row.target == path.stem], draft)


def _print_comparison(old: list[Row], rows: list[Row], args: argparse.Namespace) -> bool:
    """Whether anything got worse."""
    tolerance = DEFAULT_TOLERANCE if args.tolerance is None else args.tolerance
    rows = [row for row in rows if not row.baseline]
    result = compare(old, rows, tolerance)
    for line in result.remarks:
        print(line)
    for line in result.worse:
        print(f"rankcore: {line}", file=sys.stderr)
    print(
        f"Compared {result.compared} of {len(rows)} rows with {args.against}. "
        f"Figures worse by more than {tolerance:g}%: {len(result.worse) or 'none'}."
    )
    return bool(result.worse)
