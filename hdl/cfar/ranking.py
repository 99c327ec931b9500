"""The k-th smallest of the reference cells of both sides."""

from collections.abc import Iterator

from amaranth import Cat, Const, Module, Signal, Value

from ...golden.logic import ORDER, Word, joined
from ..base.stage import Stage, Transfer
from ..lemmas import order
from ..lemmas.history import History
from ..lemmas.language import Clock, Fact, Steps, describe, lemma
from ..parts.past import PastComparisons
from ..parts.popcount import popcount, popcount_clocks
from ..parts.registers import delayed, register, valid_chain, wire
from ..parts.select import SampleStore, pick, pick_clocks
from .window import Window


class ReferenceRank(Stage, order.Ranked):
    """Keeps the rank of each cell among the references, and picks the one of the wanted rank.

    It gives that cell as `noise`, and the centre as `older`. Ranks count from 0.

    Cells stay in arrival order, guard cells among them, and each has a counter: how many reference
    cells are below it. At every step two cells become references and two cease to be. A cell is
    compared once with each one before it, when it arrives; the remembered results then say how
    those four change every counter. Equal cells rank by age, so each rank has exactly one cell.

    With `runtime` the rank is the setting `wanted`. Logic grows with reach * (width + reach).
    """

    def __init__(self, window: Window, rank: int) -> None:
        width, span, family, runtime = window.width, window.span, window.family, window.runtime
        self._window, self._rank, cells = window, rank, 2 * window.train
        # The low bits of a counter are enough to tell the wanted rank.
        farthest = cells - 1 if runtime else max(rank, cells - 1 - rank)
        self._bits = max(farthest.bit_length(), 1)
        # A change that is never negative takes a narrower adder. So for a fixed rank each step adds
        # 2 too much, and a counter is too high by twice its age.
        self._drift = 0 if runtime else 2
        self._past = PastComparisons(width, span, family, whole=True)
        self._count_clocks = runtime + popcount_clocks(span if runtime else cells - 1, family)
        self._choice_clocks = runtime * pick_clocks(span)
        self._update = self._past.clocks + max(self._count_clocks, self._choice_clocks + 1)
        self._match_clocks = int(runtime or self._bits > 4)
        matched = self._update + 1 + self._match_clocks
        self._store = SampleStore(width, span + 1, matched, "cells", family)
        settings = {**window.settings, "wanted": self._bits} if runtime else {}
        gives = {"noise": width, "older": width}
        super().__init__({"data": width}, gives, matched + self._store.clocks, settings=settings)

    def build(self, m: Module, i: Transfer) -> Transfer:
        window, valid = self._window, valid_chain(m, i.valid, self.latency, "valid")
        above = self._past.build(m, i.data, valid)
        marks = self._references(m)
        newest, changes = self._newest_rank(m, above, marks), self._changes(m, above, valid)
        ranks = [Signal(self._bits, name=f"rank{a}", reset_less=True) for a in range(len(marks))]
        updates = [newest, *(rank + change for rank, change in zip(ranks, changes, strict=False))]
        with m.If(valid[self._update]):
            m.d.sync += [rank.eq(update) for rank, update in zip(ranks, updates, strict=True)]
        for age, rank in enumerate(ranks if not window.runtime else ()):
            describe(rank, self._counts, age)

        hot = Cat(marks[age] & (rank == self._wanted(age)) for age, rank in enumerate(ranks))
        hot = delayed(m, wire(m, hot, "has_rank"), self._match_clocks, "has_rank")
        (noise,) = self._store.build(m, i.data, valid, [hot], self._past)
        centre = self._past.sample(m, window.reach)
        centre = delayed(m, centre, self.latency - self._past.clocks, "centre")
        return Transfer(valid[-1], noise=noise, older=centre)

    @property
    def cells(self) -> History:
        """What the invariants speak of, once the circuit is built."""
        return self._past.history

    def _among_references(self, cells: list[Word]) -> list[Word]:
        return cells[: self._window.train] + cells[self._window.lag_start :]

    @lemma(cases=True, hiding=(ORDER,))
    def _remembers(self, t: Clock, late: int, age: int) -> Steps:
        cell, *older = self.cells.latest(t - late, self._window.span + 1)[age:]
        yield self.cells.count(t - late) > age, joined(order.less(cell, each) for each in older)

    @lemma(cases=True, hiding=(ORDER,), counting=True)
    def _counts(self, t: Clock, age: int) -> Steps:
        then = t - self._update
        keys = order.keys(self.cells.latest(then, self._window.span + 1))
        below = order.below(self._among_references(keys), keys[age])
        yield self.cells.count(then) > age, below + self._drift * age

    def window_at(self, t: Clock) -> list[Word]:
        cells = self.cells.latest(t - (self.latency - 1), self._window.span + 1)
        return self._among_references(cells)

    def result_at(self, t: Clock, number: int) -> tuple[Word, Word, int]:
        full = self.cells.count(t - (self.latency - 1)) > self._window.span
        return (t - self.latency)[self.i.valid] & full, t[self.o.payload.noise], self._rank

    def selection(self, t: Clock, number: int) -> Iterator[Fact]:
        yield order.permutation(self.window_at(t), self._rank)
        yield from self._store.gives(t, number)

    @lemma()
    def recalls(self, t: Clock) -> Word:
        """`older` is the centre."""
        known, centre = self.cells.known(t, self._window.reach, self.latency - 1)
        return ((t - self.latency)[self.i.valid] & known).implies(t[self.o.payload.older] == centre)

    def _wanted(self, age: int) -> int | Value:
        """What the counter of this age holds if its cell has the wanted rank."""
        return self.setting("wanted", (self._rank + self._drift * age) % (1 << self._bits))

    def _references(self, m: Module) -> list[Value]:
        """For each age, whether it is a reference cell."""
        train, lag_start, span = self._window.sizes(self, "train", "lag_start", "span")
        ages = range(self._window.span + 1)
        marks = [Value.cast((age < train) | (age >= lag_start) & (age <= span)) for age in ages]
        return list(register(m, Cat(marks), "is_reference")) if self._window.runtime else marks

    def _newest_rank(self, m: Module, above: Value, references: list[Value]) -> Value:
        """Count the reference cells that are below the newest cell."""
        counted: Value = Cat(
            ~is_above & mark
            for is_above, mark in zip(above, references[1:], strict=True)
            if not isinstance(mark, Const) or mark.value
        )
        counted = delayed(m, counted, self._window.runtime, "references_below")
        count = popcount(m, counted, "below", self._window.family)[: self._bits]
        return delayed(m, count, self._update - self._past.clocks - self._count_clocks, "newest")

    def _changes(self, m: Module, above: Value, valid: list[Value]) -> list[Value]:
        """Find how the four cells that join or leave the references change each rank.

        The result has, for each age from 1, how many more references are below that cell, plus the
        drift.
        """
        window, span = self._window, self._window.span
        clock = self._update - 1 - self._choice_clocks
        history = [delayed(m, above, clock - self._past.clocks, "above")]
        for age in range(1, span + 1):
            kept = history[-1][: span + 1 - age]
            history.append(register(m, kept, f"above_age{age}", valid[clock]))
            describe(history[-1], self._remembers, clock, age - 1)

        def below(age: int | Value, possible: range, name: str) -> Value:
            if isinstance(age, int):
                return wire(m, delayed(m, _is_below(history, age), self._choice_clocks, name), name)
            selects = register(m, Cat(age == each for each in possible), f"{name}_age")
            columns = [wire(m, _is_below(history, each), f"{name}_if{each}") for each in possible]
            picked = pick(m, list(selects), columns, name)
            return delayed(m, picked, self._choice_clocks - pick_clocks(len(possible)), name)

        train, lag_start, oldest = window.sizes(self, "train", "lag_start", "span")
        a = below(0, range(1), "enters_leading")
        b = below(lag_start, range(2, window.lag_start + 1), "enters_lagging")
        c = below(train, range(1, window.train + 1), "leaves_leading")
        d = below(oldest + 1, range(3, span + 2, 2), "leaves_lagging")
        # a + b - c - d for all ages at once. As gates, each of its bits is one look-up table.
        odd = register(m, a ^ b ^ c ^ d, "change_odd")
        falls = wire(m, c & d & ~(a & b) | (c | d) & ~(a | b), "fewer_below")
        leaps = wire(m, a & b & ~(c | d), "two_more_below")
        twos = register(m, ~(falls | leaps) if self._drift else falls | leaps, "change_twos")
        fours = register(m, leaps if self._drift else falls, "change_fours")
        changes = [Cat(bits) for bits in zip(odd, twos, fours, strict=True)]
        return [change if self._drift else change.as_signed() for change in changes]


def _is_below(history: list[Value], age: int) -> Value:
    """Bit p - 1 says that the cell of this age is below the one of age p.

    Bit n of `history[a]` says that the cell of age a + n + 1 is above the one of age a.
    """
    span = len(history) - 1
    if age == 0:
        return history[0]
    newer = ~Cat(history[other][age - other - 1] for other in range(1, age))
    return newer if age > span else Cat(newer, Const(0), history[age][: span - age])
