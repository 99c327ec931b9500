"""The model of the image filter."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from .errors import Refusal, require_range
from .footprints import Footprint, WindowSize, footprint, parse_size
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
    border: str | None = None,
    cval: float = 0,
    bayer: bool = False,
    defects: float | None = None,
    cluster: int = 1,
) -> Samples:
    """Filter an image of rows by columns, or each channel of one with a third axis.

    `size` is 3, "3x5" or (3, 5), rows first. `rank` counts from 0 at the minimum or from -1 at the
    maximum, and is the median by default. `separable` ranks along the rows and then the columns.
    `bayer` filters each of the four planes of a 2 by 2 mosaic alone. With `defects`, a pixel is
    replaced only if it is more than that above all the other pixels of its window, or below them.
    `cluster - 1` of those others may be exceptions, so that 2 mends pairs of stuck pixels.
    `border` is "nearest" by default, or "mirror" with `defects`.
    """
    pixels = as_samples(image, 3 if np.ndim(image) == 3 else 2)
    passes = rankings(size, shape, separable, rank)
    border = default_border(defects) if border is None else border
    if border not in BORDERS:
        raise Refusal(f"--border {border!r} is unknown: choose from {', '.join(BORDERS)}")
    if defects is not None and not defects >= 0:
        raise Refusal(f"--defects {defects} is out of range: give 0 or more")
    check_cluster(cluster, defects, size, shape)
    above, beside = (side // 2 for side in parse_size(size))

    def filtered(plane: Samples) -> Samples:
        padded = plane
        if border not in ("pass", "valid") and plane.size:
            margins = [(above, above), (beside, beside), (0, 0)]
            padded = extend(plane, margins[: plane.ndim], border, cval)
        result = functools.reduce(_full_windows, passes, padded)
        inner = np.s_[above : above + result.shape[0], beside : beside + result.shape[1]]
        if defects is not None:
            others, centre = other_pixels(size, shape), padded[inner]
            low = _full_windows(padded, Ranking(others, cluster - 1))
            high = _full_windows(padded, Ranking(others, -cluster))
            defective = _exceeds_by(centre, high, defects) | _exceeds_by(low, centre, defects)
            result = np.where(defective, result, centre)
        if border == "pass" or (border != "valid" and not plane.size):
            result, filled = plane.copy(), result
            result[inner] = filled
        return result

    return each_plane(filtered, pixels) if bayer else filtered(pixels)


def each_plane(change: Callable[[Samples], Samples], mosaic: Samples) -> Samples:
    """The mosaic of what `change` makes of each of the four planes."""
    planes = {(y, x): change(mosaic[y::2, x::2]) for y in (0, 1) for x in (0, 1)}
    rows, columns = np.add(planes[0, 0].shape[:2], planes[1, 1].shape[:2])
    result = np.empty((rows, columns, *mosaic.shape[2:]), dtype=planes[0, 0].dtype)
    for (y, x), plane in planes.items():
        result[y::2, x::2] = plane
    return result


def default_border(defects: float | None) -> str:
    """`nearest` makes an edge pixel its own neighbour, so it could never be found defective."""
    return "nearest" if defects is None else "mirror"


def other_pixels(size: WindowSize, shape: str) -> Footprint:
    """The footprint without its centre."""
    others = footprint(size, shape)
    others[others.shape[0] // 2, others.shape[1] // 2] = False
    if not others.any():
        raise Refusal(f"--defects needs other pixels to compare with: --size {size} has none")
    return others


def check_cluster(cluster: int, defects: float | None, size: WindowSize, shape: str) -> None:
    """Refuse a `--cluster` that has no defect test, or leaves that test nothing to compare with."""
    if defects is not None:
        require_range("--cluster", cluster, 1, int(other_pixels(size, shape).sum()))
    elif cluster != 1:
        raise Refusal("--cluster has no effect here: add --defects, or drop --cluster")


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


def _exceeds_by(high: Samples, low: Samples, margin: float) -> Samples:
    """Whether `high - low > margin`. Where an integer difference is positive, uint64 holds it."""
    kind = np.uint64 if high.dtype.kind in "iub" else high.dtype
    return np.asarray((high > low) & (high.astype(kind) - low.astype(kind) > margin))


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
