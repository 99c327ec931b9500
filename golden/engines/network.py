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
    def rate(cls, spec: RankSpec) -> float:
        """The clock rate of a comparator that steers a multiplexer."""
        crowding = 0.1 * spec.window.bit_length() * min(spec.depth, 4)
        return {
            "adder": 1000 / (3.3 + 0.1 * spec.width + crowding),
            "lut": 340,
            "gates": 3000 / (2 + 2.9 * log2(2 * spec.width)),
        }[spec.family.comparator]

    @classmethod
    def merging_cells(cls, spec: RankSpec) -> float:
        """The logic cells of its merges, if each kept `depth` words."""
        window, depth = spec.window, spec.depth
        merges = window.bit_length() + window.bit_count() - 2
        merges = (window - 1).bit_length() if depth == 1 else merges
        return depth * merges * (2 * spec.width + 1) * log2(2 * depth)

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        width, window, family = spec.width, spec.window, spec.family
        if cls.is_table(spec):
            # For each bit of each sample: its register, its comparator and its way to the output.
            per_bit = {"adder": 2.6, "lut": 1.45, "gates": 2.2}[family.comparator]
            return Cost(width * (per_bit * window - 1) + window * window, cls.rate(spec))
        levels = range((window - 1).bit_length())
        delays = spec.depth * sum(spec.line_area(width, 1 << level) for level in levels)
        return Cost(cls.merging_cells(spec) + delays + width, cls.rate(spec))
