"""The limits and the cost of `--arch systolic`."""

from math import inf, log2

from .base import Architecture, Cost, RankSpec


class Systolic(Architecture):
    name = "systolic"
    strength = "holds the window sorted, which suits run-time settings, narrow samples and gates"
    has_runtime = True

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        width, window = spec.width, spec.window
        family, picks = spec.family, spec.runtime * len(spec.ranks)
        history = min(family.line_area(width, window - 1), family.ram_area(width, window))
        if family.comparator == "lut":
            cell = 2.3 * width + 6 + (width + 5) * picks / 2.2
            return Cost((window - 1) * cell + history + 3 * width, 260)
        if family.comparator == "gates":
            # Without run-time settings, tags take the place of the history and its comparators.
            oldest = min(1.65 * width, inf if picks else 2.1 * log2(window))
            cell = 2.35 * width + 4.5 + oldest + 0.4 * (width + 5) * picks
            return Cost((window - 1) * cell + 2 * width, 3000 / (2.5 + 2.7 * log2(2 * width)))
        cell = 4 * width + 9 + (width + 5) * picks
        return Cost((window - 1) * cell + history + 3 * width, 1000 / (4.8 + 0.17 * width))
