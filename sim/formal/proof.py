"""Proofs on the emitted Verilog, and what exactly they showed."""

import math
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from ...hdl.verilog.design import Design
from ...host.process import ToolTimeout
from ...host.yowasp import run_yosys, warmed
from ...tb.bus import Bus
from ..cores import CORES
from ..replay import bus_of
from .abc import TO_GATES, Answer, solve
from .claim import Claim, OutOfReach
from .monitor import OUTPUTS, monitor_rtlil

DEFAULT_SECONDS = 120
#: A bounded proof counts only if it reaches this many clocks past the cover trace.
MARGIN_CLOCKS = 4

_BUS_RULES = {
    True: "valid and ready are low in reset, a stalled output holds still, and its padding is right",
    False: "valid is low after a reset",
}


@dataclass
class Proof:
    """The outcome: `proved` for all time, `bounded`, `not proved` or `failed`."""

    outcome: str = "not proved"
    lines: list[str] = field(default_factory=list)
    traces: dict[str, str] = field(default_factory=dict)  # VCD texts: `cover`, `counterexample`.


def prove(design: Design, seconds: float = DEFAULT_SECONDS) -> Proof:
    """Prove the bus rules and the core's values, in about `seconds` at most."""
    warmed("yosys")
    kind = CORES[design.config.core]
    claim = resolve_name(f"rankcore.sim.formal.{kind.module}:claim_for")(design.config)
    with tempfile.TemporaryDirectory(prefix="rankcore-") as scratch:
        prover = _Prover(design, Path(scratch), seconds)
        try:
            prover.run(claim)
        except ToolTimeout:
            prover.proof.lines.append(f"not proved: the time limit of {seconds:g} s ran out")
    return prover.proof


class _Prover:
    def __init__(self, design: Design, folder: Path, seconds: float) -> None:
        self.design, self.folder, self.proof = design, folder, Proof()
        self.deadline = time.monotonic() + seconds

    def run(self, claim: Claim[Any]) -> None:
        bus, proof = bus_of(self.design), self.proof
        try:
            monitor, stated = monitor_rtlil(bus, claim), True
        except OutOfReach:
            monitor, stated = monitor_rtlil(bus, None), False
        self._build(bus, monitor)

        rules = self._induct("bus_fault", share=0.3 if stated else 1)
        self._report(rules, _BUS_RULES[bus.framed], needed=math.inf)
        if rules.status == "rises":
            return
        if not stated:
            proof.lines.append(f"not proved, as the window is out of reach: {claim.statement}")
            return

        cover = self._search("covered", share=0.4)
        if cover.status == "rises":
            proof.traces["cover"] = self._trace()
        values = self._induct("value_fault", share=0.6)
        if values.status == "unknown":
            searched = self._search("value_fault", share=1)
            values = searched if searched.status != "unknown" else max(values, searched)
        needed = cover.clocks + MARGIN_CLOCKS if cover.status == "rises" else math.inf
        self._report(values, claim.statement, needed)
        if values.status == "rises":
            return
        if cover.status != "rises":
            proof.lines.append("not proved: no cover trace shows an output being checked")
            return
        proof.lines.append(f"cover: a full window's output is checked after {cover.clocks} clocks")
        if rules.status == "never" and (values.status == "never" or values.clocks >= needed):
            proof.outcome = "proved" if values.status == "never" else "bounded"

    def _report(self, answer: Answer, statement: str, needed: float) -> None:
        if answer.status == "never":
            verdict = "proved for all time, by induction"
        elif answer.status == "rises":
            verdict = f"FALSE after {answer.clocks} clocks"
            self.proof.outcome = "failed"
            self.proof.traces["counterexample"] = self._trace()
        elif answer.clocks >= needed:
            verdict = (
                f"proved to a depth of {answer.clocks} clocks only, as induction ran out of time"
            )
        else:
            verdict = f"not proved in the time limit (no fault in the first {answer.clocks} clocks)"
        self.proof.lines.append(f"{verdict}: {statement}")

    def _left(self, share: float = 1) -> int:
        return max(round((self.deadline - time.monotonic()) * share), 1)

    def _build(self, bus: Bus, monitor: str) -> None:
        (self.folder / "core.v").write_text(self.design.verilog + bus.socket(), encoding="utf-8")
        (self.folder / "monitor.il").write_text(monitor, encoding="utf-8")
        script = (
            "read_verilog -nomem2reg core.v; read_rtlil monitor.il; hierarchy -top proof; "
            f"proc -norom; flatten; {TO_GATES}; write_rtlil model.il; "
            "write_aiger -zinit -no-startoffset -map model.aim model.aig"
        )
        run_yosys(script, self.folder, timeout=self._left() + 2)

    def _induct(self, output: str, share: float) -> Answer:
        return self._solve(output, "scorr; dc2; pdr -T {}", share)

    def _search(self, output: str, share: float) -> Answer:
        return self._solve(output, "scorr; dc2; bmc3 -T {}", share)

    def _solve(self, output: str, engine: str, share: float) -> Answer:
        seconds = self._left(share)
        commands = f"cone -s -a -O {OUTPUTS.index(output)}; strash; {engine.format(seconds)}"
        return solve(self.folder, "model.aig", commands, seconds)

    def _trace(self) -> str:
        """The last witness as a waveform."""
        script = "read_rtlil model.il; sim -clock clk -r witness.aiw -map model.aim -vcd trace.vcd"
        run_yosys(script, self.folder)
        return (self.folder / "trace.vcd").read_text(encoding="utf-8")
