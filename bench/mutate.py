"""Plant faults in each core's netlist, and report the share that the regression catches."""

import argparse
import collections
import functools
import os
import re
import shlex
from concurrent.futures import ProcessPoolExecutor

from rankcore.cli.cores import dut_for
from rankcore.golden.configs.base import CoreConfig
from rankcore.golden.configs.cfar import CfarConfig
from rankcore.golden.configs.cfar2d import Cfar2dConfig
from rankcore.golden.configs.median import MedianConfig
from rankcore.golden.configs.median2d import Median2dConfig
from rankcore.golden.configs.sorter import SorterConfig
from rankcore.sim.mutation import Fate, mutation_test

TARGET = 0.98

#: Every core and engine.
DESIGNS: dict[str, CoreConfig] = {
    "comparator": MedianConfig(window=5, width=4, arch="comparator", runtime=True),
    "systolic": MedianConfig(window=5, width=4, arch="systolic", signed=True),
    "network": MedianConfig(window=5, width=4, arch="network", border="reflect"),
    "ranks": MedianConfig(window=5, width=4, arch="ranks", border="hold"),
    "histogram": MedianConfig(window=5, width=3, arch="histogram", interface="valid"),
    "heap": MedianConfig(window=5, width=4, arch="heap"),
    "sorter": SorterConfig(depth=4, width=4, payload=2),
    "cfar-os": CfarConfig(train=2, guard=1, width=4, scale=1.5),
    "cfar-ca": CfarConfig(train=3, guard=1, width=4, scale=1.5, method="ca", edge="side"),
    "median2d": Median2dConfig(size="3", width=3, line_width=8),
    "cfar2d-os": Cfar2dConfig(
        train="1", guard="0", width=4, line_width=8, scale=1.5, no_noise=True
    ),
    "cfar2d-ca": Cfar2dConfig(
        train="1", guard="0x1", width=4, line_width=8, scale=1.5, method="ca"
    ),
}


def examine(name: str, count: int, seed: int, seconds: int) -> list[tuple[str, Fate]]:
    return mutation_test(dut_for(DESIGNS[name]), count, seed, seconds)


def shares_caught(tally: collections.Counter[Fate]) -> tuple[float, float]:
    """Of the mutants that are known to change behaviour, and of all that might."""
    changing = tally[Fate.CAUGHT] + tally[Fate.MISSED]
    return tally[Fate.CAUGHT] / max(changing, 1), tally[Fate.CAUGHT] / max(
        changing + tally[Fate.UNDECIDED], 1
    )


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m bench.mutate", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="DESIGN", help=f"any of {', '.join(DESIGNS)}")
    parser.add_argument("--count", type=int, default=100, help="mutants of each (default: 100)")
    parser.add_argument("--seed", type=int, default=0, help="of faults and stimulus (default: 0)")
    parser.add_argument("--seconds", type=int, default=3, help="for each proof (default: 3)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="default: every core")
    args = parser.parse_args(argv)
    if unknown := set(args.names) - set(DESIGNS):
        parser.error(f"no design is called {unknown.pop()}: choose from {', '.join(DESIGNS)}")
    names = args.names or list(DESIGNS)
    job = functools.partial(examine, count=args.count, seed=args.seed, seconds=args.seconds)

    def row(label: str, tally: collections.Counter[Fate]) -> str:
        counts = " | ".join(str(tally[fate]) for fate in Fate)
        share, least = shares_caught(tally)
        return f"| {label} | {counts} | {share:.1%} | {least:.1%} |"

    rows = [
        f"| Design | {' | '.join(fate.value.title() for fate in Fate)} | Share | At least |",
        "|---" * 7 + "|",
    ]
    total: collections.Counter[Fate] = collections.Counter()
    with ProcessPoolExecutor(max(args.jobs or 1, 1)) as pool:
        for name, results in zip(names, pool.map(job, names), strict=True):
            tally = collections.Counter(fate for _, fate in results)
            print(f"{name}: {tally[Fate.CAUGHT]} of {tally.total()} caught", flush=True)
            for mutation, fate in results:
                if fate in (Fate.MISSED, Fate.UNDECIDED):
                    print(f"  {fate.value}:{re.sub(r'^mutate| -(module|src) [^ ]+', '', mutation)}")
            rows.append(row(f"`{shlex.join(DESIGNS[name].arguments())}`", tally))
            total += tally
    print("", *rows, row("All", total), sep="\n")
    return int(shares_caught(total)[0] < TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
