"""The model of the Hampel filter."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .cfar_factor import FixedPoint, cheapest
from .errors import Refusal
from .windows import Samples, as_samples, extend, window_chunks

BORDERS = ("nearest", "reflect", "mirror", "constant", "pass", "valid")
REPLACEMENTS = ("median", "zero", "none")
SIGMA_PER_MAD = 1.4826  # For Gaussian noise.
MIN_SIGMAS, MAX_SIGMAS = 1e-3, 1e6


class Cleaned(NamedTuple):
    """For each output: its sample, whether it was an outlier, and its window's MAD."""

    output: Samples
    outlier: NDArray[np.bool_]
    mad: Samples


def hampel_filter(
    samples: ArrayLike,
    window: int = 7,
    *,
    sigmas: float = 3,
    floor: float = 0,
    replace: str = "median",
    border: str = "nearest",
    cval: float = 0,
) -> Cleaned:
    """Replace each sample that lies too far from the median of the window around it.

    Too far is more than `floor`, and more than `hampel_factor(sigmas)` times the window's median
    absolute deviation, the MAD.
    """
    check_rules(window, sigmas, replace, border)
    frame, half, factor = as_samples(samples), window // 2, hampel_factor(sigmas)
    if border != "valid" and len(frame):
        frame = extend(frame, half, "nearest" if border == "pass" else border, cval)
    centres = frame[half:][: max(len(frame) - 2 * half, 0)]
    medians, mads = np.empty_like(centres), _distance(centres, centres)
    for positions, rows in window_chunks(frame, window):
        medians[positions] = np.sort(rows, axis=1)[:, half]
        mads[positions] = np.sort(_distance(rows, medians[positions, np.newaxis]), axis=1)[:, half]

    distance = _distance(centres, medians)
    outlier = _times(distance, factor.denominator) > _times(mads, factor.numerator)
    outlier &= distance > floor
    if border == "pass":
        outlier[:half] = outlier[-half:] = False
    replacement = {"median": medians, "zero": np.zeros_like(centres), "none": centres}[replace]
    return Cleaned(np.where(outlier, replacement, centres), outlier, mads)


def warning_about_ends(window: int, border: str) -> str | None:
    """A line for the user, if the border repeats the end sample until it is its own median."""
    if border != "nearest" and (border, window) != ("reflect", 3):
        return None
    remedy = "give --border reflect"
    if window == 3:  # Here `reflect` pads as `nearest` does, and no clean sample suffers.
        harm, remedy = "", f"{remedy} and a window of 5 or more"
    else:
        harm = ", and clean samples near the ends often are"
    return (
        f"Under --border {border}, a spike at either end of a frame is never an outlier{harm}: "
        f"{remedy}."
    )


def least_step(counts: Samples) -> int:
    """The least change between neighbours, or 0: as a `floor`, it spares quantisation steps."""
    steps = _distance(counts[1:], counts[:-1])
    return int(steps[steps > 0].min()) if steps.any() else 0


def hampel_factor(sigmas: float) -> Fraction:
    """The number near `1.4826 * sigmas` that the core uses: its reciprocal takes few adders."""
    q, frac = reciprocal_factor(sigmas)
    return Fraction(1 << frac, q)


def reciprocal_factor(sigmas: float) -> FixedPoint:
    """One over `hampel_factor`."""
    return cheapest(1 / (SIGMA_PER_MAD * sigmas), stated=False)


def check_rules(window: int, sigmas: float, replace: str, border: str) -> None:
    """Refuse what defines no Hampel filter."""
    if window < 3 or window % 2 == 0:
        raise Refusal(f"--window {window} has no centre to test: give an odd number from 3")
    if not MIN_SIGMAS <= sigmas <= MAX_SIGMAS:
        raise Refusal(
            f"--sigmas {sigmas:g} is out of range: give a value from {MIN_SIGMAS:g} to "
            f"{MAX_SIGMAS:g}"
        )
    for flag, value, choices in ("--replace", replace, REPLACEMENTS), ("--border", border, BORDERS):
        if value not in choices:
            raise Refusal(f"{flag} {value!r} is unknown: choose from {', '.join(choices)}")


def _distance(a: Samples, b: Samples) -> Samples:
    """`|a - b|`. For integers it is unsigned, so that it cannot overflow."""
    kind = np.float64 if a.dtype.kind == "f" else np.uint64
    return np.asarray(np.maximum(a, b).astype(kind) - np.minimum(a, b).astype(kind))


def _times(values: Samples, factor: int) -> Samples:
    """A product that is exact for integers."""
    overflows = values.dtype.kind != "f" and int(values.max(initial=0)) * factor >= 2**64
    return np.asarray(values.astype(object) * factor if overflows else values * factor)
