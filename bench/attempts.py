"""The command line of a list of proofs, each of which must come out as expected."""

import argparse
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

Goal = TypeVar("Goal")


def attempt_all(
    parser: argparse.ArgumentParser,
    argv: list[str] | None,
    goals: Sequence[Goal],
    name_of: Callable[[Goal], str],
    attempt: Callable[[Goal], tuple[bool, str]],
) -> int:
    """Print the text of each attempt that `argv` picks. The exit status is 1 if one is not met."""
    parser.add_argument("words", nargs="*", metavar="WORD", help="only the goals with every word")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="default: every core")
    args = parser.parse_args(argv)
    chosen = [goal for goal in goals if set(args.words) <= set(name_of(goal).split())]
    if not chosen:
        parser.error(f"no goal has the words {' '.join(args.words)}")
    missed = 0
    with ProcessPoolExecutor(max(args.jobs or 1, 1)) as pool:
        for met, text in pool.map(attempt, chosen):
            print(text, flush=True)
            missed += not met
    print(f"{len(chosen) - missed} of {len(chosen)} goals met")
    return int(missed > 0)
