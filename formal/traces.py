"""A cover trace or a counterexample, as a waveform of the core's ports."""

import io
from collections.abc import Iterable, Mapping

from vcd import VCDWriter

from ..golden.logic import Word

HALF_PERIOD_NS = 5


def waveform(rows: Iterable[int], clock: str, words: Mapping[str, Word]) -> str:
    """The VCD text of one number for each clock, which holds `words` from its lowest bit."""
    text = io.StringIO()
    with VCDWriter(text, timescale="1 ns", date="") as vcd:
        clock_wire = vcd.register_var("proof", clock, "wire", 1)
        wires = [vcd.register_var("proof", name, "wire", len(word)) for name, word in words.items()]
        for number, bits in enumerate(rows):
            now = 2 * number * HALF_PERIOD_NS
            vcd.change(clock_wire, now, 0)
            for wire, word in zip(wires, words.values(), strict=True):
                bits, value = divmod(bits, 1 << len(word))
                vcd.change(wire, now, value)
            vcd.change(clock_wire, now + HALF_PERIOD_NS, 1)
    return text.getvalue()
