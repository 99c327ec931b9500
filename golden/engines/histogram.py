"""The limits of `--arch histogram`."""

from ..families import Family
from .base import MAX_WINDOW, Architecture, RankSpec


class Histogram(Architecture):
    name = "histogram"
    strength = "counts values, which suits long windows of narrow samples"
    has_runtime = True
    longest_window = MAX_WINDOW

    WIDEST = 16  # Its RAM doubles with each bit.

    @staticmethod
    def register_levels(family: Family) -> int:
        """How many levels of the tree, from the top, keep their counts in registers.

        A level in RAM needs four memories, so that pays only for a level with many counts.
        """
        if not family.lut_inputs:
            # A small memory is flip-flops anyway, but a choice among over 128 counts is slow.
            return 8
        return 4 if family.ram_area(8, 16) < 8 * 16 else 5

    @classmethod
    def refusal(cls, spec: RankSpec) -> str | None:
        return f"takes samples of up to {cls.WIDEST} bits" if spec.width > cls.WIDEST else None

    @classmethod
    def startup(cls, spec: RankSpec) -> int:
        # The deepest level has a count for each pair of values, and only RAM needs wiping.
        return (1 << spec.width - 1) * (spec.width > cls.register_levels(spec.family))
