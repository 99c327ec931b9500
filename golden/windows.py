"""Sliding windows in bounded memory, and exact arithmetic on samples."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from .errors import Refusal

Samples = NDArray[Any]

CHUNK_ELEMENTS = 1 << 20
PAD_MODES: dict[str, Any] = {"nearest": "edge", "reflect": "symmetric", "mirror": "reflect"}


def as_samples(values: ArrayLike, dimensions: int = 1) -> Samples:
    """An array of real samples. Python integers stay exact up to 64 bits, signed or not."""
    samples = np.asarray(values)
    if samples.dtype.kind == "f" and not isinstance(values, np.ndarray) and samples.size:
        # NumPy makes floats of a list that mixes small integers with ones above 2**63.
        exact = np.asarray(values, dtype=object)
        if all(isinstance(value, int) and value >= 0 for value in exact.flat):
            samples = exact.astype(np.uint64)
    if samples.dtype.kind not in "biuf":
        raise Refusal("samples must be real numbers of up to 64 bits")
    if samples.ndim != dimensions:
        raise Refusal(f"expected samples in {dimensions} dimension(s), not shape {samples.shape}")
    return samples


def window_chunks(samples: Samples, window: int) -> Iterator[tuple[slice, Samples]]:
    """Every full window as a row, some rows at a time, each time with the rows' positions."""
    if len(samples) < window:
        return
    rows = sliding_window_view(samples, window)
    step = max(1, CHUNK_ELEMENTS // window)
    for start in range(0, len(rows), step):
        chunk = rows[start : start + step]
        yield slice(start, start + len(chunk)), chunk


def extend(samples: Samples, widths: Any, border: str, cval: float = 0) -> Samples:
    """Pad by `widths`, as `numpy.pad` takes them, under one of SciPy's border names."""
    padded: Samples
    if border == "constant":
        try:
            beyond = np.array(cval, dtype=samples.dtype)
        except OverflowError as error:
            raise Refusal(f"cval {cval} does not fit {samples.dtype}: widen the samples") from error
        padded = np.pad(samples, widths, constant_values=beyond)
    else:
        padded = np.pad(samples, widths, mode=PAD_MODES[border])
    return padded


def midpoint(low: Samples, high: Samples) -> Samples:
    """The mean of two arrays. Integers round toward minus infinity and never overflow."""
    mean: Samples
    if low.dtype.kind == "f":
        mean = low / 2 + high / 2
    else:
        mean = (low >> 1) + (high >> 1) + (low & high & 1)
    return mean
