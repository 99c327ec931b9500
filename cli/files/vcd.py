"""A value change dump (VCD) as a table, with a row for each rising edge of a clock."""

import dataclasses
import re

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from .buses import find_buses, joined
from .recording import check_count
from .source import Source
from .table import (
    Block,
    Table,
    array_block,
    column_index,
    find_column,
    list_columns,
    shortened,
    side_by_side,
)
from .vcd_text import Changes, Dump, Variable
from .words import MAX_WORD_BITS, as_samples

_REAL_KINDS = ("real", "realtime", "shortreal", "real_parameter")
_SIGNED_KINDS = ("integer", "int", "shortint", "longint", "byte")
_WORDLESS_KINDS = ("string", "event")
#: Vivado's ILA adds these signals to the probes. Older versions lack `_GAP`.
_ILA_OWN = ("_TRIGGER", "_WINDOW", "_GAP")
_CLOCK_NAME = re.compile("clk|clock", re.IGNORECASE)


def read_vcd(source: Source) -> Table:
    """The signals as a flip-flop sees them: with their values from just before each edge."""
    return _Sampler(source).table


class _Sampler:
    def __init__(self, source: Source) -> None:
        self.source, self.path, self.dump = source, source.path, Dump(source)
        self.variables = variables = self.dump.variables
        if not variables:
            raise Refusal(f"{self.path} declares no signal: dump it again")
        self.changes: dict[str, Changes] = {}
        # ModelSim dumps a vector of nets bit by bit.
        bit_names = [v.name if v.width == 1 else "" for v in variables]
        declared = {v.name for v in variables}
        buses = {n: bits for n, bits in find_buses(bit_names, ":").items() if n not in declared}
        #: The variables that make up each column, lowest bit first.
        self.parts = [[v] for v in variables] + [[variables[i] for i in b] for b in buses.values()]
        self.table = Table(
            [v.name for v in variables] + list(buses),
            self._load,
            noun="signal",
            identities=[" ".join(v.code for v in parts) for parts in self.parts],
        )
        self.clock = self._find_clock()
        others = {variables[index].code for bits in buses.values() for index in bits}
        others |= {self.clock.code} if self.clock else set()
        numeric = [
            index
            for index, (first, *rest) in enumerate(self.parts)
            if rest or not (first.code in others or _is_no_signal(first))
        ]
        when = (
            f"at the rising edges of {shortened(self.clock.name)}" if self.clock else "at each step"
        )
        self.table = dataclasses.replace(
            self.table, signals=numeric, numeric=numeric, remarks=(when,)
        )

    def _find_clock(self) -> Variable | None:
        """The clock, or None for an export of Vivado's ILA, in which each time step is a sample."""
        variables, table, name = self.variables, self.table, self.source.options.clock
        bits = [i for i, v in enumerate(variables) if v.width == 1 and _holds_bits(v)]
        if name is not None:
            if (index := column_index(self.path, table, name, "--clock")) not in bits:
                raise Refusal(f"--clock {name!r} is no one-bit signal of {self.path}: pick another")
            return variables[index]
        if {v.leaf for v in variables}.issuperset(_ILA_OWN[:2]):
            return None
        clocks = table.without([i for i in bits if _CLOCK_NAME.search(variables[i].leaf)])
        if len(clocks) == 1:
            return variables[clocks[0]]
        found = "several one-bit signals" if clocks else "no one-bit signal"
        listed = list_columns(table, clocks or table.without(bits))
        raise Refusal(
            f"{self.path} has {found} with clk or clock in the name: "
            + (f"give --clock, from {listed}" if listed else "dump the clock too")
        )

    def _load(self, picked: list[int]) -> Block:
        where = self.source.options.where  # Read in the same pass, since a pass is slow.
        flag = None if where is None else find_column(self.path, self.table, where, "--where")
        codes = {
            v.code for index in [*picked, flag] if index is not None for v in self.parts[index]
        }
        codes |= {self.clock.code} if self.clock else set()
        if not codes <= self.changes.keys():
            self.changes = self.dump.changes(codes)
        times = self._sample_times()
        check_count(self.path, len(times) * len(picked))
        return side_by_side(self.path, [self._column(index, times) for index in picked])

    def _sample_times(self) -> Samples:
        if self.clock is None:
            check_count(self.path, self.dump.end - self.dump.start + 1)
            return np.arange(self.dump.start, self.dump.end + 1)
        changes = self.changes[self.clock.code]
        times = np.array(changes.times, np.int64)
        # Of several changes at one time, only the last counts: the others are glitches.
        is_settled = np.diff(times, append=-1) != 0
        levels = np.array([v if v in (0, 1) else -1 for v in changes.values], np.int8)[is_settled]
        edges: Samples = times[is_settled][1:][(levels[:-1] == 0) & (levels[1:] == 1)]
        if not len(edges):
            raise Refusal(
                f"{shortened(self.clock.name)} in {self.path} never rises from 0 to 1: "
                "give another --clock"
            )
        return edges

    def _column(self, index: int, times: Samples) -> Block:
        name, parts = self.table.names[index], self.parts[index]
        if parts[0].kind in _WORDLESS_KINDS:
            raise Refusal(f"{shortened(name)} in {self.path} holds no numbers: pick another signal")
        check_count(self.path, len(times) * len(parts))
        block = side_by_side(self.path, [self._sampled(part, times) for part in parts])
        if parts[0].kind in _REAL_KINDS:
            return block
        words = joined(block) if len(parts) > 1 else block
        return as_samples(self.source, name, words, is_signed=parts[0].kind in _SIGNED_KINDS)

    def _sampled(self, variable: Variable, times: Samples) -> Block:
        changes, is_real = self.changes[variable.code], variable.kind in _REAL_KINDS
        held = ["x", *changes.values]  # Before its first change, a signal is unknown.
        latest = np.searchsorted(changes.times, times, "left" if self.clock else "right")
        numbers = [0 if isinstance(value, str) else value for value in held]
        gaps = np.array([isinstance(value, str) for value in held])[latest, np.newaxis]

        def explain(row: int) -> str:
            value = str(held[latest[row]])[:40]
            return f"{self.path} has a gap at #{times[row]}: {shortened(variable.name)} is {value}"

        if is_real:
            block = array_block(self.source, np.array(numbers, float)[latest, np.newaxis])
            return Block(block.values, gaps | block.gap_mask, explain)
        if any(isinstance(word, float) or word >> variable.width for word in numbers):
            raise Refusal(
                f"{shortened(variable.name)} in {self.path} has a value that does not fit its "
                f"{variable.width} bits: dump it again"
            )
        words = np.array(numbers, object if variable.width > MAX_WORD_BITS else np.uint64)
        return Block(words[latest, np.newaxis], gaps, explain, radix=2, word_bits=variable.width)


def _holds_bits(variable: Variable) -> bool:
    return variable.kind not in (*_REAL_KINDS, *_WORDLESS_KINDS, "parameter")


def _is_no_signal(variable: Variable) -> bool:
    """Whether it is read only if the user names it."""
    return variable.kind in (*_WORDLESS_KINDS, "parameter") or variable.leaf in _ILA_OWN
