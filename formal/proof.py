"""Proofs on the emitted Verilog: from the core's invariants if it has any, or else by search."""

import contextlib
import tempfile
import time
from pathlib import Path
from typing import Any

from ..host.process import ToolTimeout
from ..host.yowasp import warmed
from ..sim.dut import Dut
from ..sim.watching import watching
from .claim import Claim
from .deciding import Unproved, has_solver
from .invariants import Invariants, deep_recursion
from .search import Search
from .theorem import Theorem
from .verdict import FOR_ALL_TIME, Proof, Refuted, any_pace, bus_rules, covered, progress

DEFAULT_SECONDS = 120
TRIAL_CLOCKS = 400  # After a lemma has failed, how long to simulate in search of the fault.


def prove(
    dut: Dut, claim: Claim[Any], seconds: float = DEFAULT_SECONDS, bound: int | None = None
) -> Proof:
    """Prove the bus rules, the core's values and its progress, in about `seconds` at most.

    With `bound`, the values are proved for that many clocks, and induction is not tried on them.
    """
    warmed("yosys")
    start = time.monotonic()
    proof = Proof(lines=["From any power-up state, after one clock of reset:"])
    theorem = None if bound else claim.theorem()
    with watching(lambda: int(time.monotonic() - start), int(seconds), "proving", "s"):
        try:
            if theorem and has_solver():
                _prove_theorem(dut, claim, theorem, start + seconds, proof)
            else:
                _search(dut, claim, bound, start + seconds, proof)
        except ToolTimeout:
            proof.lines.append(f"not proved: the time limit of {seconds:g} s ran out")
        except Refuted:
            proof.outcome = "failed"
    if theorem and not has_solver() and proof.outcome != "proved":
        proof.lines.append("This core has invariants for all time, but they need python-sat.")
    return proof


def _search(dut: Dut, claim: Claim[Any], bound: int | None, deadline: float, proof: Proof) -> None:
    with tempfile.TemporaryDirectory(prefix="rankcore-") as scratch:
        Search(dut, Path(scratch), deadline, proof).run(claim, bound)


def _prove_theorem(
    dut: Dut, claim: Claim[Any], theorem: type[Theorem], deadline: float, proof: Proof
) -> None:
    try:
        with deep_recursion():
            invariants = Invariants(dut, theorem, deadline)
            invariants.prove_rules()
            _prove_goals(dut, invariants, invariants.theorem.statement or claim.statement, proof)
    except Unproved as error:
        # Either the circuit or a lemma is wrong. Only a proof for all time now clears the circuit.
        proof.lines[1:] = [f"Invariants: the induction fails at {error}, so a search follows"]
        _search(dut, claim, None, deadline, proof)
        if proof.outcome == "bounded":
            proof.outcome = "not proved"
            proof.lines.append("not proved: the fault may lie deeper than the search went")
        proof.out_of_reach = proof.outcome == "not proved"


def _prove_goals(dut: Dut, invariants: Invariants, statement: str, proof: Proof) -> None:
    bus, theorem, deadline = dut.bus, invariants.theorem, invariants.deadline
    proof.lines += [bus_rules(bus), f"  {FOR_ALL_TIME}", f"Values: {statement}"]
    try:
        invariants.prove_goals()
    except Unproved:
        trial = invariants.trial((time.monotonic() + deadline) / 2)
        with contextlib.suppress(ToolTimeout):
            if trial.refute(TRIAL_CLOCKS):
                proof.lines.append(f"  FALSE: a counterexample takes {trial.clocks} clocks")
                proof.traces["counterexample"] = trial.trace()
                raise Refuted from None
        raise
    trial = invariants.trial(deadline)
    if not trial.cover():
        proof.lines.append("  not proved: no full window's output is ever checked")
        proof.out_of_reach = True
        return
    proof.outcome, proof.traces["cover"] = "proved", trial.trace()
    stalls = "; that a stall only freezes the datapath is proved too" * bus.framed
    proof.lines += [
        f"  {FOR_ALL_TIME}, {any_pace(bus)}",
        progress(bus, theorem.patience + bus.framed),  # A word in the skid register adds one.
        f"  {FOR_ALL_TIME}",
        f"Links: {len(invariants.induction.proved)} lemmas, each proved on this Verilog{stalls}",
        covered(trial.clocks),
    ]
