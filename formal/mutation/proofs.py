"""What each prover makes of mutants that are known to be wrong."""

import copy
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ...golden.configs.settings import Relative, Setting
from ...host.process import ToolTimeout
from ...sim.dut import Dut
from ...tb.plans import regression_rounds
from ...tb.stimulus import Frame
from ...tb.video import AfterBroken
from ..gates import Gates, Unreadable
from ..kernel.deciding import Unproved
from ..kernel.theorem import Theorem, deep_recursion
from ..proof import Claim, prove
from ..spec.bus import clock_port
from ..verdict import Outcome
from .miter import Miter
from .mutants import Mutants
from .regression import holding, survivors


def wrong_mutants(dut: Dut, mutants: Mutants, seed: int) -> list[int]:
    """Those that give a wrong word, break a bus rule or hang, under input that proofs call legal.

    A mutant that is only slower is not wrong here: a proof bounds the wait, but not to the clock.
    """
    settings = dut.design.config.run_time_settings

    def legal_frames(rng: np.random.Generator) -> Iterator[Frame]:
        whole = (frame for frame in dut.stimulus.frames(rng) if not isinstance(frame, AfterBroken))
        return (frame for frame in whole if _in_range(settings, frame.settings))

    stimulus: Any = copy.copy(dut.stimulus)
    stimulus.frames = legal_frames
    passing = survivors(dut, mutants, regression_rounds(dut.bus, stimulus, seed), timing=False)
    wrong = set(mutants.numbers).difference(passing).union(mutants.certain)
    # The miter draws any input, so it counts only where every input is legal.
    if passing and not settings and dut.bus.start_bit is None:
        wrong.update(Miter(holding(dut, mutants.verilog)).with_other_values(passing))
    return sorted(wrong)


def _in_range(settings: Sequence[Setting], ports: Mapping[str, int]) -> bool:
    values = {each.name: ports.get(each.port, each.nominal) for each in settings}
    for each in settings:
        value, high = values[each.name], each.high
        if isinstance(high, Relative):
            high = values[high.setting] * high.times + high.plus
        if value < each.low or (high is not None and value > high):
            return False
    return True


def by_lemmas(dut: Dut, claim: Claim, seconds: float) -> Outcome:
    """As `prove`, but where a lemma fails, no time goes into the search that would follow."""
    config, deadline = dut.design.config, time.monotonic() + seconds
    derivation = claim.derivation(core := dut.hardware(config))
    assert derivation is not None
    try:
        with deep_recursion():
            gates = Gates(dut.verilog, dut.bus.top, clock_port(config), seconds)
            theorem = Theorem(gates, core, claim.spec, derivation, deadline)
            theorem.prove_rules()
            theorem.prove_scoreboard()
    except (Unproved, Unreadable):
        return "failed"
    except ToolTimeout:
        return "not proved"
    return prove(dut, claim, seconds).outcome


def by_search(dut: Dut, claim: Claim, seconds: float) -> Outcome:
    return prove(dut, Claim(claim.spec), seconds).outcome


PROVERS: dict[str, Callable[[Dut, Claim, float], Outcome]] = {
    "lemmas": by_lemmas,
    "search": by_search,
}


def provers_of(dut: Dut, claim: Claim) -> list[str]:
    return list(PROVERS) if claim.derivation(dut.hardware(dut.design.config)) else ["search"]


def verdict(dut: Dut, claim: Claim, verilog: str, prover: str, seconds: float) -> Outcome:
    return PROVERS[prover](holding(dut, verilog), claim, seconds)
