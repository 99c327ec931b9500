"""The threshold factor as a fixed-point number that is cheap to multiply by."""

import math
from typing import NamedTuple

TOLERANCE = 0.0019
EXACT_FRACTION_BITS = 16


class FixedPoint(NamedTuple):
    """The number `q / 2**frac`."""

    q: int
    frac: int

    @property
    def value(self) -> float:
        return math.ldexp(self.q, -self.frac)


def signed_digits(number: int) -> list[tuple[int, int]]:
    """Few (shift, sign) pairs whose `sign << shift` sum to `number`, lowest first.

    They are the canonical signed digits, except that the lowest is always positive: a sum that
    starts with a subtraction takes one more adder anyway.
    """
    digits: list[tuple[int, int]] = []
    shift = 0
    while number:
        if number & 1:
            sign = 2 - (number & 3) if digits and number != 3 else 1
            digits.append((shift, sign))
            number -= sign
        number >>= 1
        shift += 1
    return digits


def cheapest(factor: float, *, stated: bool) -> FixedPoint:
    """The number within `TOLERANCE` of `factor` that takes the fewest adders.

    A factor that the user `stated` is kept if it is a short binary fraction. Otherwise it is never
    rounded down, so that a cell exactly on the stated threshold is not detected.
    """
    if stated and math.ldexp(factor, EXACT_FRACTION_BITS).is_integer():
        return _reduced(int(math.ldexp(factor, EXACT_FRACTION_BITS)), EXACT_FRACTION_BITS)
    frac = 14 - math.frexp(factor)[1]
    ideal = math.ldexp(factor, frac)
    lowest = ideal if stated else ideal * (1 - TOLERANCE)
    candidates = range(math.ceil(lowest), math.floor(ideal * (1 + TOLERANCE)) + 1)
    return _reduced(min(candidates, key=lambda q: (len(signed_digits(q)), abs(q - ideal))), frac)


def _reduced(q: int, frac: int) -> FixedPoint:
    spare = min((q & -q).bit_length() - 1, frac)
    return FixedPoint(q >> spare if spare >= 0 else q << -spare, frac - spare)
