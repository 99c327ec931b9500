"""How the bits of a sample are read as a number, and the order that follows from that."""

from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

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

    In arrays of samples, whole numbers are themselves, and floats are their bit patterns as uint64.
    NumPy would otherwise lose the order of zeros and NaNs.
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

    def sample_of(self, number: float | str) -> int:
        """A number, such as `--cval`, as an array of samples holds it."""
        return int(self.from_floats([float(number)])[0] if self.float_type else number)

    def key_of(self, number: float | str) -> int:
        """The order key of a number."""
        return self.to_key(self.sample_of(number) % (1 << self.width))

    def to_sortable(self, samples: Bits) -> Bits:
        """Samples as numbers that NumPy, and so every model, sorts in this format's order."""
        return self.to_key(samples) if self.float_type else samples

    def from_sortable(self, numbers: Bits) -> Bits:
        """The inverse of `to_sortable`."""
        return self.from_key(numbers) if self.float_type else numbers

    def sortable_of(self, number: float | str) -> int:
        """A number, as a model takes it among the results of `to_sortable`."""
        return self.to_sortable(self.sample_of(number))

    def from_floats(self, values: ArrayLike) -> NDArray[np.uint64]:
        """The bit patterns of the nearest floats of this type. Too large a value is infinite."""
        numbers = np.asarray(values)
        with np.errstate(over="ignore", invalid="ignore"):
            if self.float_type != "bfloat16":
                kind = np.dtype(f"f{self.width // 8}")
                return numbers.astype(kind).view(f"u{kind.itemsize}").astype(np.uint64)
            from ml_dtypes import bfloat16  # Not at the top: `generate` must start quickly.

            singles = numbers.astype(np.float32)
            rounded = singles.astype(bfloat16).view(np.uint16)
        # A bfloat16 is the top half of a single. Rounding would drop a NaN's payload even there.
        top, bottom = np.divmod(singles.view(np.uint32), 1 << 16)
        return np.where(bottom == 0, top, rounded).astype(np.uint64)

    def to_floats(self, samples: NDArray[Any]) -> NDArray[Any]:
        """The floats that have these bit patterns. A bfloat16 comes as an equal float32."""
        if self.float_type == "bfloat16":
            return (samples.astype(np.uint32) << 16).view(np.float32)
        return samples.astype(f"u{self.width // 8}").view(f"f{self.width // 8}")

    @property
    def range(self) -> tuple[int, int]:
        """The least and the greatest element of an array of samples."""
        low = -(1 << self.width - 1) if self.signed else 0
        return low, low + (1 << self.width) - 1

    def _invert_negatives(self, bits: Any) -> Any:
        return bits ^ (bits >> self.width - 1) * self.inverted_if_negative
