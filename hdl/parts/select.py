"""Picking one of many by one-hot selects."""

import functools
import operator
from collections.abc import Iterable, Iterator, Sequence

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.utils import ceil_log2

from ...golden.families import Family
from ...golden.logic import Word, joined, total
from ..lemmas.language import Clock, Fact, Steps, describe, lemma
from ..lemmas.order import BOTH
from .counters import ring_pointer, up_down
from .memory import Ram, Ring
from .past import PastComparisons
from .registers import delayed, register, taps, wire

FIRST_FAN_IN = 10  # Selected words that about two levels of look-up tables can merge.
FAN_IN = 16  # The same for words that only need an OR.


def split(word: Value, bits: int) -> list[Value]:
    """A word's parts of so many bits, lowest first."""
    return [word[start : start + bits] for start in range(0, len(word), bits)]


def any_of(values: Sequence[Value]) -> Value:
    """The bitwise OR, as a balanced tree."""
    if len(values) <= 4:
        return functools.reduce(operator.or_, values) if values else Const(0)
    return any_of([any_of(values[start : start + 4]) for start in range(0, len(values), 4)])


def and_or(selects: Iterable[Value], values: Sequence[Value]) -> Value:
    """The OR of the values whose selects are high."""
    return any_of([v & s.replicate(len(v)) for s, v in zip(selects, values, strict=True)])


def one_hot_mux(selects: Iterable[Value], values: Sequence[Value]) -> Value:
    """The value whose select is high. Exactly one must be."""
    pairs = list(zip(selects, values, strict=True))
    if len(pairs) > 3:
        return and_or((select for select, _ in pairs), values)
    return functools.reduce(lambda rest, pair: Mux(pair[0], pair[1], rest), pairs[:-1], values[-1])


def position_of(hot: Value) -> Value:
    """The number of the one set bit, or 0 if there is none."""
    places = range(ceil_log2(len(hot)))
    return Cat(any_of([bit for n, bit in enumerate(hot) if n >> place & 1]) for place in places)


