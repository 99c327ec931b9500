"""The limits of `--arch network`."""

from .base import MAX_WINDOW, Architecture, RankSpec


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
