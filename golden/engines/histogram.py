"""The limits and the cost of `--arch histogram`."""

from .base import MAX_WINDOW, Architecture, Cost, RankSpec


class Histogram(Architecture):
    name = "histogram"
    strength = "counts values, which suits long windows of narrow samples"
    has_runtime = True
    longest_window = MAX_WINDOW

    WIDEST = 16
    REGISTER_LEVELS = 5  # Levels of up to 16 counts would leave their four RAMs almost empty.

    @classmethod
    def refusal(cls, spec: RankSpec) -> str | None:
        return f"takes samples of up to {cls.WIDEST} bits" if spec.width > cls.WIDEST else None

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        width, window, searches = spec.width, spec.window, len(spec.ranks)
        bits, in_ram = window.bit_length(), range(cls.REGISTER_LEVELS, width)
        ram_area = spec.family.ram_area
        counts = ((1 << min(width, cls.REGISTER_LEVELS)) - 1) * (bits * (1 + 0.7 * searches) + 4)
        counts += sum(2 * (1 + searches) * (ram_area(bits, 1 << n) + 2 * bits) for n in in_ram)
        stages = width * (3 * bits * searches + 4 * width + 8)
        history = min(1.7 * (window + 1) * width, ram_area(width, window + 1))
        return Cost(counts + stages + history + 30, 125 if in_ram else 185)
