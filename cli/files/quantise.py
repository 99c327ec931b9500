"""From the user's units to the integers that hardware takes, and back."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from ...golden.configs.base import MAX_WIDTH
from ...golden.errors import Refusal, require_range
from ...golden.windows import Samples

TRIAL_SAMPLES = 1000  # A step that fails on these is not tried on the rest.


class Step(NamedTuple):
    """What one count is worth: `digit / 10**decimals`."""

    decimals: int = 0
    digit: int = 1

    def __str__(self) -> str:
        return f"{Decimal(self.digit).scaleb(-self.decimals):g}"

    def counts(self, values: Samples) -> Samples:
        """The nearest counts, still as floats."""
        scaled = values.astype(np.longdouble)
        scaled *= np.longdouble(10) ** self.decimals / self.digit
        return np.rint(scaled, out=scaled)

    def values(self, counts: Samples, dtype: "np.dtype[Any]") -> Samples:
        """The floats nearest to these counts."""
        # One division of exact doubles rounds as reading the decimal does; two roundings may not.
        small = 0 <= self.decimals <= 22 and _magnitude(counts) * self.digit < 2**53
        kind: Any = np.float64 if small and dtype.itemsize <= 8 else np.longdouble
        restored: Samples = counts.astype(kind) * self.digit / kind(10) ** self.decimals
        largest = np.finfo(dtype).max  # Rounding may have gone past it.
        return np.clip(restored, -largest, largest, out=restored).astype(dtype, copy=False)


@dataclass(frozen=True)
class Quantised:
    """Samples as integers, with the width and the sign that hold them."""

    samples: Samples
    width: int
    signed: bool
    step: Step
    dtype: "np.dtype[Any]"
    notes: list[str]

    def restore(self, samples: Samples) -> Samples:
        """Integers in the user's units, and in the input's type where that holds them."""
        if self.dtype.kind == "f":
            return self.step.values(samples, self.dtype)
        low, high = extremes(samples)
        limits = np.iinfo(self.dtype)
        return samples.astype(self.dtype) if limits.min <= low and high <= limits.max else samples

    def to_sample(self, cval: float) -> int:
        """The `cval` that `quantise` was given, as a sample."""
        if self.dtype.kind != "f":
            return int(cval)
        return int(self.step.counts(np.array([cval], self.dtype))[0])


def quantise(
    values: Samples, width: int | None = None, signed: bool = False, *, cval: float | None = None
) -> Quantised:
    """Scale decimals by the power of ten that makes them whole, or else round them to fit.

    Integers are never changed. `width` and the sign are inferred so as to hold `cval` too.
    """
    if width is not None:
        require_range("--width", width, 1, MAX_WIDTH)
    extra = [] if cval is None else [cval]
    for value in extra:
        _check_cval(value, values.dtype)
    signed = signed or bool(values.min() < 0) or any(value < 0 for value in extra)
    step, notes = Step(), list[str]()
    if values.dtype.kind == "f":
        everything = np.r_[np.array(extra, values.dtype), values.ravel()]
        step, notes = _choose_step(everything, width, signed)
        low, high = extremes(step.counts(np.array([everything.min(), everything.max()])))
        counts = step.counts(values)
    else:
        low, high = extremes(values, [int(value) for value in extra])
        counts = values
    needed = bits_for(low, high, signed)
    if needed > (width or MAX_WIDTH):
        what = "the samples and --cval" if extra else "the samples"
        span = f"{what} run from {low} to {high}, which takes {needed} {'signed ' * signed}bits"
        if needed > MAX_WIDTH:
            raise Refusal(f"{span}: scale them down to {MAX_WIDTH} bits")
        raise Refusal(f"--width {width} is too narrow: {span}; give --width {needed}, or drop it")
    samples = counts.astype(np.int64 if signed else np.uint64)
    return Quantised(samples, width or needed, signed, step, values.dtype, notes)


def _choose_step(values: Samples, width: int | None, signed: bool) -> tuple[Step, list[str]]:
    ends = np.array([values.min(), values.max()])

    def fits(step: Step, bits: int) -> bool:
        return bits_for(*extremes(step.counts(ends)), signed) <= bits

    def exact(step: Step) -> bool:
        parts = values[:TRIAL_SAMPLES], values
        return all((step.values(step.counts(part), part.dtype) == part).all() for part in parts)

    # Floats too large to have a fraction say nothing about being counts.
    peak, bits = np.abs(ends).max(), width or MAX_WIDTH
    if (int(peak) >> np.finfo(values.dtype).nmant == 0 or fits(Step(), bits)) and exact(Step()):
        return Step(), []
    magnitude = math.floor(np.log10(np.longdouble(peak)))
    for decimals in itertools.count(max(1, -magnitude - 1)):
        if not fits(step := Step(decimals), bits):
            break
        if exact(step):
            return step, [f"Scaled exactly: one count is {step}."]
    step = next(step for step in _coarser_steps(21 - magnitude) if fits(step, bits))
    error = np.abs(step.values(step.counts(values), np.dtype(np.longdouble)) - values).max()
    return step, [
        f"Quantised to {bits} bits: one count is {step}, "
        f"and the largest rounding error is {float(error):.3g}."
    ]


def _coarser_steps(decimals: int) -> Iterator[Step]:
    """Steps of 1, 2 and 5 times a power of ten: few bits go unused, and outputs stay short."""
    return (Step(places, digit) for places in itertools.count(decimals, -1) for digit in (1, 2, 5))


def _check_cval(value: float, dtype: "np.dtype[Any]") -> None:
    largest = float(np.finfo(dtype).max) if dtype.kind == "f" else 2**MAX_WIDTH
    if not abs(value) <= min(largest, 1e308):
        raise Refusal(f"--cval {value} is out of range: give a value that a sample could have")
    if dtype.kind != "f" and value != int(value):
        raise Refusal(f"--cval {value} has a fraction but the data has none: give a whole number")


def extremes(counts: Samples, extra: Sequence[int] = ()) -> tuple[int, int]:
    """The lowest and the highest of the counts and `extra`."""
    ends = [int(counts.min()), int(counts.max()), *extra] if counts.size else [0]
    return min(ends), max(ends)


def _magnitude(counts: Samples) -> int:
    return max(map(abs, extremes(counts)))


def bits_for(low: int, high: int, signed: bool) -> int:
    """The fewest bits that hold both values."""
    return max(1, max(high, ~low, 0).bit_length() + signed)
