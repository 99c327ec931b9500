"""What each chip family makes cheap. The small parts of the cores take their form from here."""

from dataclasses import dataclass

RAM_AREA = 240  # Logic cells that one iCE40 block RAM is worth.
RAM_SHAPES = ((256, 16), (512, 8), (1024, 4), (2048, 2))


@dataclass(frozen=True)
class Family:
    """The costs of one kind of chip, in flip-flops' worth of area."""

    name: str

    def ram_area(self, width: int, depth: int) -> float:
        """What a memory and its two address counters cost."""
        blocks = min(-(-depth // words) * -(-width // bits) for words, bits in RAM_SHAPES)
        return blocks * RAM_AREA + 2 * (depth - 1).bit_length()


ICE40 = Family("ice40")
