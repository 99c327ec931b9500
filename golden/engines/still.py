"""The limits and the cost of `--arch still` and `--arch compact`."""

from typing import ClassVar

from .base import Architecture, RankSpec


class Still(Architecture):
    name = "still"
    #: Clocks from a sample's comparisons to the move of the sorted row.
    count_clocks: ClassVar[int] = 1

    @classmethod
    def slots(cls, spec: RankSpec) -> int:
        """The next sample is stored before a late result is read, so it needs a slot of its own."""
        return spec.window + cls.count_clocks

    @classmethod
    def tag_bits(cls, spec: RankSpec) -> int:
        return max((cls.slots(spec) - 1).bit_length(), 1)

    @classmethod
    def area(cls, spec: RankSpec) -> float:
        # For each bit of a slot, its register and its read; and for each bit of a cell.
        stored, read, tagged = {0: (0.77, 0.23, 1.95), 4: (1, 0.9, 3.7), 6: (0, 0.33, 1.4)}[
            spec.family.lut_inputs
        ]
        slot = spec.width * (stored + read * len(spec.ranks)) + spec.family.compare_area(spec.width)
        return cls.slots(spec) * (slot + 3.4) + spec.window * (tagged * cls.tag_bits(spec) + 2.3)


class Compact(Still):
    """The same circuit with no register in the count, and so with a word less."""

    name = "compact"
    count_clocks = 0
