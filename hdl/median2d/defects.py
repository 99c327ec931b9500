"""The test for defective pixels."""

import numpy as np
from amaranth import Cat, Const, Module, Value

from ...golden.families import Family
from ...golden.footprints import Footprint
from ..parts.compare import exceeds
from ..parts.popcount import popcount, popcount_clocks
from ..parts.registers import delayed, register
from ..parts.select import split
from .window import Kernel, WindowRegisters


class DefectTest(Kernel):
    """Whether a pixel is more than a margin above all the `others` of its window, or below them.

    Up to `cluster - 1` of the others may be exceptions. Each pixel's two limits are worked out as
    it enters the window. Each other pixel is then compared with both, so cost grows with the
    footprint times the bits.
    """

    width = 1

    def __init__(
        self, others: Footprint, width: int, margin: int | None, family: Family, cluster: int = 1
    ) -> None:
        """If `margin` is None, the margin is the run-time setting `defects`."""
        self._others, self._bits, self._margin, self._family = others, width, margin, family
        self._cluster = cluster
        self.settings = {"defects": width} if margin is None else {}
        # A window of one column has no registers, so one must part the adders from the comparators.
        self._wait = others.shape[1] == 1
        self._counting = 0 if cluster == 1 else 1 + popcount_clocks(int(others.sum()), family)
        self.latency = 2 + self._wait + self._counting

    def build(
        self, m: Module, window: WindowRegisters, columns: list[list[Value]], name: str
    ) -> list[Value]:
        bits, setting = self._bits, window.settings.get("defects", Cat())

        def inverted_limits(word: Value) -> Value:
            """Centre - margin - 1 and centre + margin, each with its adder's carry on top."""
            margin = word[bits:] if self._margin is None else Const(self._margin, bits)
            return ~Cat(word[:bits] + ~margin, word[:bits] + margin)

        # The margin travels with each centre, since the queue may still hold words of the frame
        # before, which had another margin.
        centres = [Cat(column[len(column) // 2], setting) for column in columns]
        limits = window.slide(centres, window.fill, 0, f"{name}_limits_n", inverted_limits)
        rows = [
            window.slide(list(row), window.fill, 0, f"{name}_row{y}")
            for y, row in enumerate(zip(*columns, strict=True))
        ]
        results = []
        for pixel in range(len(columns)):
            label = f"{name}_pixel{pixel}"
            others = [
                delayed(m, rows[y](x + pixel), self._wait, f"{label}_other{y}")
                for y, x in np.argwhere(self._others).tolist()
            ]
            both = delayed(m, limits(window.reach + pixel), self._wait, f"{label}_limits_n")
            results.append(self._is_defective(m, others, both, label))
        return results

    def _is_defective(self, m: Module, others: list[Value], limits_n: Value, label: str) -> Value:
        """Compare the other pixels of the window with the centre's two limits."""
        bits, family = self._bits, self._family
        low, high = split(limits_n, bits + 1)
        above_low = Cat(exceeds(other, low[:bits], family) for other in others)
        above_high = Cat(exceeds(other, high[:bits], family) for other in others)
        above_low = register(m, above_low, f"{label}_above_low")
        above_high = register(m, above_high, f"{label}_above_high")
        # A limit that has left the range of the samples finds no defect.
        in_range = Cat(~low[bits], high[bits])
        in_range = delayed(m, in_range, 1 + self._counting, f"{label}_in_range")
        hot = in_range[0] & self._are_few(m, above_low, f"{label}_not_hot")
        dead = in_range[1] & self._are_few(m, ~above_high, f"{label}_not_dead")
        return register(m, hot | dead, label)

    def _are_few(self, m: Module, exceptions: Value, name: str) -> Value:
        """Whether there are fewer than `cluster` exceptions.

        The answer takes the clocks of the count.
        """
        if self._cluster == 1:
            return ~exceptions.any()
        count = popcount(m, exceptions, name, self._family)
        return register(m, count, name) < self._cluster
