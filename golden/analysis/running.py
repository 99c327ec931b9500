"""Running ranks for analysis, at a cost that hardly grows with the window."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import Refusal, require_range
from ..median import rank_filter
from ..windows import Samples, as_samples, extend

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

MAX_WINDOW = 65_535
#: While samples times window is at most this, sorting every window is quicker than importing SciPy.
SORTING_LIMIT = 1 << 16


def as_signal(values: ArrayLike, dimensions: int = 1) -> Samples:
    """Samples that can be ranked: at least one, and all finite."""
    samples = as_samples(values, dimensions)
    if not samples.size:
        raise Refusal("there are no samples: give at least one")
    if samples.dtype.kind == "f" and not np.isfinite(samples).all():
        raise Refusal("a sample is NaN or infinite: remove or replace it")
    return samples.astype(np.uint8) if samples.dtype.kind == "b" else samples


def half_window(window: int, largest: int = MAX_WINDOW) -> int:
    """The thesis's K, for a window of 2K + 1."""
    require_range("--window", window, 1, largest)
    if window % 2 == 0:
        raise Refusal(
            f"--window {window} is even, and this analysis needs a middle sample: "
            f"give {window - 1} or {window + 1}"
        )
    return window // 2


def full_ranks(samples: Samples, window: int, rank: int | None = None) -> Samples:
    """The median, or the given rank, of every window that lies wholly inside the samples."""
    if len(samples) * window <= SORTING_LIMIT or len(samples) < window:
        return rank_filter(samples, window, rank=rank, border="valid")
    if samples.dtype not in (np.int64, np.float64):  # SciPy is exact and quick for these two.
        levels, codes = np.unique(samples, return_inverse=True)
        return levels[full_ranks(codes.astype(np.int64), window, rank)]
    from scipy import ndimage

    ranked: Samples = ndimage.rank_filter(samples, window // 2 if rank is None else rank, window)
    return ranked[window // 2 : len(samples) - (window - 1) // 2]


def running_rank(samples: Samples, window: int, rank: int | None = None) -> Samples:
    """The running median, or the given rank, under the border `nearest`."""
    return full_ranks(extend(samples, (window // 2, (window - 1) // 2), "nearest"), window, rank)


def moving_average(samples: Samples, window: int) -> Floats:
    """The mean over `window` samples along every axis, under the border `nearest`."""
    from scipy import ndimage

    mean: Floats = ndimage.uniform_filter(samples.astype(float), window, mode="nearest")
    return mean


def robust_deviation(values: Floats) -> float:
    """The standard deviation of Gaussian values, estimated so that outliers do not count."""
    # A Gaussian's standard deviation is 1.4826 times its median absolute deviation.
    return float(1.4826 * np.median(np.abs(values - np.median(values))))
