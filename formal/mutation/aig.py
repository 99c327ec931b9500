"""And-inverter graphs, as yosys writes them and ABC reads them.

A literal is twice a node's number, plus one if it is inverted. Node 0 is false.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Model:
    """Nodes are numbered in order: the inputs, the registers, and then the gates."""

    #: Each input's port and its bit in that port. A value that nothing defines has no port.
    inputs: list[tuple[str, int]]
    #: Each register's next value, and its value at power-up, if it has one.
    registers: list[tuple[int, int | None]]
    gates: list[tuple[int, int]]
    outputs: list[int]

    @classmethod
    def read(cls, path: Path) -> "Model":
        """The result of `write_aiger -ascii -symbols`."""
        text = path.read_text(encoding="utf-8")
        header, *lines = text.splitlines()
        inputs, registers, outputs, gates = map(int, header.split()[2:6])
        rows = (list(map(int, line.split())) for line in lines[inputs:])
        found = re.findall(r"^i(\d+) (\w+)(?:\[(\d+)\])?$", text, re.MULTILINE)
        names = {int(number): (port, int(bit or 0)) for number, port, bit in found}
        stored = [[*next(rows), 0] for _ in range(registers)]
        given = [next(rows)[0] for _ in range(outputs)]
        return cls(
            [names.get(number, ("", 0)) for number in range(inputs)],
            [(row[1], row[2] if row[2] < 2 else None) for row in stored],
            [(left, right) for _, left, right in (next(rows) for _ in range(gates))],
            given,
        )

    def step(
        self,
        inputs: Sequence[int],
        state: Sequence[int],
        both: Callable[[int, int], int],
        true: int,
    ) -> tuple[list[int], list[int]]:
        """The outputs and the next state, for values that `^ true` inverts.

        With `operator.and_` this simulates, a run in each bit. With `Builder.both` it copies.
        """
        values = [each for value in (0, *inputs, *state) for each in (value, value ^ true)]
        for left, right in self.gates:
            value = both(values[left], values[right])
            values += value, value ^ true
        return [values[each] for each in self.outputs], [values[each] for each, _ in self.registers]


class Builder:
    """A new graph, in which equal gates are one and constants fold. Registers start at 0."""

    def __init__(self, inputs: int, registers: int) -> None:
        literals = range(2, 2 * (inputs + registers) + 2, 2)
        self.inputs, self.registers = literals[:inputs], literals[inputs:]
        self._first_gate = literals.stop
        self._gates: dict[tuple[int, int], int] = {}

    def both(self, left: int, right: int) -> int:
        high, low = (left, right) if left > right else (right, left)
        if low == 0 or low ^ high == 1:
            return 0
        if low in (1, high):
            return high
        return self._gates.setdefault((high, low), self._first_gate + 2 * len(self._gates))

    def either(self, left: int, right: int) -> int:
        return self.both(left ^ 1, right ^ 1) ^ 1

    def mux(self, select: int, high: int, low: int) -> int:
        return self.either(self.both(select, high), self.both(select ^ 1, low))

    def differ(self, left: int, right: int) -> int:
        return self.mux(left, right ^ 1, right)

    def write(self, path: Path, updates: Sequence[int], output: int) -> None:
        """As binary AIGER, with each register's next value and one output."""
        sizes = len(self.inputs), len(self.registers), 1, len(self._gates)
        lines = [f"aig {sum(sizes) - 1} {' '.join(map(str, sizes))}", *updates, output]
        data = bytearray("".join(f"{line}\n" for line in lines).encode())
        for (high, low), gate in self._gates.items():
            for delta in (gate - high, high - low):
                shifts = range(0, max(delta.bit_length(), 1), 7)
                data += bytes(delta >> n & 127 | 128 * (n != shifts[-1]) for n in shifts)
        path.write_bytes(data)
