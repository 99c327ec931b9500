"""The solver's inputs, replayed on the gates to give a waveform of the core's ports."""

import io
import itertools
from collections.abc import Iterable, Iterator, Mapping

from vcd import VCDWriter

HALF_PERIOD_NS = 5


def replay(aiger: str, inputs: str) -> Iterator[int]:
    """The outputs of an ASCII AIGER model, as one number for each clock of the input bits."""
    header, *lines = aiger.splitlines()
    variables, *counts = map(int, header.split()[1:6])
    rows = ([int(word) for word in line.split()] for line in lines)
    pins, latches, outputs, gates = (list(itertools.islice(rows, count)) for count in counts)
    # A literal is twice its variable, plus one if it is inverted.
    level = [0] * (variables + 1)

    def read(literal: int) -> int:
        return level[literal >> 1] ^ (literal & 1)

    for start in range(0, len(inputs), len(pins)):
        for (pin,), bit in zip(pins, inputs[start : start + len(pins)], strict=True):
            level[pin >> 1] = int(bit)
        for gate, left, right in gates:
            level[gate >> 1] = read(left) & read(right)
        yield sum(read(literal) << place for place, (literal,) in enumerate(outputs))
        for latch, value in [(latch, read(source)) for latch, source, *_ in latches]:
            level[latch >> 1] = value


def waveform(rows: Iterable[int], clock: str, widths: Mapping[str, int]) -> str:
    """The VCD text of one number for each clock, whose bits `widths` names from the lowest."""
    text = io.StringIO()
    with VCDWriter(text, timescale="1 ns", date="") as vcd:
        clock_wire = vcd.register_var("proof", clock, "wire", 1)
        wires = [vcd.register_var("proof", name, "wire", width) for name, width in widths.items()]
        for number, outputs in enumerate(rows):
            now = 2 * number * HALF_PERIOD_NS
            vcd.change(clock_wire, now, 0)
            for wire, width in zip(wires, widths.values(), strict=True):
                outputs, value = divmod(outputs, 1 << width)
                vcd.change(wire, now, value)
            vcd.change(clock_wire, now + HALF_PERIOD_NS, 1)
    return text.getvalue()
