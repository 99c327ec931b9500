"""Where the design's signals are in the Verilog.

These are only hints. They give invariants their meaning, and a wrong one makes a lemma fail.
"""

import operator
from collections import Counter
from collections.abc import Callable
from typing import Any

from amaranth import Const, Signal, Value
from amaranth.hdl import _ast

from ...golden.logic import Literal, Word, joined
from ...hdl.verilog.emit import Translation
from ...hdl.verilog.netlist import Bit, Bits, Cell
from ..gates import Gates


def _any(word: Word) -> Word:
    """An OR by pairs, as yosys builds it, so that a folded wire is still one of its nodes."""
    while len(word) > 1:
        word = word[::2] | word[1::2]
    return word.any()


OPERATORS: dict[str, Callable[..., Word]] = {
    "~": operator.invert,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "+": operator.add,
    "==": operator.eq,
    "!=": operator.ne,
    "r&": lambda word: ~_any(~word),
    "r|": _any,
    "b": _any,
    "u": lambda word: word,
    "s": lambda word: word,
    "mux": lambda high, low, select: select.choose(high, low),
}


class Signals:
    """Values of the design, as words of `gates`. A bit that the Verilog lacks is `missing`."""

    def __init__(self, module: Translation, gates: Gates) -> None:
        self._module, self._gates, self._graph = module, gates, gates.graph
        self._cells: dict[Cell, Word] = {}
        self.missing: set[Literal] = set()
        # In a user's wrapper, the names start with that of an instance.
        own = {variable.name for variable in module.variables.values()}
        places = (name.rpartition(".") for name in gates.names())
        found = Counter(scope + dot for scope, dot, name in places if name in own)
        self._scope = max(found, key=found.__getitem__, default="")
        stored = (v.name for cell, v in module.variables.items() if cell.kind == "register")
        #: Whether the Verilog has every register of the design.
        self.are_whole = all(self._scope + name in gates for name in stored)

    def named(self, name: str) -> Word:
        """A signal of one bit, by its name in the Verilog."""
        name = self._scope + name
        return self._gates[name][:1] if name in self._gates else self._graph.constant(0)

    def value(self, value: Any) -> Word:
        value = Value.cast(value)
        if isinstance(value, Const):
            return self._graph.constant(value.value, len(value))
        if isinstance(value, Signal):
            nets = self._module.nets(value)
            return self.bits(nets) if nets else self._graph.constant(value.init, len(value))
        if isinstance(value, _ast.Slice):
            return self.value(value.value)[value.start : value.stop]
        if isinstance(value, _ast.Concat):
            return joined([self._graph.constant(0, 0), *map(self.value, value.parts)])
        if isinstance(value, _ast.SwitchValue):  # A `Mux`.
            low, high = (self.value(case) for _, case in value.cases)
            return self.value(value.test).any().choose(high, low)
        return OPERATORS[value.operator](*map(self.value, value.operands)).resized(len(value))

    def bits(self, bits: Bits) -> Word:
        return Word(self._graph, [self._bit(bit) for bit in self._module.netlist.resolve(bits)])

    def _bit(self, bit: Bit) -> Literal:
        if bit <= 1:
            return bit
        place, netlist = self._module.locate(bit), self._module.netlist
        if place and self._scope + place.name in self._gates:
            stored = self._gates[self._scope + place.name].bits
            if place.offset < len(stored):
                return stored[place.offset]
        cell = netlist.driver[bit]
        if cell not in self._cells:
            if cell.kind in OPERATORS:
                word = OPERATORS[cell.kind](*[self.bits(bits) for bits in cell.operands])
            else:
                word = self._graph.word(("missing", cell.out[0]), len(cell.out))
                self.missing.update(word.bits)
            self._cells[cell] = word.resized(len(cell.out))
        return self._cells[cell].bits[netlist.offset[bit]]
