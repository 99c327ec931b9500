"""Comparing a sliding window with a threshold that changes on every step."""

from collections.abc import Iterator, Sequence

from amaranth import Cat, Const, Module, Value

from ...golden.families import Family
from ..parts.compare import add_with_carry, exceeds
from ..parts.memory import delay_line
from ..parts.popcount import popcount, popcount_clocks
from ..parts.registers import register, wire
from ..parts.select import split
from ..stage import Stage, Transfer

#: For each row of a window, the ages of the cells that count, rising. The newest has age 0.
Taps = Sequence[Sequence[int]]


class CompareWindow(Stage):
    """Compares each tap of a sliding window with the threshold.

    Each transfer is one step. It brings `column`, a sample for each row with the first lowest, and
    `threshold`. `below` has a bit for each tap, row by row: whether it is less than the threshold.

    On the iCE40 a register and a comparator cost two cells per bit, but a register behind an adder
    costs one. So the taps hold the threshold less their sample, whose sign is the answer. When the
    window moves on, every tap adds the same number: the threshold's change. Old thresholds cancel,
    but an undefined one does not, so give a defined one even where the answer is not needed.

    Other families keep plain taps. So do taps far apart, with a RAM between them. Latency is 2.
    """

    def __init__(self, width: int, taps: Taps, family: Family) -> None:
        self._width, self._taps, self._family = width, taps, family
        takes = {"column": width * len(taps), "threshold": width}
        super().__init__(takes, {"below": sum(map(len, taps))}, 2)

    def build(self, m: Module, i: Transfer) -> Transfer:
        previous_n = register(m, ~i.threshold, "previous_threshold_n", i.valid)
        change = add_with_carry(i.threshold, previous_n, Const(1)) ^ 1 << self._width
        step = Transfer(i.valid, column_n=~i.column, threshold=i.threshold, change=change)
        step = step.later(m, "step")
        below = [
            bit
            for row, sample_n in enumerate(split(step.column_n, self._width))
            for bit in self._row(m, step, sample_n, self._taps[row], f"row{row}")
        ]
        return Transfer(step.valid).later(m, "compared").having(below=Cat(below))

    def _row(
        self, m: Module, step: Transfer, sample_n: Value, ages: Sequence[int], name: str
    ) -> Iterator[Value]:
        """Each run of taps starts from a plain sample, and goes on by differences."""
        family, plain_age = self._family, 0
        for run in self._runs(ages):
            sample_n = delay_line(
                m, sample_n, run[0] - plain_age, step.valid, f"{name}_age{run[0]}_n", family
            )
            plain_age, alone = run[0], len(run) == 1
            # The top bit of a tap is high where the threshold is above the sample.
            tap = exceeds(step.threshold, sample_n, family) if alone else step.threshold + sample_n
            for age in range(run[0], run[-1] + 1):
                stored = register(m, tap, f"{name}_tap{age}", step.valid)
                tap = (stored + step.change)[: self._width + 1]
                if age in run:
                    yield stored[-1]

    def _runs(self, ages: Sequence[int]) -> list[list[int]]:
        """A run goes on across a gap unless a delay line from its start would be smaller."""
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
