"""For whoever writes lemmas: the time that each takes, or the values that break one.

python -m bench.lemmas median --window 9 --arch ranks
"""

import argparse
import functools
import sys
import time
from collections import Counter

from rankcore.cli.cores import add_core_parsers, claim_for, dut_for
from rankcore.cli.options import sweep_from
from rankcore.cli.parser import Parser
from rankcore.formal.gates import Gates
from rankcore.formal.kernel.deciding import Unproved
from rankcore.formal.kernel.theorem import Theorem, deep_recursion
from rankcore.formal.kernel.unrolling import LATE
from rankcore.formal.spec.bus import clock_port
from rankcore.golden.configs.base import CoreConfig
from rankcore.golden.logic import VARIABLE

SECONDS = 3600
SLOWEST = 5


def main() -> int:
    parser = Parser(prog="python -m bench.lemmas", description=__doc__)
    add_core_parsers(parser, lambda *_: None, example="{core}", sweep=True)
    args: argparse.Namespace = parser.parse_args()
    with deep_recursion():
        return sum(not check(config) for config in sweep_from(args).configs)


def check(config: CoreConfig) -> bool:
    start, dut = time.monotonic(), dut_for(config)
    print(*config.arguments(), flush=True)
    claim, core = claim_for(config), dut.hardware(dut.design.config)
    if not (derivation := claim.derivation(core)):
        print("  has no invariants")
        return True
    gates = Gates(dut.verilog, dut.bus.top, clock_port(config), SECONDS)
    theorem = Theorem(gates, core, claim.spec, derivation, start + SECONDS)
    try:
        theorem.prove_rules()
        theorem.prove_scoreboard()
    except Unproved as error:
        print(f"  FAILS at {error}")
        explain(error)
        return False
    finally:
        seconds: Counter[str] = Counter()
        for name, taken in theorem.induction.proved:
            seconds[name.rstrip("0123456789_ ")] += taken  # type: ignore[assignment]
        slowest = ", ".join(f"{name} {s:.1f}" for name, s in seconds.most_common(SLOWEST))
        count = len(theorem.induction.proved)
        print(f"  {count} lemmas in {time.monotonic() - start:.1f} s: {slowest}", flush=True)
    return True


def explain(error: Unproved) -> None:
    """Print the Verilog's signals and the ghosts in the case that fails."""
    where, model = error.where, error.model
    if where is None or model is None:
        return
    graph = where.circuit.graph

    @functools.cache
    def level(literal: int) -> int:
        kind, *operands = graph.nodes[literal >> 1]
        if literal <= 1 or kind == VARIABLE or kind in where.method.hiding:
            return model(literal)
        plain = graph.remade(literal >> 1, level) if len(operands) > 1 else level(operands[0])
        return int(plain ^ literal & 1)

    print(f"  in clock {where.present}" if where.present < LATE else "  far from the reset")
    for number, clock in sorted(where.clocks.items()):
        values = ((name, enumerate(map(level, word.bits))) for name, word in clock.seen())
        listed = (f"{name}={sum(bit << n for n, bit in bits)}" for name, bits in values)
        print(f"  t-{where.present - number}:", *listed)


if __name__ == "__main__":
    sys.exit(main())
