"""The limits and the cost of `--arch ranks`."""

from math import log2

from .base import Architecture, Cost, RankSpec


class Ranks(Architecture):
    name = "ranks"
    strength = "compares each pair once, which suits short and medium windows"

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        width, window = spec.width, spec.window
        slot = 1.1 * width + 0.5 + 3.35 * log2(window)
        store = min(width * (3 + window * 5 / 3), spec.family.ram_area(width, 2 * window) + window)
        area = window * slot + store * len(spec.ranks) + width * (2 + width / 22) + 10
        return Cost(area, max(240 - 12 * log2(window), 120))
