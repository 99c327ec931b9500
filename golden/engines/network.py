"""The limits and the cost of `--arch network`."""

from math import log2

from .base import MAX_WINDOW, Architecture, Cost, RankSpec


class Network(Architecture):
    name = "network"
    strength = "shares comparisons between windows, which suits tiny windows and extreme ranks"
    longest_window = MAX_WINDOW

    LONGEST_TABLE = 5  # Each sample then has four comparisons, which one look-up table decodes.
    LONGEST_FULL = 256  # The longest window of which it reaches every rank.
    DEEPEST = 16  # How far it reaches from either end of a longer one.

    @classmethod
    def is_table(cls, spec: RankSpec) -> bool:
        """Whether remembered comparisons steer one multiplexer, in place of a merging network."""
        return 2 < spec.window <= cls.LONGEST_TABLE and spec.depth > 1

    @classmethod
    def refusal(cls, spec: RankSpec) -> str | None:
        if spec.window > cls.LONGEST_FULL and spec.depth > cls.DEEPEST:
            return (
                f"has only the {cls.DEEPEST} lowest and highest ranks "
                f"past --window {cls.LONGEST_FULL}"
            )
        return super().refusal(spec)

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        width, window, depth = spec.width, spec.window, spec.depth
        family = spec.family
        rate = {
            "adder": 1000 / (3.3 + 0.1 * width + 0.1 * window.bit_length() * min(depth, 4)),
            "lut": 340,
            "gates": 3000 / (2 + 2.9 * log2(2 * width)),
        }[family.comparator]
        if cls.is_table(spec):
            # For each bit of each sample: its register, its comparator and its way to the output.
            per_bit = {"adder": 2.6, "lut": 1.45, "gates": 2.2}[family.comparator]
            return Cost(width * (per_bit * window - 1) + window * window, rate)
        levels = (window - 1).bit_length()
        merges = levels if depth == 1 else window.bit_length() + window.bit_count() - 2
        lines = [(width, 1 << level) for level in range(levels)]
        delays = sum(min(family.line_area(*line), family.ram_area(*line)) for line in lines)
        return Cost(depth * (merges * (2 * width + 1) * log2(2 * depth) + delays) + width, rate)
