"""Which of ABC's engines gets how much of the time, and what their answers add up to."""

import time
from collections.abc import Callable, Mapping
from typing import Any

from ...golden.configs.base import CoreConfig
from ...golden.logic import Word, every, joined
from ..gates import Gates
from ..spec.base import OutOfReach, Spec
from ..spec.bus import Pins, Transfers, clock_port, stream_rules
from ..spec.registers import Slave
from ..spec.scoreboard import Sampling
from ..traces import waveform
from ..verdict import FOR_ALL_TIME, Proof, any_pace, bus_rules, covered, progress
from .abc import INDUCTION, SEARCH, Reachability, solve
from .aig import Aig
from .circuit import Circuit

#: What the core is driven with. Most of a search's cost lies in the ways that gaps and stalls mix.
RESETS, ANY_PACE, FULL_RATE = "resets", "any_pace", "full_rate"
#: With more bits of RAM, the bus rules take every word that is read for any word.
SMALL_RAMS = 4096
#: With more, the circuit takes minutes to build, and a search would clear only a few clocks.
LARGEST_RAMS = 1 << 18
RESTART_CLOCKS = 8  # For a core to reset itself and read its settings, between frames.


class Search:
    """Adds what it finds to `proof`. Raises `Refuted` or `ToolTimeout`."""

    def __init__(self, config: CoreConfig, gates: Gates, deadline: float, proof: Proof) -> None:
        self.config, self.gates, self.deadline, self.proof = config, gates, deadline, proof
        self.pins = Pins.of(config, gates.ports)
        self.t = Circuit(gates, self.pins.reset)
        self.slave = Slave(config, gates.ports) if config.registers else None
        self._ram_bits = sum(width * depth for width, depth in gates.sizes.values())
        self._aigs: dict[tuple[str, int], Aig] = {}

    def bus_rules(self, share: float, settings: Mapping[str, Word] | None = None) -> Reachability:
        """With `settings`, also that those wires hold what has been committed to the slave."""
        t, slave = self.t, self.slave
        before = Pins.of(self.config, {name: t.delayed(w) for name, w in self.gates.ports.items()})
        rules = list(stream_rules(self.config, before, self.pins).values())
        if slave:
            same = (word == slave.settings(t)[port] for port, word in (settings or {}).items())
            rules += [slave.rules(t), *map(slave.lawful(t).implies, same)]
        return self._solve(RESETS, ~every(rules), INDUCTION, share)

    def run(
        self,
        make_spec: Callable[[Any, Transfers, bool], Spec[Any]],
        timing: tuple[int, int, int],
        bound: int | None,
    ) -> None:
        """`timing` is the latency, the interval and the clocks to start. It only sets limits."""
        config, proof, t = self.config, self.proof, self.t
        ports = {name: self.gates.ports.get(name) for name in config.settings}
        settings: Any = self.slave.settings(t) if self.slave else ports
        try:
            spec = make_spec(config, Transfers.of(config, self.pins, settings), True)
        except OutOfReach:
            spec = None
        proof.lines.append(bus_rules(config, self.pins.has_ready))
        rules = self._checked(self.bus_rules(0.3 if spec else 1))
        proof.lines.append(f"  {_verdict(rules, enough=False)}")
        if spec is None or self._ram_bits > LARGEST_RAMS:
            proof.lines.append("Values: not proved, since a core of this size is out of reach")
            proof.out_of_reach = True
            return
        latency, interval, starting = timing
        starting += RESTART_CLOCKS * bool(config.settings)
        patience = starting + latency + interval * (spec.padding + 4)
        board = Sampling(spec, spec.transfers, 0, patience, 2 * spec.backlog + latency + 4)
        lawful = self.slave.lawful(t) if self.slave else t.graph.constant(1)
        wrong, late = lawful & ~board.values(t), lawful & ~board.progress(t)
        proof.lines.append(f"Values: {spec.statement}")
        promise = progress(config, self.pins.has_ready, patience)

        cover = self._solve(FULL_RATE, lawful & board.covered(t), SEARCH, share=0.4)
        if cover.status != "rises":  # A core that gives no output is best told by its progress.
            self._refute(FULL_RATE, wrong, f"{SEARCH} -F {2 * patience}", share=0.5)
            proof.out_of_reach = cover.status == "never"
            proof.lines += [
                "  not proved: no trace was found in which a full window is checked",
                promise,
            ]
            self._refute(FULL_RATE, late, f"{SEARCH} -F {2 * patience}", share=1)
            proof.lines.append("  not proved")
            return
        proof.traces["cover"] = self._trace(cover)
        enough = self._values(wrong, cover.clocks, bound)
        proof.lines.append(promise)
        self._progress(late, 2 * cover.clocks + patience, inductive=bound is None)
        proof.lines.append(covered(cover.clocks))
        if not spec.complete:
            proof.limits.append("only short frames or lines were tried")
        if enough and rules.status == "never":
            proof.outcome = "bounded" if proof.limits else "proved"

    def _values(self, wrong: Word, cover: int, bound: int | None) -> bool:
        """Whether it got as deep as the cover trace. Short of that it has seen no full window."""
        search = f"{SEARCH} -F {max(bound, cover) if bound else 2 * cover}"
        steady = self._refute(FULL_RATE, wrong, search, share=0.6 if bound else 0.4)
        anyhow = Reachability("unknown")
        if bound is None and steady.clocks >= cover:
            steady = steady.best(self._refute(FULL_RATE, wrong, INDUCTION, share=0.3))
            if steady.status == "never":
                anyhow = self._refute(ANY_PACE, wrong, INDUCTION, share=0.75)
        if anyhow.status != "never":
            anyhow = anyhow.best(self._refute(ANY_PACE, wrong, search, share=0.7))
        self._report("values", anyhow, steady, cover)
        return anyhow.best(steady).reaches(cover) and anyhow.reaches(bound or 1)

    def _progress(self, late: Word, depth: int, inductive: bool) -> None:
        """Within less than `depth` clocks, a full window's output could not yet be late."""
        search, anyhow = f"{SEARCH} -F {depth}", Reachability("unknown")
        steady = self._refute(FULL_RATE, late, search, share=0.3 if inductive else 1)
        if inductive:
            anyhow = self._refute(ANY_PACE, late, INDUCTION, share=0.7)
            if not anyhow.reaches(depth):
                anyhow = anyhow.best(self._refute(ANY_PACE, late, search, share=1))
        self._report("progress", anyhow, steady, depth)

    def _report(self, what: str, anyhow: Reachability, steady: Reachability, depth: int) -> None:
        lines, pace = self.proof.lines, any_pace(self.config)
        if anyhow.reaches(1) or not steady.reaches(1):
            lines.append(f"  {_verdict(anyhow, anyhow.reaches(depth))}, {pace}")
        if anyhow.best(steady) is not anyhow:
            lines.append(f"  {_verdict(steady, steady.reaches(depth))}, at full rate")
        if anyhow.status != "never":
            self.proof.limits.append(
                f"the search for {what} {pace} ends after {anyhow.clocks} clocks"
            )

    def _aig(self, drive: str, alarm: Word) -> Aig:
        """The alarm is output 0, and the core's ports follow it."""
        if (drive, alarm.literal) not in self._aigs:
            t, (reset, i, o, _) = self.t, self.pins
            resetting = ~t.awake | t.choice("reset") & int(drive == RESETS)
            high = (i.valid, o.ready) if drive == FULL_RATE else ()
            tied = {pin.literal: t.graph.constant(1) for pin in high}
            tied[reset.literal & ~1] = resetting ^ reset.literal & 1
            with_rams = drive != RESETS or self._ram_bits <= SMALL_RAMS
            outputs = joined([t.awake & alarm, *self.gates.ports.values()])
            self._aigs[drive, alarm.literal] = t.aig(outputs, tied, with_rams)
        self._latest = self._aigs[drive, alarm.literal]
        return self._latest

    def _solve(self, drive: str, alarm: Word, engine: str, share: float) -> Reachability:
        """Give the engine a share of the time that is left."""
        aig = self._aig(drive, alarm)
        seconds = round((self.deadline - time.monotonic()) * share)
        if seconds < 1:
            return Reachability("unknown")
        return solve(aig, engine, seconds)

    def _refute(self, drive: str, alarm: Word, engine: str, share: float) -> Reachability:
        return self._checked(self._solve(drive, alarm, engine, share))

    def _checked(self, answer: Reachability) -> Reachability:
        if answer.status == "rises":
            raise self.proof.refute(answer.clocks, self._trace(answer))
        return answer

    def _trace(self, answer: Reachability) -> str:
        """The waveform behind the latest answer."""
        rows = (row >> 1 for row in self._latest.run(answer.witness))
        return waveform(rows, clock_port(self.config), self.gates.ports)


def _verdict(answer: Reachability, enough: bool) -> str:
    if answer.status == "never":
        return FOR_ALL_TIME
    if enough:
        return f"proved to a depth of {answer.clocks} clocks"
    searched = f": no fault in the first {answer.clocks} clocks" if answer.clocks else ""
    return f"not proved in the time limit{searched}"