def pick_clocks(choices: int) -> int:
    """The registers on the way through `pick`."""
    clocks, terms = 1, -(-choices // FIRST_FAN_IN)
    while terms > 1:
        clocks, terms = clocks + 1, -(-terms // FAN_IN)
    return clocks


def pick(
    m: Module,
    selects: Iterable[Value],
    values: Sequence[Value],
    name: str,
    clocks: int | None = None,
) -> Value:
    """Pick one of many values, by a pipelined tree of ORs.

    The result comes after `clocks` clocks, by default `pick_clocks`. It is 0 if no select is high.
    """
    terms = [v & s.replicate(len(v)) for s, v in zip(selects, values, strict=True)]
    clocks = clocks or pick_clocks(len(values))
    for stage in range(clocks):
        size = len(terms) if stage == clocks - 1 else FAN_IN if stage else FIRST_FAN_IN
        terms = [
            register(m, any_of(terms[start : start + size]), f"{name}_{stage}_{start // size}")
            for start in range(0, len(terms), size)
        ]
    return terms[0]


class SampleStore:
    """Keeps the latest samples, and returns one by its age: from registers, or from a RAM.

    The selects for a sample come `lag` clocks after it, and the choice `clocks` after them.
    """

    def __init__(self, width: int, ages: int, lag: int, name: str, family: Family) -> None:
        self._ages, self._lag, self._name, self._family = ages, lag, name, family
        self._encoder_clocks = 1 + (max(ceil_log2(ages), 1) - 1) // 5
        self._depth = 1 << ceil_log2(ages + lag + self._encoder_clocks + 2)
        # Where comparisons keep plain taps, those serve as the registers here too.
        self._shares_taps = family.comparator != "adder"
        words = ages + lag - 1
        in_registers = width * (lag - 1 + ages * {4: 5 / 3, 6: 0.45, 0: 0.35}[family.lut_inputs])
        in_registers += self._shares_taps * ages * ceil_log2(lag) / 2
        self._in_ram = family.ram_area(width, self._depth) + ages < in_registers
        picking = pick_clocks(words if self._shares_taps else ages)
        self.clocks = self._encoder_clocks + 2 if self._in_ram else picking

    def build(
        self,
        m: Module,
        sample: Value,
        valid: Sequence[Value],
        choices: Sequence[Value],
        past: PastComparisons,
    ) -> list[Value]:
        """Keep the latest samples, and fetch the chosen ones.

        The result has one sample for each one-hot vector in `choices`, whose bit 0 is the newest.
        `valid[n]` is the sample's valid flag n clocks on. `past` compares the same samples.
        """
        self._history, self._line, self._choices = past.history, past.line, choices
        build = self._from_ram if self._in_ram else self._from_registers
        self._words = build(m, sample, valid, choices)
        return self._words

    def gives(self, t: Clock, choice: int) -> Iterator[Fact]:
        """The lemmas that a choice brings the sample of its age, once all ages are known."""
        for age in range(self._ages):
            yield self._gives(t, choice, t.graph.constant(age, ceil_log2(self._ages)))

    @lemma(hiding=BOTH)
    def _gives(self, t: Clock, choice: int, age: Word) -> Steps:
        history, chosen = self._history, t - self.clocks
        stored = chosen - (self._lag - 1)
        wrong = chosen[self._choices[choice]] ^ joined(age == n for n in range(self._ages))
        hot = wrong[self._in_ram :] == 0  # An address needs no select for age 0, so there is none.
        asked = (stored - 1)[history.valid] & (history.count(stored) >= self._ages) & hot
        sample = age.select(history.latest(stored, self._ages))
        yield (asked & (age < self._ages)).implies(t[self._words[choice]] == sample)
        if self._in_ram:
            yield self._ring.keeps(stored, age)

    def _from_registers(
        self, m: Module, sample: Value, valid: Sequence[Value], choices: Sequence[Value]
    ) -> list[Value]:
        name, lag, history = self._name, self._lag, self._history
        if self._line:
            # The taps have moved on by the samples that came during the lag, so the selects must.
            values = self._line.places(self._ages + lag - 1)
            moved = Signal(range(lag), name=f"{name}_moved")
            m.d.sync += moved.eq(up_down(moved, valid[0], valid[lag - 1], self._family))
            describe(moved, lambda t: total(joined((t - n)[valid[0]] for n in range(1, lag))))
            places, selects = range(len(values)), []
            for n, hot in enumerate(choices):
                shifted = (hot << moved | Const(0, len(places)))[: len(places)]
                by_age = list(wire(m, shifted, f"{name}_select{n}"))
                selects.append(Cat(self._line.at_age(by_age, place) for place in places))
            choices = selects
        else:
            word = ~sample  # Inverted, the first register is also the comparisons' own.
            for stage in range(lag - 1):
                word = register(m, word, f"{name}_lag{stage + 1}_n", valid[stage])
                history.fills([word], stage, inverted=True)
            line = taps(m, word, self._ages, valid[lag - 1], f"{name}_n")
            history.fills(line, lag - 1, inverted=True)
            values = [~tap for tap in line]
        return [
            pick(m, hot, values, f"{name}_pick{n}", self.clocks) for n, hot in enumerate(choices)
        ]

    def _from_ram(
        self, m: Module, sample: Value, valid: Sequence[Value], choices: Sequence[Value]
    ) -> list[Value]:
        name = self._name
        # Addresses count down, so that an age is added to the newest one.
        ram = Ram(m, name, len(sample), self._depth)
        head = Value.cast(ring_pointer(m, self._depth, valid[0], f"{name}_head"))
        ram.write(~head, sample, valid[0])
        due = valid[self._lag + self._encoder_clocks]
        newest = ring_pointer(m, self._depth, due, f"{name}_newest")
        words: list[Value] = []
        for n, hot in enumerate(choices):
            place = self._encode(m, hot, f"{name}_age{n}")
            words.append(
                ram.read(register(m, (~newest + place)[: len(head)], f"{name}_address{n}"))
            )
        self._ring = Ring(words[0], self._history, self._ages, self._depth, downward=True)
        return words

    def _encode(self, m: Module, hot: Value, name: str) -> Value:
        """Turn a one-hot vector into the position of its set bit.

        Each clock merges groups of 32, and so finds five more bits of the position.
        """
        hits: list[Value] = list(hot)
        low_bits: list[Value] = [Const(0, 0)] * len(hits)
        for stage in range(self._encoder_clocks):
            groups = []
            for start in range(0, len(hits), 32):
                group, known = hits[start : start + 32], low_bits[start : start + 32]
                place = Cat(
                    any_of([hit for n, hit in enumerate(group) if n >> bit & 1]) for bit in range(5)
                )
                word = Cat(any_of(known)[: 5 * stage], place, any_of(group))
                groups.append(delayed(m, word, 1, f"{name}_{stage}_{start // 32}"))
            hits, low_bits = [word[-1] for word in groups], [word[:-1] for word in groups]
        return low_bits[0]
