"""The limits of `--arch network`."""

from .base import MAX_WINDOW, Architecture, RankSpec


class Network(Architecture):
    name = "network"
    strength = "shares comparisons between windows, which suits tiny windows and extreme ranks"
    longest_window = MAX_WINDOW

    # In a window of 5 a sample has four comparisons, from which one look-up table finds its rank.
    LONGEST_TABLE = 5
    LONGEST_FULL = 256  # The longest window in which it can find any rank.
    DEEPEST = 16  # In a longer window, how many ranks from either end it can find.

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
