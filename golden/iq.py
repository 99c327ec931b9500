"""From I and Q to a detector's cell: the power, its square root, or its logarithm."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .errors import Refusal
from .windows import Samples

#: The power of two such numbers fills the widest cell, of 64 bits.
MAX_IQ_WIDTH = 32
#: Below this, a straight line between table entries would stray too far from the logarithm.
MIN_DB_PER_COUNT = 0.001
#: The most bits of a mantissa that address its table. Further bits interpolate.
TABLE_BITS = 6


@dataclass(frozen=True)
class Logarithm:
    """10 log10(P) / `db_per_count`, rounded, as the sum of two tables' entries.

    P is 2**exponent * (1 + mantissa). The entries have `fraction_bits` below a count. Rounding the
    sum costs half a count. Cutting the mantissa short and rounding the entries must together cost
    less than the other half, and that sets their sizes.
    """

    db_per_count: float
    power_bits: int

    @cached_property
    def mantissa_bits(self) -> int:
        """Enough that one step is under 3/4 of a count, or 1/2 where interpolation errs too."""
        bits = 0
        while self._counts(1 + 2.0**-bits) >= (0.75 if bits <= TABLE_BITS else 0.5):
            bits += 1
        return bits

    @property
    def fine_bits(self) -> int:
        """The low bits of the mantissa, which interpolate between two entries of its table."""
        return max(self.mantissa_bits - TABLE_BITS, 0)

    @property
    def fraction_bits(self) -> int:
        return 5 if self.fine_bits else 3

    @cached_property
    def exponent_table(self) -> list[int]:
        """The entries include the half count that rounds the sum."""
        return [self._entry(self._counts(2.0**n) + 0.5) for n in range(self.power_bits)]

    @cached_property
    def mantissa_table(self) -> list[int]:
        """A cut mantissa stands for the middle of its step. One more entry ends the last line."""
        steps, stride = 1 << self.mantissa_bits, 1 << self.fine_bits
        places = range(0, steps + 1, stride)
        return [self._entry(self._counts(1 + (place + 0.5) / steps)) for place in places]

    def of(self, power: int) -> int:
        """The cell for a power. That of 0 is that of 1, which is 0."""
        exponent = max(power.bit_length() - 1, 0)
        mantissa = (power << self.mantissa_bits >> exponent) % (1 << self.mantissa_bits)
        entry, fine = divmod(mantissa, 1 << self.fine_bits)
        low, high = self.mantissa_table[entry : entry + 2]
        between = (high - low) * fine >> self.fine_bits
        return self.exponent_table[exponent] + low + between >> self.fraction_bits

    def _counts(self, ratio: float) -> float:
        return 10 * math.log10(ratio) / self.db_per_count

    def _entry(self, counts: float) -> int:
        return round(math.ldexp(counts, self.fraction_bits))


@dataclass(frozen=True)
class Law:
    """How a `detector` makes a cell of two signed numbers of `width` bits."""

    width: int
    detector: str
    db_per_count: float | None = None

    @cached_property
    def logarithm(self) -> Logarithm:
        assert self.db_per_count is not None
        return Logarithm(self.db_per_count, 2 * self.width)

    @property
    def cell_width(self) -> int:
        """Enough for the cell of the greatest power, where I and Q are both most negative."""
        return max(self.of_power(1 << 2 * self.width - 1).bit_length(), 1)

    def of_power(self, power: int) -> int:
        if self.detector == "log":
            return self.logarithm.of(power)
        return math.isqrt(power) if self.detector == "linear" else power

    def cells(self, samples: ArrayLike) -> Samples:
        """The cell of each complex sample, whose parts are whole numbers that fit the width."""
        values = np.asarray(samples)
        if values.dtype.kind != "c":
            raise Refusal("under --iq the samples are complex numbers, I + jQ")
        parts, limit = np.stack([values.real, values.imag]).astype(float), 1 << self.width - 1
        if not ((parts == np.floor(parts)) & (parts >= -limit) & (parts < limit)).all():
            raise Refusal(
                f"I and Q must be whole numbers from {-limit:,} to {limit - 1:,} for --width "
                f"{self.width}: scale and round them"
            )
        squares = (parts.astype(np.int64) ** 2).astype(np.uint64)
        power: Samples = squares[0] + squares[1]
        if self.detector == "square":
            return power
        cells = [self.of_power(each) for each in power.ravel().tolist()]
        return np.array(cells, dtype=np.uint64).reshape(power.shape)
