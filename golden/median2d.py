"""The model of the image filter."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from .errors import Refusal, require_range
from .footprints import Footprint, WindowSize, footprint
from .windows import CHUNK_ELEMENTS, Samples, as_samples, extend

BORDERS = ("nearest", "reflect", "mirror", "constant", "pass", "valid")


class Ranking(NamedTuple):
    """One pass over the image: the pixel of `rank`, counted from 0, under `footprint`."""

    footprint: Footprint
    rank: int


def rank_filter2d(
    image: ArrayLike,
    size: WindowSize,
    *,
    shape: str = "square",
    separable: bool = False,
    rank: int | None = None,
    border: str = "nearest",
    cval: float = 0,
) -> Samples:
    """Filter an image of rows by columns, or each channel of one with a third axis.

    `size` is 3, "3x5" or (3, 5), rows first. `rank` counts from 0 at the minimum or from -1 at the
    maximum, and is the median by default. `separable` ranks along the rows and then the columns.
    """
    pixels = as_samples(image, 3 if np.ndim(image) == 3 else 2)
    passes = rankings(size, shape, separable, rank)
    if border not in BORDERS:
        raise Refusal(f"--border {border!r} is unknown: choose from {', '.join(BORDERS)}")
    above, beside = passes[-1].footprint.shape[0] // 2, passes[0].footprint.shape[1] // 2

    result = pixels
    if border not in ("pass", "valid") and pixels.size:
        margins = [(above, above), (beside, beside), (0, 0)]
        result = extend(pixels, margins[: pixels.ndim], border, cval)
    for ranking in passes:
        result = _full_windows(result, ranking)
    if border == "pass" or (border != "valid" and not pixels.size):
        inner, result = result, pixels.copy()
        result[above : above + inner.shape[0], beside : beside + inner.shape[1]] = inner
    return result


def rankings(size: WindowSize, shape: str, separable: bool, rank: int | None) -> list[Ranking]:
    """The passes that the options ask for: one, or the rows' and then the columns'."""
    whole = footprint(size, shape)
    if separable and shape != "square":
        raise Refusal(f"--separable conflicts with --shape {shape}: drop one of them")
    parts = [whole[:1], whole[:, :1]] if separable and min(whole.shape) > 1 else [whole]
    counts = [int(part.sum()) for part in parts]
    if rank is not None:
        require_range("--rank", rank, -min(counts), min(counts) - 1)
    return [
        Ranking(part, count // 2 if rank is None else rank % count)
        for part, count in zip(parts, counts, strict=True)
    ]


def _full_windows(pixels: Samples, ranking: Ranking) -> Samples:
    rows, columns = ranking.footprint.shape
    height, width = max(pixels.shape[0] - rows + 1, 0), max(pixels.shape[1] - columns + 1, 0)
    output = np.empty((height, width, *pixels.shape[2:]), dtype=pixels.dtype)
    if not output.size:
        return output
    windows = sliding_window_view(pixels, (rows, columns), axis=(0, 1))
    step = max(1, CHUNK_ELEMENTS // (output[0].size * rows * columns))
    for top in range(0, height, step):
        members = windows[top : top + step][..., ranking.footprint]
        output[top : top + step] = np.partition(members, ranking.rank)[..., ranking.rank]
    return output
