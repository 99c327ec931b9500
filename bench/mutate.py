"""Plant faults in each core's netlist, and report the share that the regression catches."""

import argparse
import collections
import functools
import os
import random
from concurrent.futures import ProcessPoolExecutor

from rankcore.cli.cores import dut_for
from rankcore.formal.mutation.regression import Fate, mutation_test
from rankcore.golden.configs.base import CoreConfig

from .measure import configs_of

TARGET = 0.98

#: Every core, engine, family and option that has a circuit of its own, at sizes that use it.
COMMANDS = {
    "ranks": "median --window 13 --width 12 --arch ranks --interface valid",
    "intel": "median --window 9 --width 8 --arch ranks --interface valid --family intel",
    "histogram": "median --window 7 --width 7 --arch histogram --interface valid",
    "comparator": "median --window 5 --width 4 --arch comparator --runtime --family gowin",
    "systolic": "median --window 6 --width 4 --signed --arch systolic --border shrink --even mean",
    "network": "median --window 7 --width 4 --arch network --border reflect --family ecp5",
    "heap": "median --window 7 --width 4 --arch heap --channels 2",
    "fastheap": "median --window 12 --width 4 --arch fastheap --even mean --interface valid",
    "pipeheap": "median --window 12 --width 4 --arch pipeheap --rank 4 --family xilinx",
    "flash": "median --window 8 --width 4 --arch flash --even mean --family xilinx",
    "still": "median --window 9 --width 4 --arch still --family asic --interface valid",
    "compact": "median --window 6 --width 6 --arch compact --rank 1 --family asic",
    "channels": "median --window 5 --width 4 --arch ranks --channels 3 --residual --family xilinx",
    "lanes": "median --window 7 --width 4 --arch ranks --lanes 2 --interface valid --family asic",
    "registers": "median --window 3 --width 3 --arch systolic --runtime --registers",
    "sorter": "sorter --depth 6 --width 4 --payload 2",
    "word": "sorter --mode word --depth 6 --keep 4 --width 4 --index --interface valid",
    "merge": "sorter --mode merge --depth 16 --width 4 --payload 6 --index --family ecp5",
    "hampel": "hampel --window 5 --width 6 --floor 2",
    "hampel-scan": "hampel --window 5 --width 6 --interval 100 --family gowin",
    "cfar-os": "cfar --train 4 --guard 1 --width 6 --scale 2.5 --gapless",
    "cfar-list": "cfar --train 3 --guard 1 --width 6 --scale 1.5 --no-noise --list --max-frame 32",
    "cfar-ca": "cfar --method ca --train 3 --guard 1 --width 5 --scale 3 --edge side --family asic",
    "median2d": "median2d --size 3 --width 4 --line-width 8",
    "radix": "median2d --size 5 --width 3 --line-width 8",
    "mosaic": "median2d --size 3 --width 4 --line-width 8 --bayer --defects 2 --family ecp5",
    "cfar2d-os": "cfar2d --train 1 --guard 0 --width 4 --line-width 8 --scale 1.5 --no-noise",
    "cfar2d-ca": "cfar2d --method ca --train 1 --guard 0x1 --width 4 --line-width 8 --scale 1.5",
}
DESIGNS: dict[str, CoreConfig] = {name: configs_of(words)[0] for name, words in COMMANDS.items()}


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
    parser.add_argument(
        "--seed",
        type=int,
        default=random.randrange(1_000_000),  # So that no bench can have been tuned on it.
        help="of faults and stimulus (default: a new one)",
    )
    parser.add_argument("--seconds", type=int, default=3, help="for each proof (default: 3)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="default: every core")
    args = parser.parse_args(argv)
    if unknown := set(args.names) - set(DESIGNS):
        parser.error(f"no design is called {unknown.pop()}: choose from {', '.join(DESIGNS)}")
    names = args.names or list(DESIGNS)
    print(f"Seed {args.seed}", flush=True)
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
                    print(f"  {fate.value}: {mutation}")
            rows.append(row(f"`{COMMANDS[name]}`", tally))
            total += tally
    print("", *rows, row("All", total), sep="\n")
    return int(shares_caught(total)[1] < TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
