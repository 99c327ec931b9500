"""The user's values as the bit patterns of a floating-point type, and back."""

from dataclasses import dataclass

import numpy as np

from ...golden.formats import SampleFormat
from ...golden.windows import Samples
from .quantise import Quantised, Step
from .recording import count_of


@dataclass(frozen=True)
class Rounded(Quantised):
    """Samples as bit patterns. They are not scaled."""

    sample: SampleFormat

    def restore(self, samples: Samples) -> Samples:
        """Floats, bit for bit; or the input's integer type, if that holds them all exactly."""
        floats = self.sample.to_floats(samples)
        if self.dtype.kind == "f":
            return floats
        with np.errstate(invalid="ignore"):
            whole = floats.astype(self.dtype)
        limit = float(np.iinfo(self.dtype).max + 1)
        is_exact = (self.sample.from_floats(whole) == samples) & (floats < np.float64(limit))
        return whole if is_exact.all() else floats


def round_to_floats(values: Samples, sample: SampleFormat) -> Rounded:
    """Round each value to the nearest of that type, and say what this changed."""
    bits = sample.from_floats(values)
    floats, notes = sample.to_floats(bits), []
    with np.errstate(invalid="ignore"):  # A signalling NaN is a sample like any other.
        changed = int(((floats.astype(np.longdouble) != values) & ~np.isnan(floats)).sum())
    if changed:
        notes.append(f"Rounding to {sample.float_type} changed {count_of(changed, 'value')}.")
    if overflowed := int((np.isinf(floats) & np.isfinite(values)).sum()):
        notes.append(f"{count_of(overflowed, 'value')} became infinite: --float double holds more.")
    return Rounded(bits, sample.width, False, Step(), values.dtype, notes, sample)
