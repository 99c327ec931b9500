"""Whether a mutant can ever differ from its design at the ports.

Both start in the same, arbitrary state, with one clock of reset, and then take any input.

Two whole copies side by side are too much for the prover: it would have to find out that each of
their registers agree. So the copies share every register in which simulation shows no difference,
and the prover must also show that both give each shared register the same next value. By induction
over the clocks, that is a proof about the two whole copies. Sharing too much cannot make it pass:
it gives a counterexample, from which the next attempt learns.
"""

import operator
import re
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...golden.logic import Graph, Word, joined
from ...sim.dut import Dut
from ..gates import Gates
from ..kernel.theorem import deep_recursion
from ..search.abc import INDUCTION, solve
from ..search.aig import Aig
from ..search.circuit import Circuit
from ..spec.bus import Pins, clock_port

RUNS, CLOCKS = 128, 250  # Of random input, side by side.
READING_SECONDS = 600

#: For each clock and input, a bit for each run.
Inputs = NDArray[np.bool_]


class Difference(NamedTuple):
    """What a simulation showed of one mutant."""

    in_ports: bool
    in_values: bool  # A valid word differed while every valid and ready had still agreed.
    registers: set[int]


class Miter:
    """Compares the mutants of one module, whose undriven wire `mutant` chooses a fault."""

    def __init__(self, dut: Dut) -> None:
        config, self._rng = dut.design.config, np.random.default_rng(0)
        with deep_recursion():
            gates = Gates(dut.verilog, dut.bus.top, clock_port(config), READING_SECONDS)
            reset = Pins.of(config, gates.ports).reset
            t, ports = Circuit(gates, reset), gates.ports
            outputs = [name for name, (way, _) in gates.shapes.items() if way == "output"]
            valids = {n: re.sub("(data|last|user|resp)$", "valid", n) for n in outputs}
            handshakes = joined(ports[name] for name in outputs if valids[name] == name)
            words = joined(ports[v].choose(ports[n], 0) for n, v in valids.items() if v != n)
            # A word that is offered in a clock of reset is not transferred.
            seen = t.awake.choose(joined([handshakes, reset.choose(0, words)]), 0)
            resets = t.choice("reset")
            self._aig = t.aig(seen, {reset.literal & ~1: (~t.awake | resets) ^ reset.literal & 1})
        self._handshakes = len(handshakes)
        named = {**ports, "reset": resets, "mutant": gates["mutant"]}
        places = {bit: (name, n) for name, word in named.items() for n, bit in enumerate(word.bits)}
        #: Each input's port and its bit in that port. Undefined and power-up values have no port.
        self._inputs = [places.get(bit, ("", 0)) for bit in self._aig.inputs]

    def differing(self, numbers: Sequence[int], seconds: int) -> dict[int, bool | None]:
        """For each mutant, whether it can differ. None if `seconds` do not tell."""
        found = self._simulate(numbers, self._random_inputs(CLOCKS))
        return {
            number: each.in_ports or self._decide(number, each.registers, seconds)
            for number, each in zip(numbers, found, strict=True)
        }

    def with_other_values(self, numbers: Sequence[int]) -> list[int]:
        """The mutants that random input shows to give another word, whatever their timing."""
        found = self._simulate(numbers, self._random_inputs(CLOCKS))
        return [number for number, each in zip(numbers, found, strict=True) if each.in_values]

    def _decide(self, number: int, spread: set[int], seconds: int) -> bool | None:
        deadline = time.monotonic() + seconds
        while (left := round(deadline - time.monotonic())) > 0:
            with deep_recursion():
                miter, places = self._miter(number, spread)
            answer = solve(miter, INDUCTION, left)
            if answer.status != "rises":
                return False if answer.status == "never" else None
            # The counterexample, and then random input, in which the difference may spread.
            bits = np.array([bit == "1" for bit in answer.witness]).reshape(-1, len(places), 1)
            inputs = self._random_inputs(len(bits) + CLOCKS // 4)
            inputs[: len(bits), places] = bits
            (more,) = self._simulate([number], inputs)
            if more.in_ports:
                return True
            spread = spread | more.registers
        return None

    def _miter(self, number: int, spread: set[int]) -> tuple[Aig, list[int]]:
        """Only the registers of `spread` are there twice. Also which of our inputs it has."""
        graph, registers = Graph(), range(self._aig.registers)
        free = graph.word("input", len(self._inputs)).bits
        states = [
            [graph.variable((n, n in spread and m)) for n in registers] for m in (False, True)
        ]
        (outputs, loads), (other_outputs, other_loads) = (
            self._aig.step(
                [
                    mutant >> bit & 1 if port == "mutant" else each
                    for each, (port, bit) in zip(free, self._inputs, strict=True)
                ],
                state,
                lambda left, right: graph.majority(left, right, 0),
            )
            for mutant, state in zip((0, number), states, strict=True)
        )
        shared = [n for n in registers if n not in spread]
        design = Word(graph, [*outputs, *(loads[n] for n in shared)])
        differs = design != Word(graph, [*other_outputs, *(other_loads[n] for n in shared)])
        following = dict(zip([*states[1], *states[0]], [*other_loads, *loads], strict=True))
        miter = Aig(graph, differs.bits, following.get)
        return miter, [free.index(bit) for bit in miter.inputs]

    def _simulate(self, numbers: Sequence[int], inputs: Inputs) -> list[Difference]:
        copies, runs = (0, *numbers), (1 << RUNS) - 1
        # A value has `RUNS` bits for the design, and above them as many for each mutant.
        repeat = sum(1 << RUNS * place for place in range(len(copies)))
        chosen = {
            index: sum(runs << RUNS * place for place, n in enumerate(copies) if n >> bit & 1)
            for index, (port, bit) in enumerate(self._inputs)
            if port == "mutant"
        }

        def unlike(word: int) -> int:
            return word ^ (word & runs) * repeat

        state, spread = [0] * self._aig.registers, [0] * self._aig.registers
        in_handshakes = in_values = 0
        for clock in inputs:
            words = (int.from_bytes(row, "little") * repeat for row in np.packbits(clock, axis=-1))
            given = [chosen.get(index, word) for index, word in enumerate(words)]
            outputs, state = self._aig.step(given, state, operator.and_, runs * repeat)
            for word in outputs[: self._handshakes]:
                in_handshakes |= unlike(word)
            for word in outputs[self._handshakes :]:
                in_values |= unlike(word) & ~in_handshakes
            spread = [before | unlike(word) for before, word in zip(spread, state, strict=True)]
        return [
            Difference(
                bool((in_handshakes | in_values) & mask),
                bool(in_values & mask),
                {n for n, word in enumerate(spread) if word & mask},
            )
            for mask in (runs << RUNS * place for place in range(1, len(copies)))
        ]

    def _random_inputs(self, clocks: int) -> Inputs:
        """In each run a port has its own share of ones, and perhaps only its low bits are used."""
        odds, rng = np.full((len(self._inputs), RUNS), 0.5), self._rng
        for port in dict.fromkeys(port for port, _ in self._inputs if port):
            shares = [0, 0, 0.01, 0.05] if port == "reset" else [0.02, 0.1, 0.5, 0.5, 0.9]
            if port.endswith(("valid", "ready")):
                shares = [0.2, 0.5, 0.9, 1]
            share, bits = rng.choice(shares, RUNS), rng.choice([2, 3, np.inf, np.inf], RUNS)
            for index, (name, bit) in enumerate(self._inputs):
                if name == port:
                    odds[index] = share * (bit < bits)
        return rng.random((clocks, *odds.shape)) < odds
