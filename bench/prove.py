"""Prove cores at the sizes that ship, and the others as far as a search reaches."""

import argparse
import time
from typing import NamedTuple

from rankcore.cli.cores import claim_for, dut_for
from rankcore.formal.proof import DEFAULT_SECONDS, prove

from .attempts import attempt_all
from .measure import configs_of


class Goal(NamedTuple):
    command: str
    seconds: int = DEFAULT_SECONDS  # So that each also passes `verify --formal --strict`.
    outcome: str = "proved"  # For all time. `bounded` asks for less.


SEARCH_SECONDS = 40
_CFAR_12 = "cfar --train 6 --guard 1 --width 12 --scale 2.5"
_CFAR_16 = "cfar --train 8 --guard 2 --width 16 --scale 2.5"
_CFAR_TINY = "cfar --train 1 --guard 0 --width 2 --scale 1.5 --interface valid"
#: Circuits with no invariants. All but `hampel` and `cfar` have a RAM at these sizes.
_SEARCHED = [
    *(
        f"median --window 5 --width 2 --arch {arch} --interface valid"
        for arch in ("heap", "pipeheap", "fastheap")
    ),
    "median --window 3 --width 6 --arch histogram --interface valid",
    "median --window 3 --width 2 --arch systolic --channels 8 --interface valid",
    "hampel --window 3 --width 3 --interface valid",
    f"{_CFAR_TINY} --no-noise --iq --detector log --db-per-count 1",
    f"{_CFAR_TINY} --no-noise --iq --detector linear --interval 4",
    f"{_CFAR_TINY} --method any --runtime --detector log",
    "cfar2d --train 1x0 --guard 0 --width 2 --line-width 3 --scale 1.5 --no-noise",
]
GOALS = [
    *(
        Goal(f"median --window 12 --width 12 --arch {arch}")
        for arch in ("network", "ranks", "systolic", "flash", "still", "compact")
    ),
    Goal("sorter --depth 12 --width 12"),
    Goal("sorter --depth 12 --width 12 --index"),
    *(
        Goal(f"sorter --mode word {sizes} --width 12 --index --family {family}")
        for sizes in ("--depth 16", "--depth 32 --keep 4")
        for family in ("ice40", "xilinx")
    ),
    Goal(_CFAR_12),
    Goal(f"{_CFAR_12} --no-noise"),
    Goal("median --window 31 --width 16 --arch ranks"),
    Goal("median --window 31 --width 16 --arch ranks --family intel"),
    Goal("median --window 31 --width 16 --arch systolic"),
    Goal("median --window 31 --width 16 --arch comparator"),
    Goal("median --window 31 --width 16 --arch flash --family xilinx"),
    Goal("median --window 31 --width 16 --arch still --family asic"),
    Goal("median --window 31 --width 16 --arch compact --family asic"),
    Goal("sorter --depth 31 --width 16"),
    Goal("sorter --depth 31 --width 16 --family asic"),
    Goal(_CFAR_16),
    Goal(f"{_CFAR_16} --no-noise"),
    Goal(f"{_CFAR_16} --no-noise --list --peaks --sideband 32"),
    Goal(f"{_CFAR_12} --list --sideband 16"),
    Goal("median2d --size 3 --width 8"),
    *(Goal(command, SEARCH_SECONDS, "bounded") for command in _SEARCHED),
    # The payload makes a word wide enough for a RAM to pay at this depth.
    Goal(
        "sorter --mode merge --depth 8 --width 1 --payload 5 --index --family xilinx",
        outcome="bounded",
    ),
]


def attempt(goal: Goal) -> tuple[bool, str]:
    """Whether the goal is met, and the proof's own words."""
    (config,), start = configs_of(goal.command), time.monotonic()
    proof = prove(dut_for(config), claim_for(config), goal.seconds)
    met = proof.outcome in (goal.outcome, "proved")
    title = f"{goal.command}: {proof.outcome}, in {time.monotonic() - start:.0f} s"
    return met, "\n  ".join([f"{'PASS' if met else 'FAIL'} {title}", *proof.lines[1:]])


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m bench.prove", description=__doc__)
    return attempt_all(parser, argv, GOALS, lambda goal: goal.command, attempt)


if __name__ == "__main__":
    raise SystemExit(main())
