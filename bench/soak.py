"""Draw random legal configurations of all cores, and lint and check each against the model."""

import argparse
import collections
import dataclasses
import gc
import itertools
import os
import shlex
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from rankcore.cli.cores import CORES, check, generate
from rankcore.golden.configs.base import CoreConfig
from rankcore.sim.verilator import run_verilator

#: The median has the most engines and options, so it has three turns.
TURNS = ("median", "median", *CORES)
COUNT = 2500


def configuration(number: int) -> CoreConfig:
    """The soak's configuration of this number."""
    kind = CORES[TURNS[number % len(TURNS)]]
    rng = np.random.default_rng(number)
    config: CoreConfig = kind.stimulus.random_config(rng)
    if config.framed and config.settings and rng.random() < 0.3:
        config = dataclasses.replace(config, registers=True)
    return dataclasses.replace(config, name=f"trial{number}") if rng.random() < 0.1 else config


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
