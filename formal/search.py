"""Proofs without invariants: ABC searches the monitor for a fault, or for an invariant."""

import time
from pathlib import Path
from typing import Any, Literal

from ..host.yowasp import run_yosys
from ..sim.dut import Dut
from .abc import INDUCTION, SEARCH, TO_GATES, Reachability, solve
from .claim import Claim, OutOfReach
from .monitor import OUTPUTS, monitor_rtlil, output_widths, patience
from .verdict import FOR_ALL_TIME, Proof, Refuted, any_pace, bus_rules, covered, progress
from .witness import replay, waveform

#: The two models. Most of a proof's cost lies in the ways that gaps and stalls can interleave.
ANY_PACE, FULL_RATE = "any_pace", "full_rate"


class Search:
    """Adds what it finds to `proof`. Raises `Refuted` or `ToolTimeout`."""

    def __init__(self, dut: Dut, folder: Path, deadline: float, proof: Proof) -> None:
        self.verilog, self.bus, self.folder = dut.verilog, dut.bus, folder
        self.deadline, self.proof = deadline, proof

    def run(self, claim: Claim[Any], bound: int | None) -> None:
        say = self.proof.lines.append
        try:
            monitor, stated = monitor_rtlil(self.bus, claim), True
        except OutOfReach:
            monitor, stated = monitor_rtlil(self.bus, None), False
            self.proof.out_of_reach = True
        self._build(monitor)

        say(bus_rules(self.bus))
        rules = self._refute(ANY_PACE, "bus_fault", INDUCTION, share=0.3 if stated else 1)
        say(f"  {_verdict(rules, enough=False)}")
        say(f"Values: {claim.statement}")
        if not stated:
            say("  not proved: a window of this size is out of reach")
            return
        outcome = self._values(bound, patience(self.bus, claim))
        if rules.status == "never":
            self.proof.outcome = outcome

    def _values(self, bound: int | None, wait: int) -> Literal["proved", "bounded", "not proved"]:
        say = self.proof.lines.append
        cover = self._solve(FULL_RATE, "covered", SEARCH, share=0.4)
        if cover.status == "never":
            say("  not proved: no full window's output is ever checked")
            self.proof.out_of_reach = True
            return "not proved"
        if cover.status == "unknown":
            self._refute(FULL_RATE, "value_fault", SEARCH, share=1)
            say("  not proved: the time limit came before a cover trace")
            return "not proved"
        self.proof.traces["cover"] = self._trace(FULL_RATE, cover)

        # A depth short of the cover trace would pass without seeing a full window's output.
        deep = max(bound, cover.clocks) if bound else 2 * cover.clocks
        steady = self._refute(
            FULL_RATE, "value_fault", f"{SEARCH} -F {deep}", share=0.6 if bound else 0.4
        )
        anyhow = Reachability("unknown")
        if bound is None and steady.clocks >= cover.clocks:
            steady = steady.best(self._refute(FULL_RATE, "value_fault", INDUCTION, share=0.3))
            if steady.status == "never":
                anyhow = self._refute(ANY_PACE, "value_fault", INDUCTION, share=0.75)
        if anyhow.status != "never":
            anyhow = anyhow.best(
                self._refute(ANY_PACE, "value_fault", f"{SEARCH} -F {deep}", share=0.7)
            )
        say(f"  {_verdict(anyhow, anyhow.reaches(cover.clocks))}, {any_pace(self.bus)}")
        if anyhow.best(steady) is not anyhow:
            say(f"  {_verdict(steady, steady.reaches(cover.clocks))}, at full rate")

        say(progress(self.bus, wait))
        timely = self._progress(cover.clocks + wait, inductive=bound is None)
        say(covered(cover.clocks))
        if anyhow.status == timely.status == "never":
            return "proved"
        enough = anyhow.best(steady).reaches(cover.clocks) and anyhow.reaches(bound or 1)
        return "bounded" if enough else "not proved"

    def _progress(self, depth: int, inductive: bool) -> Reachability:
        """Within less than `depth` clocks, a full window's output could not yet be late."""
        search = f"{SEARCH} -F {depth}"
        steady, anyhow = self._refute(FULL_RATE, "late", search, 0.5), Reachability("unknown")
        if inductive:
            anyhow = self._refute(ANY_PACE, "late", INDUCTION, 0.6)
            if not anyhow.reaches(depth):
                anyhow = self._refute(ANY_PACE, "late", search, 1)
        if anyhow.reaches(depth):
            line = f"{_verdict(anyhow, enough=True)}, {any_pace(self.bus)}"
        else:
            line = f"{_verdict(steady, steady.reaches(depth))}, at full rate"
        self.proof.lines.append(f"  {line}")
        return anyhow

    def _build(self, monitor: str) -> None:
        verilog = self.verilog + self.bus.socket()
        (self.folder / "core.v").write_text(verilog, encoding="utf-8")
        (self.folder / "monitor.il").write_text(monitor, encoding="utf-8")
        script = (
            "read_verilog core.v; read_rtlil monitor.il; hierarchy -top proof; "
            f"proc -norom; flatten; {TO_GATES}; delete -input w:any_pace; design -save gates"
        )
        for model, level in ((ANY_PACE, 1), (FULL_RATE, 0)):
            script += (
                f"\ndesign -load gates; connect -nounset -set any_pace 1'b{level}; "
                f"write_aiger -zinit {model}.aig; write_aiger -zinit -ascii {model}.aag"
            )
        run_yosys(script, self.folder, timeout=max(self.deadline - time.monotonic(), 1))

    def _solve(self, model: str, output: str, engine: str, share: float) -> Reachability:
        """Give the engine a share of the time that is left."""
        seconds = round((self.deadline - time.monotonic()) * share)
        if seconds < 1:
            return Reachability("unknown")
        reading = f"read_aiger {model}.aig; &get; &cone -a -O {OUTPUTS.index(output)}; &put"
        return solve(self.folder, reading, engine, seconds)

    def _refute(self, model: str, output: str, engine: str, share: float) -> Reachability:
        answer = self._solve(model, output, engine, share)
        if answer.status == "rises":
            self.proof.lines.append(f"  FALSE: a counterexample takes {answer.clocks} clocks")
            self.proof.traces["counterexample"] = self._trace(model, answer)
            raise Refuted
        return answer

    def _trace(self, model: str, answer: Reachability) -> str:
        aiger = (self.folder / f"{model}.aag").read_text()
        return waveform(
            replay(aiger, answer.witness), self.bus.control["clk"], output_widths(self.bus)
        )


def _verdict(answer: Reachability, enough: bool) -> str:
    if answer.status == "never":
        return FOR_ALL_TIME
    if enough:
        return f"proved to a depth of {answer.clocks} clocks"
    searched = f": no fault in the first {answer.clocks} clocks" if answer.clocks else ""
    return f"not proved in the time limit{searched}"
