"""Draw random legal configurations of all cores, and lint and check each against the model."""

import argparse
import collections
import contextlib
import dataclasses
import gc
import itertools
import os
import shlex
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from rankcore.cli.cores import CORES, check, generate
from rankcore.golden.configs.base import CoreConfig
from rankcore.golden.configs.median import MedianConfig
from rankcore.golden.engines import FORMS, Architecture, Histogram, form_of
from rankcore.golden.errors import Refusal
from rankcore.golden.families import FAMILIES
from rankcore.sim.verilator import run_verilator
from rankcore.tb.median import MedianStimulus

#: The median has the most engines and options, so it has three turns.
TURNS = ("median", "median", *CORES)
COUNT = 2500
#: Circuits that chance alone would sometimes miss: each form of each engine in each family, and the
#: histogram at each width. They take the last of the median's first turns.
_RARE: list[tuple[type[Architecture], dict[str, Any]]] = [
    *((form, {"family": family}) for form in FORMS for family in FAMILIES),
    *((Histogram, {"width": width}) for width in range(1, Histogram.WIDEST + 1)),
]
_RARE_BY_NUMBER = dict(zip(reversed(range(0, COUNT, len(TURNS))), _RARE, strict=False))


def configuration(number: int) -> CoreConfig:
    """The soak's configuration of this number."""
    kind = CORES[TURNS[number % len(TURNS)]]
    rng = np.random.default_rng(number)
    config: CoreConfig = kind.stimulus.random_config(rng)
    if number in _RARE_BY_NUMBER:
        config = _median_with(*_RARE_BY_NUMBER[number], rng)
    if config.framed and config.settings and rng.random() < 0.3:
        config = dataclasses.replace(config, registers=True)
    return dataclasses.replace(config, name=f"trial{number}") if rng.random() < 0.1 else config


def _median_with(
    form: type[Architecture], options: dict[str, Any], rng: np.random.Generator
) -> MedianConfig:
    """A random median that has these options, and is built with this form of engine."""
    for _ in range(1000):
        config = MedianStimulus.random_config(rng)
        with contextlib.suppress(Refusal):
            config = dataclasses.replace(config, arch=form.name, **options)
            if config.window <= 20 and form_of(form.name, config.rank_spec) is form:
                return config
    raise RuntimeError(f"no random median with {options} is built as {form.__name__}")


def trial(number: int) -> str | None:
    """What is wrong with one configuration, if anything."""
    config = configuration(number)
    try:
        design = generate(config)
        with tempfile.TemporaryDirectory() as scratch:
            (Path(scratch) / "core.v").write_text(design.verilog, encoding="utf-8")
            run_verilator(["--lint-only", "-Wall", "core.v"], Path(scratch))
        check(design, "auto", seed=number)
    except Exception as error:  # A crash of the generator is a finding too.
        return f"{shlex.join(config.arguments())}\n{type(error).__name__}: {error}"
    return None


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m bench.soak", description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first number (default: 0)")
    parser.add_argument("--count", type=int, default=COUNT, help=f"how many (default: {COUNT})")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="default: every core")
    args = parser.parse_args(argv)
    numbers, start = range(args.first, args.first + args.count), time.monotonic()
    passed: collections.Counter[str] = collections.Counter()
    # Amaranth makes many small objects: collecting them less often saves a sixth of its time.
    with ProcessPoolExecutor(max(args.jobs or 1, 1), None, gc.set_threshold, (100_000,)) as pool:
        for done, number, fault in zip(itertools.count(1), numbers, pool.map(trial, numbers)):
            if fault:
                print(f"FAIL {number}: {fault}", flush=True)
            passed[TURNS[number % len(TURNS)]] += not fault
            if done % 100 == 0 and done < args.count:
                print(f"{done} of {args.count}, after {time.monotonic() - start:.0f} s", flush=True)
    shares = ", ".join(f"{count} {core}" for core, count in passed.items())
    print(f"{passed.total()} of {args.count} configurations passed: {shares}")
    return int(passed.total() < args.count)


if __name__ == "__main__":
    raise SystemExit(main())
