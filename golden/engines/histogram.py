"""The limits and the cost of `--arch histogram`."""

from ..families import Family
from .base import MAX_WINDOW, Architecture, Cost, RankSpec


class Histogram(Architecture):
    name = "histogram"
    strength = "counts values, which suits long windows of narrow samples"
    has_runtime = True
    longest_window = MAX_WINDOW

    WIDEST = 16

    @staticmethod
    def register_levels(family: Family) -> int:
        """The levels whose counts are registers. A level in RAM needs four memories."""
        if not family.lut_inputs:
            return 8  # Small memories are flip-flops anyway, but longer multiplexers would be slow.
        return 4 if family.ram_area(8, 16) < 8 * 16 else 5

    @classmethod
    def refusal(cls, spec: RankSpec) -> str | None:
        return f"takes samples of up to {cls.WIDEST} bits" if spec.width > cls.WIDEST else None

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        width, window, searches = spec.width, spec.window, len(spec.ranks)
        levels = cls.register_levels(spec.family)
        bits, in_ram = window.bit_length(), range(levels, width)
        ram_area = spec.family.ram_area
        counts = ((1 << min(width, levels)) - 1) * (bits * (1 + 0.7 * searches) + 4)
        counts += sum(2 * (1 + searches) * (ram_area(bits, 1 << n) + 2 * bits) for n in in_ram)
        stages = width * (3 * bits * searches + 4 * width + 8)
        history = min(1.7 * (window + 1) * width, ram_area(width, window + 1))
        area = counts + stages + history + 30
        if spec.family.comparator == "lut":
            return Cost(spec.family.logic_area(area), 220 if in_ram else 300)
        if spec.family.comparator == "gates":
            return Cost(area, 3000 / (7 + 1.6 * bits))
        return Cost(area, 125 if in_ram else 185)
