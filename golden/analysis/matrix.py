"""The median matrix M, for which the filter's output is M times its input, and its column sums."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import Refusal, require_range
from .running import MAX_WINDOW, Indices, as_signal, full_ranks

MAX_PATTERN_SIGNALS = 1 << 16


@dataclass(frozen=True)
class MedianMatrix:
    """A row for each full window, whose single 1 stands in the column of that window's median."""

    columns: Indices
    length: int

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.columns), self.length

    @property
    def column_sums(self) -> Indices:
        """How often each input sample comes out."""
        return np.bincount(self.columns, minlength=self.length)

    def sparse(self) -> Any:
        """The matrix as a `scipy.sparse.csr_array`."""
        from scipy.sparse import csr_array

        ones = np.ones(len(self.columns), dtype=np.uint8)
        return csr_array((ones, self.columns, np.arange(len(ones) + 1)), shape=self.shape)


def median_matrix(samples: ArrayLike, window: int) -> MedianMatrix:
    """Ties go by a stable sort, so the earlier of two equal samples ranks lower."""
    require_range("--window", window, 1, MAX_WINDOW)
    signal = as_signal(samples)
    if len(signal) < window:
        raise Refusal(
            f"--window {window} is longer than the signal, so the matrix has no rows: "
            f"give at most {len(signal)}"
        )
    order = np.argsort(signal, kind="stable")
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return MedianMatrix(order[full_ranks(places, window)], len(signal))


def column_sum_patterns(window: int, length: int, levels: int) -> Indices:
    """Every sequence of column sums that some signal has, one per row, in ascending order."""
    require_range("--length", length, window, MAX_PATTERN_SIGNALS.bit_length() - 1)
    if not 1 <= levels**length <= MAX_PATTERN_SIGNALS or levels < 1:
        raise Refusal(
            f"column sums are listed for 1 to {MAX_PATTERN_SIGNALS:,} signals: "
            "change --length or --levels"
        )
    signals = np.indices((levels,) * length).reshape(length, -1).T
    columns = median_matrix(signals.ravel(), window).columns
    within_one_signal = np.arange(len(columns)) % length <= length - window
    sums = np.bincount(columns[within_one_signal], minlength=signals.size)
    return np.unique(sums.reshape(signals.shape), axis=0)
