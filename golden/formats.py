"""How the bits of a sample are read as a number, and the order that follows from that."""

from dataclasses import dataclass
from typing import Any, TypeVar

from numpy.typing import NDArray

#: The width of each floating-point type.
FLOAT_WIDTHS = {"half": 16, "bfloat16": 16, "single": 32, "double": 64}

#: Bit patterns of one sample each: a Python integer, or an array of uint64.
Bits = TypeVar("Bits", int, NDArray[Any])


@dataclass(frozen=True)
class SampleFormat:
    """Unsigned, two's complement, or one of `FLOAT_WIDTHS`.

    All ranking is done on order keys: unsigned numbers of the same width, which ascend as the
    samples do. An unsigned sample is its own key, and a signed one has its top bit inverted. So has
    a float, but a negative float has all its bits inverted, because it stores a magnitude. That
    gives IEEE 754's totalOrder: -NaN, -inf, ..., -0, +0, ..., +inf, +NaN.
    """

    width: int
    signed: bool = False
    float_type: str | None = None

    @property
    def always_inverted(self) -> int:
        """The mask of the bits in which every sample differs from its key."""
        return 1 << self.width - 1 if self.signed or self.float_type else 0

    @property
    def inverted_if_negative(self) -> int:
        """The mask of the further bits that differ if the sample's top bit is set."""
        return (1 << self.width - 1) - 1 if self.float_type else 0

    def to_key(self, bits: Bits) -> Bits:
        """The order key of a sample's bit pattern."""
        key: Bits = self._invert_negatives(bits) ^ self.always_inverted
        return key

    def from_key(self, key: Bits) -> Bits:
        """The bit pattern of the sample that has this order key."""
        bits: Bits = self._invert_negatives(key ^ self.always_inverted)
        return bits

    def key_of(self, number: int) -> int:
        """The order key of a number, such as `--cval`."""
        return self.to_key(number % (1 << self.width))

    @property
    def range(self) -> tuple[int, int]:
        """The smallest and the largest whole number of this width and sign."""
        low = -(1 << self.width - 1) if self.signed else 0
        return low, low + (1 << self.width) - 1

    def _invert_negatives(self, bits: Any) -> Any:
        return bits ^ (bits >> self.width - 1) * self.inverted_if_negative
