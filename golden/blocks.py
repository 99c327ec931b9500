"""Filters that take one median per block: the decimator, the FCMF and the IMF."""

import numpy as np
from numpy.typing import ArrayLike

from .errors import Refusal
from .median import rank_of_rows, resolve_rank
from .windows import Samples, as_samples, extend


def block_filter(
    samples: ArrayLike,
    window: int,
    mode: str = "decimate",
    *,
    rank: int | None = None,
    even: str = "upper",
) -> Samples:
    """Take the median of each block of `window` samples.

    `decimate` gives the medians alone. `hold` (the fast convergence median filter) repeats each
    over its block. `linear` (the interpolated median filter) joins them by straight lines between
    the block centres, `window // 2` into each block, and is flat beyond the outer centres; integers
    round toward minus infinity. A short last block is filled up with the frame's last sample.
    """
    frame = as_samples(samples)
    resolve_rank(window, rank, even)
    if mode not in ("decimate", "hold", "linear"):
        raise Refusal(f"--block {mode!r} is unknown: choose from decimate, hold, linear")
    if not len(frame):
        return frame.copy()
    blocks = extend(frame, (0, -len(frame) % window), "nearest").reshape(-1, window)
    medians = rank_of_rows(blocks, rank, even)
    if mode == "decimate":
        return medians.copy()
    if mode == "hold":
        return np.repeat(medians, window)[: len(frame)]

    block, step = np.divmod(np.maximum(np.arange(len(frame)) - window // 2, 0), window)
    start, end = medians[block], medians[np.minimum(block + 1, len(medians) - 1)]
    line: Samples
    if frame.dtype.kind == "f":
        line = start + (end - start) * step / window
    else:
        exact = (
            np.int64 if max(int(medians.max()), -int(medians.min())) * window < 2**62 else object
        )
        start, end = start.astype(exact), end.astype(exact)
        line = start + (end - start) * step.astype(exact) // window
    return np.asarray(line, dtype=frame.dtype)
