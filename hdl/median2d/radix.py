"""Selection one bit at a time, for windows of any size and shape."""

from amaranth import Cat, Const, Module, Value

from ...golden.families import Family
from ...golden.footprints import Footprint
from ..parts.popcount import popcount
from ..parts.registers import delayed, wire
from ..parts.select import split
from .window import Kernel, WindowRegisters

LEVELS_PER_CLOCK = 3


class RadixSelection(Kernel):
    """The result's top bit is a vote among the pixels' top bits, and so on down.

    A pixel that was outvoted is known to lie above or below the result, and repeats its last vote
    from then on. So every bit's vote has the same threshold, and the rank needs no updating.

    Each bit of the columns is delayed until its vote is due, and only then enters a window of its
    own. That delays one column instead of the whole window.
    Cost grows with the pixels in the footprint times the bits.
    """

    name = "radix"

    def __init__(
        self, footprint: Footprint, rank: int, width: int, pixels: int, family: Family
    ) -> None:
        self.footprint, self.width, self._pixels, self._family = footprint, width, pixels, family
        self.count = int(footprint.sum())
        needed = self.count - rank
        # Extra votes that are always 1 raise the threshold to a power of two. The outcome is then
        # the top bit of the count, and needs no comparator.
        self.levels = (max(needed, self.count - needed + 1) - 1).bit_length()
        self.constant_ones = (1 << self.levels) - needed
        self.clocks_per_bit = 1 + self.levels // LEVELS_PER_CLOCK
        self.latency = self.clocks_per_bit * width

    @property
    def cells(self) -> float:
        """Roughly the logic cells for one channel."""
        width, pixels = self.width, self._pixels
        rows, columns = self.footprint.shape
        votes = pixels * self.count * (2 * self.clocks_per_bit + 1.6)
        window = rows * (columns - 1 + pixels + max(columns // 2, pixels))
        skew = (rows + 1) * pixels * self.clocks_per_bit * (width - 1) / 2
        return float(width * (votes + window + skew + 4 * self.clocks_per_bit))

    def build(
        self, m: Module, window: WindowRegisters, columns: list[list[Value]], name: str
    ) -> list[Value]:
        width, step = self.width, self.clocks_per_bit
        rows, planes = len(self.footprint), []
        for index, bit in enumerate(reversed(range(width))):
            label = f"{name}_bit{bit}"
            delay = max(index * step - 1, 0)  # A later vote's own register adds the last clock.
            plane = Cat(sample[bit] for column in columns for sample in column)
            due = split(delayed(m, plane, delay, f"{label}_skew"), rows)
            outside = window.fill[bit].replicate(rows)
            planes.append(window.slide(due, outside, delay, label))

        members = [(int(x), int(y)) for x, y in zip(*self.footprint.T.nonzero(), strict=True)]
        return [
            self._select(
                m,
                [Cat(slid(x + pixel)[y] for x, y in members) for slid in planes],
                f"{name}_pixel{pixel}",
            )
            for pixel in range(len(columns))
        ]

    def winner(self, m: Module, votes: Value, name: str) -> Value:
        """Count the votes for one bit of the result.

        The winner comes `clocks_per_bit - 1` clocks after the votes.
        """
        clocks, ones = self.clocks_per_bit - 1, self.constant_ones
        total = popcount(m, votes, name, self._family, clocks=clocks, plus=ones, levels_behind=2)
        return total[self.levels]

    def _select(self, m: Module, planes: list[Value], name: str) -> Value:
        """Hold a vote for each bit, from the top. A pixel that was outvoted repeats its vote."""
        wait, result = self.clocks_per_bit - 1, []
        votes = planes[0]
        outvoted: Value = Const(0, self.count)
        for bit in reversed(range(len(planes))):
            label = f"{name}_bit{bit}"
            winner = wire(m, self.winner(m, votes, label), f"{label}_winner")
            result.append(delayed(m, winner, bit * self.clocks_per_bit + 1, name=label))
            if bit:
                cast = delayed(m, votes, wait, name=f"{label}_cast")
                before = delayed(m, outvoted, wait, name=f"{label}_out_before")
                out = before | cast ^ winner.replicate(self.count)
                votes = delayed(m, out & cast | ~out & planes[-bit], 1, name=f"{label}_next_votes")
                outvoted = delayed(m, out, 1, name=f"{label}_outvoted")
        return Cat(result[::-1])
