"""Whether a mutant can ever differ from its design at the ports.

Both start in the same, arbitrary state, with one clock of reset, and then take any input.

Two whole copies side by side are too much for the prover: it would have to find out that each of
their registers agree. So the copies share every register in which simulation shows no difference,
and the prover must also show that both give each shared register the same next value. By induction
over the clocks, that is a proof about the two whole copies. Sharing too much cannot make it pass:
it gives a counterexample, from which the next attempt learns.
"""

import functools
import operator
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...hdl.verilog.design import Design
from ...host.yowasp import run_yosys
from ..search.abc import INDUCTION, solve_in
from .aig import Builder, Model

TO_GATES = (
    "memory_collect; memory_map; opt_expr -keepdc; opt_merge -keepdc; opt_clean; dffunmap; "
    "techmap; opt_expr -keepdc; dffunmap; setundef -undriven -anyseq; aigmap; opt_clean"
)
RUNS, CLOCKS = 128, 250  # Of random input, side by side.

#: For each clock and input, a bit for each run.
Inputs = NDArray[np.bool_]


class Miter:
    """Compares the mutants of one module, whose undriven wire `mutant` chooses a fault."""

    def __init__(self, design: Design, folder: Path) -> None:
        self._folder, self._rng = folder, np.random.default_rng(0)
        (folder / "core.v").write_text(design.verilog + _observer(design), encoding="utf-8")
        run_yosys(
            "read_verilog core.v; hierarchy -top observer; proc -norom; flatten; "
            f"cd observer; rename core.mutant mutant; expose -input w:mutant; cd; {TO_GATES}; "
            "write_aiger -ascii -symbols core.aag",
            folder,
        )
        self._model = Model.read(folder / "core.aag")

    def differing(self, numbers: Sequence[int], seconds: int) -> dict[int, bool | None]:
        """For each mutant, whether it can differ. None if `seconds` do not tell."""
        spreads = self._simulate(numbers, self._random_inputs(CLOCKS)) if numbers else []
        return {
            number: spread is None or self._decide(number, spread, seconds)
            for number, spread in zip(numbers, spreads, strict=True)
        }

    def _decide(self, number: int, spread: set[int], seconds: int) -> bool | None:
        deadline = time.monotonic() + seconds
        while (left := round(deadline - time.monotonic())) > 0:
            self._write(number, sorted(spread))
            answer = solve_in(self._folder, INDUCTION, left)
            if answer.status != "rises":
                return False if answer.status == "never" else None
            (more,) = self._simulate([number], *self._continued(answer.witness))
            if more is None:
                return True
            spread = spread | more
        return None

    def _write(self, number: int, spread: list[int]) -> None:
        """The miter in which only the registers of `spread` are there twice."""
        model = self._model
        inputs, count = len(model.inputs), len(model.registers)
        graph = Builder(inputs + count, count + len(spread) + 1)
        *stored, awake = graph.registers
        places = list(range(count)), list(range(count))
        for place, register in enumerate(spread, count):
            places[1][register] = place
        first = [
            free if init is None else init
            for free, (_, init) in zip(graph.inputs[inputs:], model.registers, strict=True)
        ]
        (outputs, updates), (other_outputs, other_updates) = (
            model.step(
                [
                    mutant >> bit & 1 if port == "mutant" else free
                    for free, (port, bit) in zip(graph.inputs, model.inputs, strict=False)
                ],
                [graph.mux(awake, stored[n], value) for n, value in zip(at, first, strict=True)],
                graph.both,
                1,
            )
            for mutant, at in zip((0, number), places, strict=True)
        )
        pairs = list(zip(outputs, other_outputs, strict=True))
        pairs += [(updates[n], other_updates[n]) for n in range(count) if places[1][n] == n]
        fault = functools.reduce(graph.either, (graph.differ(*pair) for pair in pairs))
        updates += [other_updates[n] for n in spread]
        graph.write(self._folder / "model.aig", [*updates, 1], fault)

    def _simulate(
        self, numbers: Sequence[int], inputs: Inputs, first: Inputs | None = None
    ) -> list[set[int] | None]:
        """For each mutant, the registers that came to differ; or None if an output did."""
        model, copies = self._model, (0, *numbers)
        runs = (1 << RUNS) - 1
        # A value has `RUNS` bits for the design, and above them as many for each mutant.
        repeat = sum(1 << RUNS * place for place in range(len(copies)))
        chosen = {
            index: sum(runs << RUNS * place for place, n in enumerate(copies) if n >> bit & 1)
            for index, (port, bit) in enumerate(model.inputs)
            if port == "mutant"
        }

        def words(bits: Inputs) -> Iterator[int]:
            return (int.from_bytes(row, "little") * repeat for row in np.packbits(bits, axis=-1))

        if first is None:
            first = self._rng.random((len(model.registers), RUNS)) < 0.5
        state = [
            word if init is None else init * runs * repeat
            for word, (_, init) in zip(words(first), model.registers, strict=True)
        ]
        spread, shown = [0] * len(state), 0
        for clock in inputs:
            given = [chosen.get(index, word) for index, word in enumerate(words(clock))]
            outputs, state = model.step(given, state, operator.and_, runs * repeat)
            for word in outputs:
                shown |= word ^ (word & runs) * repeat
            spread = [s | w ^ (w & runs) * repeat for s, w in zip(spread, state, strict=True)]
        return [
            None if shown & mask else {n for n, word in enumerate(spread) if word & mask}
            for mask in (runs << RUNS * place for place in range(1, len(copies)))
        ]

    def _random_inputs(self, clocks: int) -> Inputs:
        """In each run a port has its own share of ones, and perhaps only its low bits are used."""
        inputs, rng = self._model.inputs, self._rng
        odds = np.zeros((len(inputs), RUNS))
        for port in dict.fromkeys(port for port, _ in inputs):
            shares = [0, 0, 0.01, 0.05] if port == "reset" else [0.02, 0.1, 0.5, 0.5, 0.9]
            if port.endswith(("valid", "ready")):
                shares = [0.2, 0.5, 0.9, 1]
            share, bits = rng.choice(shares, RUNS), rng.choice([2, 3, np.inf, np.inf], RUNS)
            for index, (name, bit) in enumerate(inputs):
                if name == port:
                    odds[index] = share * (bit < bits)
        return rng.random((clocks, *odds.shape)) < odds

    def _continued(self, witness: str) -> tuple[Inputs, Inputs]:
        """A counterexample's inputs, followed by random ones; and its state at power-up."""
        inputs, count = len(self._model.inputs), len(self._model.registers)
        bits = np.array([bit == "1" for bit in witness]).reshape(-1, inputs + count, 1)
        bits = bits.repeat(RUNS, axis=2)
        return np.concatenate([bits[:, :inputs], self._random_inputs(CLOCKS // 4)]), bits[
            0, inputs:
        ]


def _observer(design: Design) -> str:
    """The core as a user sees it: reset first, and data that means something only while valid."""
    clock, reset, *others = design.ports
    polarity = "!" * design.config.framed
    lines = ["reg awake = 1'b0;", "always @(posedge clk) awake <= 1'b1;"]
    ports = ["input wire clk, reset"]
    for name in others:
        direction, width = design.ports[name]
        if direction == "input":
            ports.append(f"input wire [{width - 1}:0] {name}")
            continue
        valid = name.removesuffix("data").removesuffix("last").removesuffix("user")
        valid = valid.removesuffix("resp") + "valid"
        ports.append(f"output wire [{width - 1}:0] seen_{name}")
        lines.append(f"wire [{width - 1}:0] {name};")
        lines.append(
            f"assign seen_{name} = awake && {valid if valid in others else 1} ? {name} : 0;"
        )
    wires = [f".{clock}(clk)", f".{reset}({polarity}(reset || !awake))"]
    wires += [f".{name}({name})" for name in others]
    lines.insert(0, f"module observer ({', '.join(ports)});")
    return "\n".join([*lines, f"{design.top} core ({', '.join(wires)});", "endmodule", ""])
