"""The limits and the cost of `--arch ranks`."""

from math import log2

from .base import Architecture, Cost, RankSpec


class Ranks(Architecture):
    name = "ranks"
    strength = "compares each pair once, which suits short and medium windows"

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        width, window = spec.width, spec.window
        family, searches = spec.family, len(spec.ranks)
        if family.comparator == "lut":
            slot = family.compare_area(width) + 1.5 * log2(window) + 1
            store = min(width * window / 2.2, family.ram_area(width, 2 * window) + window / 2)
            return Cost(
                (window - 1) * slot + store * searches + 15, max(420 - 30 * log2(window), 220)
            )
        if family.comparator == "gates":
            slot = width * (1.7 + 0.3 * searches) + 3.9 * log2(window) + 2
            return Cost(window * slot + 6 * width, 3000 / (4.5 + 2.5 * log2(2 * width)))
        slot = 1.1 * width + 0.5 + 3.35 * log2(window)
        store = min(width * (3 + window * 5 / 3), family.ram_area(width, 2 * window) + window)
        area = window * slot + store * searches + width * (2 + width / 22) + 10
        return Cost(area, max(240 - 12 * log2(window), 120))
