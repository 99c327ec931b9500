"""A proof on the Verilog: from the core's lemmas if it has any, or else by search."""

import contextlib
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from ..host.process import ToolTimeout
from ..host.yowasp import warmed
from ..sim.dut import Dut
from ..sim.watching import watching
from .gates import Gates, Unreadable
from .kernel.deciding import Unproved, has_solver
from .kernel.theorem import Derivation, Theorem, deep_recursion
from .kernel.trial import Trial
from .search.strategy import Search
from .spec.base import OutOfReach, Spec
from .spec.bus import Transfers, clock_port
from .verdict import FOR_ALL_TIME, Proof, Refuted, any_pace, bus_rules, covered, progress

DEFAULT_SECONDS = 120
TRIAL_CLOCKS = 400  # After a lemma has failed, how long to simulate in search of the fault.


class Claim(NamedTuple):
    """What is to be proved of one kind of core."""

    spec: Callable[[Any, Transfers, bool], Spec[Any]]
    #: For a `Core` whose stages all have invariants, how they add up to the specification.
    derivation: Callable[[Any], type[Derivation] | None] = lambda core: None


def prove(
    dut: Dut, claim: Claim, seconds: float = DEFAULT_SECONDS, bound: int | None = None
) -> Proof:
    """Prove the bus rules, the core's values and its progress, in about `seconds` at most.

    With `bound`, the values are proved for that many clocks, and induction is not tried on them.
    """
    warmed("yosys")
    start, config = time.monotonic(), dut.design.config
    proof = Proof(lines=["From any power-up state, after one clock of reset:"])
    with watching(lambda: int(time.monotonic() - start), int(seconds), "proving", "s"):
        try:
            with deep_recursion():
                gates = Gates(dut.verilog, dut.bus.top, clock_port(config), max(seconds, 1))
                _check_ports(dut, gates)
                _Attempt(dut, claim, gates, start + seconds, proof).run(bound)
        except ToolTimeout:
            proof.outcome = "not proved"
            proof.lines.append(f"not proved: the time limit of {seconds:g} s ran out")
        except Unreadable as error:
            proof.outcome, proof.lines = "failed", [f"FALSE: {error}"]
        except Refuted:
            proof.outcome = "failed"
    return proof


def _check_ports(dut: Dut, gates: Gates) -> None:
    """A specification reads the ports that it finds, so none may be missing or narrow."""
    wanted = {name: (port.direction, port.width) for name, port in dut.design.ports.items()}
    for name in sorted(wanted.keys() | gates.shapes.keys()):
        if gates.shapes.get(name) != wanted.get(name):
            raise Unreadable(f"the port {name} is not as the options give it")


class _Attempt:
    def __init__(self, dut: Dut, claim: Claim, gates: Gates, deadline: float, proof: Proof) -> None:
        self._dut, self._claim, self._gates = dut, claim, gates
        self._config, self._deadline, self._proof = dut.design.config, deadline, proof

    def run(self, bound: int | None) -> None:
        proof, core = self._proof, self._dut.hardware(self._config)
        derivation = None if bound else self._claim.derivation(core)
        if not derivation or not has_solver():
            self._search(bound)
            if derivation and proof.outcome != "proved":
                proof.lines.append(
                    "This core has invariants for all time, but they need python-sat and OxiDD."
                )
            return
        theorem = None
        try:
            theorem = Theorem(self._gates, core, self._claim.spec, derivation, self._deadline)
            self._induce(theorem)
        except OutOfReach:
            self._search(None)
        except Unproved as error:
            # With all its registers there, either the circuit or a lemma is wrong.
            suspect = theorem is not None and theorem.datapath.signals.are_whole
            cause = (
                f"the induction fails at {error}" if suspect else "the file lacks their registers"
            )
            proof.lines[1:] = [f"Invariants: {cause}, so a search follows"]
            self._search(None)
            if suspect and proof.outcome == "bounded":
                proof.outcome = "not proved"
                proof.lines.append("not proved: the fault may lie deeper than the search went")
            proof.out_of_reach |= suspect and proof.outcome == "not proved"

    def _search(self, bound: int | None) -> None:
        bus, search = self._dut.bus, Search(self._config, self._gates, self._deadline, self._proof)
        search.run(self._claim.spec, (bus.latency, bus.interval, bus.startup), bound)

    def _induce(self, theorem: Theorem) -> None:
        config, proof, has_ready = self._config, self._proof, self._dut.bus.has_ready
        theorem.prove_rules()
        if config.registers:  # The slave does not freeze in a stall, so the lemmas leave it out.
            search = Search(config, self._gates, self._deadline, proof)
            if search.bus_rules(0.5, theorem.datapath.settings).status != "never":
                raise Unproved("the register slave")
        proof.lines += [bus_rules(config, has_ready), f"  {FOR_ALL_TIME}"]
        proof.lines.append(f"Values: {theorem.spec.statement}")
        try:
            theorem.prove_scoreboard()
        except Unproved:
            trial = Trial(self._dut, theorem, (time.monotonic() + self._deadline) / 2)
            with contextlib.suppress(ToolTimeout):
                if trial.refute(TRIAL_CLOCKS):
                    raise proof.refute(trial.clocks, trial.trace()) from None
            raise
        trial = Trial(self._dut, theorem, self._deadline)
        if not trial.cover():
            proof.lines.append("  not proved: no full window's output is ever checked")
            proof.out_of_reach = True
            return
        if not theorem.spec.complete:
            proof.limits.append("only short frames or lines were tried")
        proof.outcome = "bounded" if proof.limits else "proved"
        proof.traces["cover"], board = trial.trace(), theorem.scoreboard
        stalls = "; that a stall only freezes the datapath is proved too" * config.framed
        proof.lines += [
            f"  {FOR_ALL_TIME}, {any_pace(config)}",
            # The clock after a reset, or after a stall, does not run and adds one.
            progress(config, has_ready, board.patience + board.lag + config.framed),
            f"  {FOR_ALL_TIME}",
            f"Links: {len(theorem.induction.proved)} lemmas, each proved on this Verilog{stalls}",
            covered(trial.clocks),
        ]
