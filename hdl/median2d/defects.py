"""The test for defective pixels."""

import numpy as np
from amaranth import Cat, Const, Module, Value

from ...golden.families import Family
from ...golden.footprints import Footprint
from ..parts.compare import exceeds
from ..parts.registers import delayed, register
from ..parts.select import split
from .window import Kernel, WindowRegisters


class DefectTest(Kernel):
    """Whether a pixel is more than a margin above all the `others` of its window, or below them.

    Each pixel's two limits are worked out as it enters the window. Each other pixel is then
    compared with both, so cost grows with the footprint times the bits.
    """

    width = 1

    def __init__(self, others: Footprint, width: int, margin: int | None, family: Family) -> None:
        """Without a `margin`, it is the setting `defects`."""
        self._others, self._bits, self._margin, self._family = others, width, margin, family
        self.settings = {"defects": width} if margin is None else {}
        self._wait = others.shape[1] == 1  # No window's registers stand behind the adders.
        self.latency = 2 + self._wait

    def build(
        self, m: Module, window: WindowRegisters, columns: list[list[Value]], name: str
    ) -> list[Value]:
        bits, family, setting = self._bits, self._family, window.settings.get("defects", Cat())

        def inverted_limits(word: Value) -> Value:
            """Centre - margin - 1, and centre + margin. A top bit says if each left the range."""
            margin = word[bits:] if self._margin is None else Const(self._margin, bits)
            return ~Cat(word[:bits] + ~margin, word[:bits] + margin)

        # A setting waits in the queue too, where the last words of another frame may still be.
        centres = [Cat(column[len(column) // 2], setting) for column in columns]
        limits = window.slide(centres, window.fill, 0, f"{name}_limits_n", inverted_limits)
        rows = [
            window.slide(list(row), window.fill, 0, f"{name}_row{y}")
            for y, row in enumerate(zip(*columns, strict=True))
        ]
        results = []
        for pixel in range(len(columns)):
            others = [
                delayed(m, rows[y](x + pixel), self._wait, f"{name}{pixel}_other{y}")
                for y, x in np.argwhere(self._others).tolist()
            ]
            both = delayed(m, limits(window.reach + pixel), self._wait, f"{name}{pixel}_limits_n")
            low, high = split(both, bits + 1)
            not_hot = Cat(low[bits], *(exceeds(other, low[:bits], family) for other in others))
            dead = Cat(high[bits], *(exceeds(other, high[:bits], family) for other in others))
            not_hot = register(m, not_hot, f"{name}{pixel}_above_low")
            dead = register(m, dead, f"{name}{pixel}_above_high")
            results.append(register(m, ~not_hot.any() | dead.all(), f"{name}{pixel}"))
        return results
