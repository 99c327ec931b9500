"""And-inverter graphs with registers, which is what ABC reads.

A literal is twice a node's number, plus one if it is inverted. Node 0 is false.
"""

import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from pathlib import Path

from ...golden.logic import MAJORITY, MUX, VARIABLE, XOR, Graph, Literal


class Aig:
    """The logic behind `outputs`, over any number of clocks. Every register starts at 0.

    `following` gives the next value of a variable that is a register, and None for an input.
    """

    def __init__(
        self,
        graph: Graph,
        outputs: Sequence[Literal],
        following: Callable[[Literal], Literal | None],
    ) -> None:
        self.inputs: list[Literal] = []
        loads: dict[Literal, Literal] = {}
        nodes: dict[int, None] = {}
        roots = list(outputs)
        while roots:
            new = graph.cone(roots, known=nodes)
            nodes |= dict.fromkeys(new)
            roots = []
            for leaf in (2 * node for node in new if graph.nodes[node][0] == VARIABLE):
                if (load := following(leaf)) is None:
                    self.inputs.append(leaf)
                else:
                    roots.append(loads.setdefault(leaf, load))
        # AIGER numbers the inputs first, then the registers, and each gate after its operands.
        self._own = {0: 0} | {leaf >> 1: 2 * n for n, leaf in enumerate([*self.inputs, *loads], 1)}
        self._first_gate, self._gates = 2 * len(self._own), dict[tuple[int, int], int]()
        for node in nodes:
            if node not in self._own:
                kind, *operands = graph.nodes[node]
                self._own[node] = self._gate(kind, *map(self._literal, operands))
        self._loads = list(map(self._literal, loads.values()))
        self._outputs = list(map(self._literal, outputs))

    @property
    def registers(self) -> int:
        return len(self._loads)

    def step(
        self,
        inputs: Iterable[int],
        state: Iterable[int],
        both: Callable[[int, int], int] = operator.and_,
        true: int = 1,
    ) -> tuple[list[int], list[int]]:
        """One clock's outputs and next state, in any values that `^ true` inverts."""
        values = [each for value in (0, *inputs, *state) for each in (value, value ^ true)]
        for left, right in self._gates:
            value = both(values[left], values[right])
            values += value, value ^ true
        return [values[each] for each in self._outputs], [values[each] for each in self._loads]

    def run(self, witness: str) -> Iterator[int]:
        """The outputs, as one number for each clock of these input bits."""
        state = [0] * self.registers
        for start in range(0, len(witness), len(self.inputs)):
            outputs, state = self.step(map(int, witness[start : start + len(self.inputs)]), state)
            yield sum(value << place for place, value in enumerate(outputs))

    def write(self, path: Path) -> None:
        """As binary AIGER."""
        sizes = len(self.inputs), len(self._loads), len(self._outputs), len(self._gates)
        header = f"aig {sum(sizes) - len(self._outputs)} {' '.join(map(str, sizes))}"
        lines = [header, *self._loads, *self._outputs]
        data = bytearray("".join(f"{line}\n" for line in lines).encode())
        for (high, low), gate in self._gates.items():
            for delta in (gate - high, high - low):  # Each in groups of 7 bits, the lowest first.
                while delta > 127:
                    data.append(delta & 127 | 128)
                    delta >>= 7
                data.append(delta)
        path.write_bytes(data)

    def _literal(self, literal: Literal) -> int:
        return self._own[literal >> 1] ^ literal & 1

    def _gate(self, kind: Hashable, a: int, b: int = 0, c: int = 0) -> int:
        if kind == MAJORITY:  # A constant operand comes first.
            return self._either(self._both(b, c), self._both(a, self._either(b, c)) if a else 0)
        if kind in (MUX, XOR):
            high, low = (b, c) if kind == MUX else (b ^ 1, b)
            return self._either(self._both(a, high), self._both(a ^ 1, low))
        return a  # A cut point.

    def _both(self, left: int, right: int) -> int:
        high, low = (left, right) if left > right else (right, left)
        if low == 0 or low ^ high == 1:
            return 0
        if low in (1, high):
            return high
        return self._gates.setdefault((high, low), self._first_gate + 2 * len(self._gates))

    def _either(self, left: int, right: int) -> int:
        return self._both(left ^ 1, right ^ 1) ^ 1
