"""Plant faults in each core, and see that neither prover says PROVED of a wrong one."""

import argparse
import collections
import functools
import os
import random
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from rankcore.cli.cores import claim_for, dut_for
from rankcore.formal.mutation.handshakes import handshake_mutants
from rankcore.formal.mutation.mutants import gate_mutants
from rankcore.formal.mutation.proofs import provers_of, verdict, wrong_mutants

from .measure import configs_of

#: Every core, and every kind of lemma. They are tiny, so that a search can prove most of them.
COMMANDS = {
    "systolic": "median --window 3 --width 2 --arch systolic",
    "ranks": "median --window 3 --width 2 --arch ranks --interface valid",
    "network": "median --window 3 --width 1 --arch network --border reflect",
    "comparator": "median --window 3 --width 1 --arch comparator --interface valid",
    "heap": "median --window 3 --width 1 --arch heap --interface valid",
    "registers": "median --window 2 --width 1 --arch systolic --runtime --registers",
    "packet": "sorter --depth 2 --width 2 --payload 1",
    "window": "sorter --depth 3 --width 2 --mode window --interface valid",
    "word": "sorter --depth 3 --width 2 --mode word",
    "merge": "sorter --depth 2 --width 1 --mode merge",
    "hampel": "hampel --window 3 --width 2 --sigmas 1 --interface valid",
    "cfar": "cfar --train 1 --guard 0 --width 2 --scale 1.5",
    "list": "cfar --train 1 --guard 0 --width 2 --scale 0.5 --no-noise --list --max-frame 4 "
    "--sideband 1",
    "median2d": "median2d --size 3 --width 1 --line-width 4",
    "cfar2d": "cfar2d --train 1x0 --guard 0 --width 1 --line-width 3 --scale 1.5 --no-noise",
}
OUTCOMES = {
    "failed": "Rejected",
    "not proved": "Out of time",
    "bounded": "BOUNDED",
    "proved": "PROVED",
}
#: The design without a fault gets this much more time, since a proof takes longer than a refusal.
ORIGINAL_FACTOR = 3


class Trial(NamedTuple):
    """One prover on one design."""

    original: str  # Its outcome on the design without a fault.
    mutants: list[tuple[str, str]]  # Each wrong mutant, and the outcome.


def examine(
    name: str, count: int, seed: int, seconds: int, only: str | None = None
) -> dict[str, Trial]:
    """Each prover's outcomes on the wrong ones of `count` mutants of each kind."""
    (config,) = configs_of(COMMANDS[name])
    dut, claim = dut_for(config), claim_for(config)
    provers = [prover for prover in provers_of(dut, claim) if only in (None, prover)]
    if not provers:
        return {}
    kinds = gate_mutants(dut.verilog, count, seed), handshake_mutants(dut.design, count, seed)
    wrong = [
        (kind.names[number - 1], kind.alone(number))
        for kind in kinds
        for number in wrong_mutants(dut, kind, seed)
    ]
    # The design as yosys rewrote it. If a prover could not prove that, it would reject any mutant.
    original = kinds[0].alone(0)
    return {
        prover: Trial(
            verdict(dut, claim, original, prover, ORIGINAL_FACTOR * seconds),
            [(fault, verdict(dut, claim, text, prover, seconds)) for fault, text in wrong],
        )
        for prover in provers
    }


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m bench.mutate_proofs", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="DESIGN", help=f"any of {', '.join(COMMANDS)}")
    parser.add_argument("--count", type=int, default=30, help="mutants of each kind (default: 30)")
    parser.add_argument(
        "--seed", type=int, default=random.randrange(1_000_000), help="default: a new one"
    )
    parser.add_argument("--seconds", type=int, default=20, help="for each proof (default: 20)")
    parser.add_argument("--prover", choices=("lemmas", "search"), help="default: both")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="default: every core")
    args = parser.parse_args(argv)
    if unknown := set(args.names) - set(COMMANDS):
        parser.error(f"no design is called {unknown.pop()}: choose from {', '.join(COMMANDS)}")
    names = args.names or list(COMMANDS)
    job = functools.partial(
        examine, count=args.count, seed=args.seed, seconds=args.seconds, only=args.prover
    )
    print(f"Seed {args.seed}\n")
    print(f"| Design | Prover | Without a fault | {' | '.join(OUTCOMES.values())} |")
    print("|---" * (3 + len(OUTCOMES)) + "|", flush=True)
    total: collections.Counter[str] = collections.Counter()
    complaints = []
    with ProcessPoolExecutor(max(args.jobs or 1, 1)) as pool:
        for name, trials in zip(names, pool.map(job, names), strict=True):
            for prover, (original, mutants) in trials.items():
                total += (tally := collections.Counter(outcome for _, outcome in mutants))
                counts = " | ".join(str(tally[outcome]) for outcome in OUTCOMES)
                print(f"| `{COMMANDS[name]}` | {prover} | {original} | {counts} |", flush=True)
                proved = (fault for fault, outcome in mutants if outcome == "proved")
                complaints += [f"{name} is PROVED by {prover}, though {fault}" for fault in proved]
                if original == "failed":
                    complaints.append(f"{name} is rejected by {prover} without any fault")
    print(f"| All | | | {' | '.join(str(total[outcome]) for outcome in OUTCOMES)} |")
    print("", *complaints, sep="\n")
    return int(bool(complaints))


if __name__ == "__main__":
    raise SystemExit(main())
