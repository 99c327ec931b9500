"""Comparing a sliding window with a threshold that changes on every step."""

from collections.abc import Iterator, Sequence

from amaranth import Cat, Const, Module, Value

from ...golden.families import Family
from ...golden.logic import Word
from ..base.stage import Stage, Transfer
from ..lemmas.history import History
from ..lemmas.language import Clock, Fact, Steps, describe, lemma
from ..lemmas.links import Carried
from ..lemmas.order import less
from ..parts.compare import add_with_carry, reaches
from ..parts.memory import delay_line
from ..parts.popcount import popcount, popcount_clocks
from ..parts.registers import register, wire
from ..parts.select import split

#: For each row of a window, the ages of the cells that count, rising. The newest has age 0.
Taps = Sequence[Sequence[int]]


class CompareWindow(Stage):
    """Compares each tap of a sliding window with the threshold.

    Each transfer is one step. It brings `column`, a sample for each row with the first lowest, and
    `threshold`. `below` has a bit for each tap, row by row: whether it is less than the threshold.

    On the iCE40 a register and a comparator cost two cells per bit, but a register behind an adder
    costs one. So each tap holds the threshold less its sample, and the sign of that is the answer.
    When the window moves on, every tap adds the same number: the threshold's change. Earlier
    thresholds cancel in that sum, but in simulation an X does not. So give a defined threshold
    even in a step whose answer is not needed.

    Other families store plain samples and compare each. So do taps that lie far apart, with a
    delay line between them. Latency is 2.
    """

    def __init__(self, width: int, taps: Taps, family: Family, recall: int | None = None) -> None:
        """With `recall`, it also gives the sample of that tap, as `recalled`, from an adder."""
        self._width, self._taps, self._family, self._recall = width, taps, family, recall
        takes = {"column": width * len(taps), "threshold": width}
        gives = {"below": sum(map(len, taps))} | ({} if recall is None else {"recalled": width})
        super().__init__(takes, gives, 2)

    def build(self, m: Module, i: Transfer) -> Transfer:
        # With an enable, this register is both the threshold of the step under way and the previous
        # threshold for the next step's change.
        holds = i.valid if self._family.comparator == "adder" else 1
        threshold_n = register(m, ~i.threshold, "threshold_n", holds)
        change = add_with_carry(i.threshold, threshold_n, Const(1)) ^ 1 << self._width
        step = Transfer(i.valid, column=i.column, change=change).later(m, "step")
        step = step.having(threshold_n=threshold_n)
        self._thresholds = History(i.threshold, i.valid)
        if holds is i.valid:
            self._thresholds.fills([threshold_n], inverted=True)
        #: For the invariants: each row's samples, a clock after they came.
        self.samples = [History(row, step.valid) for row in split(step.column, self._width)]
        self._lines: dict[tuple[int, int], tuple[Carried, int]] = {}
        taps = [
            tap
            for row, sample in enumerate(split(step.column, self._width))
            for tap in self._row(m, step, sample, row)
        ]
        o = Transfer(step.valid).later(m, "compared").having(below=Cat(t[-1] for t, _ in taps))
        if self._recall is None:
            return o
        stored, sample = taps[self._recall]
        if sample is not None:
            return o.having(recalled=register(m, sample, "recalled"))
        compared_n = register(m, threshold_n, "compared_threshold_n")
        return o.having(recalled=~add_with_carry(stored, compared_n, Const(1)))

    def _row(
        self, m: Module, step: Transfer, sample: Value, row: int
    ) -> Iterator[tuple[Value, Value | None]]:
        """Compare one row of the window with the threshold.

        Yields each tap, with its plain sample if it starts a run of adjacent taps. The later taps
        of a run are computed from differences.
        """
        family, name, plain_age = self._family, f"row{row}", 0
        for run in self._runs(self._taps[row]):
            if run[0]:
                self._lines[row, run[0]] = self._line(row, plain_age, History(sample, step.valid))
            sample = delay_line(
                m, sample, run[0] - plain_age, step.valid, f"{name}_age{run[0]}", family
            )
            plain_age = run[0]
            # The top bit of a tap is high where the threshold is above the sample.
            if len(run) == 1:
                tap = ~reaches(sample, step.threshold_n, family)
            else:
                tap = ~add_with_carry(sample, step.threshold_n, Const(1))[: self._width + 1]
            for age in range(run[0], run[-1] + 1):
                stored = register(m, tap, f"{name}_tap{age}", step.valid)
                describe(stored, self._holds, row, age, len(stored))
                tap = (stored + step.change)[: self._width + 1]
                if age in run:
                    yield stored, sample if age == plain_age else None

    def _line(self, row: int, first: int, history: History) -> tuple[Carried, int]:
        """The invariant of a delay line that is fed the plain sample of the age `first`."""

        def holds(t: Clock, word: Word, age: int) -> tuple[Word, Word]:
            known, sample = self.samples[row].known(t, first + age)
            return known, word == sample

        return Carried([history], holds, lambda t: self._is_plain(t, row, first)), first

    def _is_plain(self, t: Clock, row: int, age: int) -> Iterator[Fact]:
        """That the right sample comes out of the delay line that ends at this age, if one does."""
        if (row, age) in self._lines:
            line, first = self._lines[row, age]
            yield line.at(t, age - first - 1)

    @lemma(cases=True)
    def _holds(self, t: Clock, row: int, age: int, bits: int) -> Steps:
        known, sample = self.samples[row].known(t, age)
        yield known, (self._thresholds.word(t - 1, 0) + ~sample)[-bits:]
        yield from self._is_plain(t - 1, row, age)

    @lemma()
    def compares(self, t: Clock, tap: int) -> Steps:
        """A bit of `below` is right once its sample has come."""
        row, age = [(row, age) for row, ages in enumerate(self._taps) for age in ages][tap]
        known, sample = self.samples[row].known(t, age)
        is_below = less(sample, (t - self.latency)[self.i.payload.threshold])
        yield ((t - self.latency)[self.i.valid] & known).implies(
            t[self.o.payload.below][tap] == is_below
        )
        yield self._thresholds.blank(t - self.latency, 0)

    def _runs(self, ages: Sequence[int]) -> list[list[int]]:
        """Group the taps into runs. A run bridges a gap unless a delay line would be smaller."""
        width, runs = self._width, [[age] for age in ages[:1]]
        for age in ages[1:]:
            gap, delay = age - runs[-1][-1] - 1, age - runs[-1][0]
            restart = min(self._family.line_area(width, delay), self._family.ram_area(width, delay))
            if self._family.comparator == "adder" and gap * (width + 1) <= restart:
                runs[-1].append(age)
            else:
                runs.append([age])
        return runs


class CountBelow(Stage):
    """Counts the taps of a sliding window that are below the threshold.

    It takes what `CompareWindow` does, and gives `count`, which is `plus` too high. The last
    level of the popcount has no register, which leaves time for one gate. Cost is linear in taps.
    """

    def __init__(self, width: int, taps: Taps, family: Family, plus: int = 0) -> None:
        self._compare, self._family, self._plus = CompareWindow(width, taps, family), family, plus
        cells = sum(map(len, taps))
        self._clocks = popcount_clocks(cells + plus, family)
        gives = {"count": (cells + plus).bit_length()}
        super().__init__(self._compare.takes, gives, self._compare.latency + self._clocks)

    def build(self, m: Module, i: Transfer) -> Transfer:
        o = self.nest(m, "compare", self._compare, i)
        count = popcount(m, o.below, "below", self._family, clocks=self._clocks, plus=self._plus)
        counted = Transfer(o.valid).later(m, "counted", self._clocks)
        return counted.having(count=wire(m, count, "count"))
