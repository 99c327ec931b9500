"""Faint contours, from the local correlation between a median filter's input and output.

In a flat region the input is noise and the output is nearly constant, so they hardly correlate.
Across a contour both make the same step, and the correlation nears 1 however faint the step is.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import Refusal
from ..median2d import rank_filter2d
from ..windows import Samples
from .noise import add_impulses
from .running import Floats, as_signal, half_window, robust_deviation

Mask = NDArray[np.bool_]

MAX_WINDOW = 15
DEFAULT_WINDOW, DEFAULT_THRESHOLD = 5, 0.6
#: The standard deviation, in pixels, of the Gaussian weights that make the correlation local.
REACH = 1.5
#: A pixel further than this many noise deviations from the median is an impulse.
IMPULSE_DEVIATIONS = 4
#: A deviation of this share of the output's range is added to both signals, so that a step as
#: small as a rounding error does not correlate.
RESOLUTION = 1 / 256


@dataclass(frozen=True)
class Contours:
    """A detector's `strength` at each pixel. `crests` marks where the gradient peaks."""

    strength: Floats
    crests: Mask

    def above(self, threshold: float) -> Mask:
        """The contour pixels."""
        return self.crests & (self.strength > threshold)


@dataclass(frozen=True)
class ContourScore:
    """Found pixels against true ones. Two match if they are at most one pixel apart."""

    threshold: float
    precision: float
    recall: float
    f1: float


def find_contours(image: ArrayLike, window: int = DEFAULT_WINDOW) -> Contours:
    """The strength is the correlation, from -1 to 1. Impulses are first replaced by the median."""
    from scipy.ndimage import gaussian_filter

    def local_mean(values: Floats) -> Floats:
        mean: Floats = gaussian_filter(values, REACH, mode="nearest")
        return mean

    output = median_of(image, window)
    removed = as_signal(image, 2) - output
    output = output - output.min()
    impulse = np.abs(removed) > IMPULSE_DEVIATIONS * robust_deviation(removed)
    source = output + np.where(impulse, 0, removed)
    source_mean, output_mean = local_mean(source), local_mean(output)
    floor = (RESOLUTION * output.max()) ** 2 or 1
    source_deviation = np.sqrt(local_mean(source**2) - source_mean**2 + floor)
    output_deviation = np.sqrt(local_mean(output**2) - output_mean**2 + floor)
    covariance = local_mean(source * output) - source_mean * output_mean
    correlation = covariance / (source_deviation * output_deviation)
    return Contours(correlation, sobel_contours(output_mean).crests)


def median_of(image: ArrayLike, window: int) -> Floats:
    """The image through a square median filter."""
    half_window(window, MAX_WINDOW)
    return rank_filter2d(as_signal(image, 2), window).astype(float)


def sobel_contours(image: ArrayLike) -> Contours:
    """The strength is the Sobel gradient's size, and a crest its peak along the steeper axis."""
    from scipy.ndimage import maximum_filter1d, sobel

    pixels = as_signal(image, 2).astype(float)
    down, across = (sobel(pixels, axis, mode="nearest") for axis in (0, 1))
    strength = np.hypot(down, across)
    peaks = [strength >= maximum_filter1d(strength, 3, axis) for axis in (0, 1)]
    return Contours(strength, np.where(np.abs(down) > np.abs(across), *peaks))


def score_contours(found: Contours, truth: Mask, threshold: float | None = None) -> ContourScore:
    """The score at a threshold, or else at the one that suits this image best."""
    from scipy.ndimage import maximum_filter

    near_truth = maximum_filter(truth, 3)[found.crests]
    strengths = found.strength[found.crests]
    nearby = maximum_filter(np.where(found.crests, found.strength, -np.inf), 3)[truth]

    def score(level: float) -> ContourScore:
        precision = near_truth[strengths > level].sum() / max(np.sum(strengths > level), 1)
        recall = np.mean(nearby > level)
        f1 = 2 * precision * recall / (precision + recall or 1)
        return ContourScore(float(level), float(precision), float(recall), float(f1))

    if threshold is not None:
        return score(threshold)
    return max(map(score, np.quantile(strengths, np.arange(200) / 200)), key=lambda each: each.f1)


def faint_shapes(contrast: int, impulse: float, seed: int = 0) -> tuple[Samples, Mask]:
    """An 8-bit image of a disk, a box and a triangle, and their outlines.

    The shapes differ by `contrast` from a sloping ground. Gaussian noise of 2 levels is added, and
    then a share of impulses.
    """
    if not (1 <= contrast <= 100 and 0 <= impulse <= 1):
        raise Refusal("give a contrast from 1 to 100, and a share of impulses from 0 to 1")
    rng = np.random.default_rng(seed)
    y, x = np.indices((192, 192)) / 192
    disk = np.hypot(x - 0.28, y - 0.28) < 0.17
    box = (np.abs(x - 0.74) < 0.14) & (np.abs(y - 0.3) < 0.18)
    triangle = (y < 0.88) & (y > 0.58 + 1.1 * np.abs(x - 0.5))
    shapes = 1 * disk - box + triangle
    levels = np.rint(110 + 30 * x + contrast * shapes + rng.normal(0, 2, x.shape)).clip(0, 255)
    outlines = (np.diff(shapes, axis=0, append=0) != 0) | (np.diff(shapes, axis=1, append=0) != 0)
    return add_impulses(levels.astype(np.uint8), impulse, (0, 255), rng), outlines
