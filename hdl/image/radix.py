"""Selection one bit at a time, for windows of any size and shape."""

from amaranth import Cat, Const, Module, Signal, Value

from ...golden.configs.median2d import Median2dConfig
from ...golden.median2d import Ranking
from ..parts.compare import add_with_carry
from ..parts.registers import delayed, wire
from .video import border_sample, split
from .window import Window

LEVELS_PER_CLOCK = 3


class RadixSelection:
    """The result's top bit is a vote among the pixels' top bits, and so on down.

    A pixel that was outvoted is known to lie above or below the result, and repeats its last vote
    from then on. So every bit's vote has the same threshold, and no rank is carried along.

    Each bit of the columns is delayed until its vote is due and has a window of its own, so no
    pixel of the window needs a delay. Cost grows with the pixels in the footprint times the bits.
    """

    name = "radix"

    def __init__(self, config: Median2dConfig, ranking: Ranking) -> None:
        self.config, self.footprint = config, ranking.footprint
        self.count = int(ranking.footprint.sum())
        needed = self.count - ranking.rank
        # Constant votes make the threshold a power of two, which is an adder tree's top bit.
        self.levels = (max(needed, self.count - needed + 1) - 1).bit_length()
        self.constant_ones = (1 << self.levels) - needed
        self.clocks_per_bit = 1 + self.levels // LEVELS_PER_CLOCK
        #: Clocks that this adds to the window's own.
        self.latency = self.clocks_per_bit * config.width

    @property
    def cells(self) -> float:
        """Roughly the logic cells for one channel."""
        width, pixels = self.config.width, self.config.pixels
        rows, columns = self.footprint.shape
        votes = pixels * self.count * (2 * self.clocks_per_bit + 1.6)
        window = rows * (columns - 1 + pixels + max(columns // 2, pixels))
        skew = (rows + 1) * pixels * self.clocks_per_bit * (width - 1) / 2
        return float(width * (votes + window + skew + 4 * self.clocks_per_bit))

    def build(
        self, m: Module, window: Window, columns: list[list[Value]], name: str
    ) -> list[Value]:
        """The result for each pixel of the word, from the word's columns."""
        width, step = self.config.width, self.clocks_per_bit
        rows, planes = len(self.footprint), []
        for index, bit in enumerate(reversed(range(width))):
            label = f"{name}_bit{bit}"
            delay = max(index * step - 1, 0)  # All votes but the first are registered.
            plane = Cat(sample[bit] for column in columns for sample in column)
            due = split(delayed(m, plane, delay, f"{label}_skew"), rows)
            outside = border_sample(self.config)[bit].replicate(rows)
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

    def _select(self, m: Module, planes: list[Value], name: str) -> Value:
        wait, result = self.clocks_per_bit - 1, []
        votes, outvoted = wire(m, planes[0], f"{name}_first_votes"), Const(0, self.count)
        for bit in reversed(range(len(planes))):
            label = f"{name}_bit{bit}"
            winner = Signal(name=f"{label}_winner")
            total = _count(m, list(votes), self.constant_ones, self.levels, label)
            m.d.comb += winner.eq(total[self.levels])
            result.append(delayed(m, winner, bit * self.clocks_per_bit + 1, name=label))
            if bit:
                cast = delayed(m, votes, wait, name=f"{label}_cast")
                before = delayed(m, outvoted, wait, name=f"{label}_out_before")
                out = before | cast ^ winner.replicate(self.count)
                votes = delayed(m, out & cast | ~out & planes[-bit], 1, name=f"{label}_next_votes")
                outvoted = delayed(m, out, 1, name=f"{label}_outvoted")
        return Cat(result[::-1])


def _count(m: Module, bits: list[Value], ones: int, level: int, name: str) -> Value:
    """`ones` plus the set bits, of at most 2 ** (level + 1) - 1 in all: two halves and a carry."""
    if not bits or not level:
        return bits[0] if bits else Const(ones, level + 1)
    total = Signal(level + 1, name=f"{name}_count")
    if level == 1:  # A carry chain this short costs more than its two look-up tables.
        a, b, c = [*bits, *(Const(n < ones, 1) for n in range(3 - len(bits)))]
        m.d.comb += total.eq(Cat(a ^ b ^ c, a & b | c & (a | b)))
    else:
        room = (1 << level) - 1
        carry: Value = Const(ones > 0, 1)
        if not ones and len(bits) > 2 * room - 2:
            wait = (level - 1) // LEVELS_PER_CLOCK
            carry, bits = delayed(m, bits[-1], wait, name=f"{name}_carry"), bits[:-1]
        ones = max(ones - 1, 0)
        half, half_ones = len(bits) // 2, -(-ones // 2)
        low = _count(m, bits[:half], half_ones, level - 1, f"{name}_l")
        high = _count(m, bits[half:], ones - half_ones, level - 1, f"{name}_h")
        m.d.comb += total.eq(add_with_carry(low, high, carry))
    return delayed(m, total, level % LEVELS_PER_CLOCK == 0, name=f"{name}_sum")
