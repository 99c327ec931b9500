"""The thesis's four kinds of stretch, and local monotonicity."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..windows import Samples
from .running import Indices, as_signal, half_window

KINDS = ("constant neighbourhood", "edge", "impulse", "oscillation")
CONSTANT, EDGE, IMPULSE, OSCILLATION = range(len(KINDS))


@dataclass(frozen=True)
class Structure:
    """Stretch i covers `lengths[i]` samples from `starts[i]`, and is a `KINDS[kinds[i]]`."""

    starts: Indices
    lengths: Indices
    kinds: Indices
    #: The largest m for which every m successive samples are monotonic: the thesis's LOMO(m).
    lomo: int
    #: The largest window that leaves the signal unchanged, or None if every window does.
    largest_root_window: int | None

    @property
    def is_root(self) -> bool:
        """Whether there are only neighbourhoods and edges."""
        return bool((self.kinds <= EDGE).all())


def find_structure(samples: ArrayLike, window: int) -> Structure:
    """Label each stretch, for a window of 2K + 1 under the border `nearest`.

    K + 1 equal samples are a constant neighbourhood. So is each end of the signal, since the border
    repeats it. What lies between two neighbourhoods is an edge if it joins them monotonically, else
    an impulse if it has at most K samples, else an oscillation.
    """
    half = half_window(window)
    signal = as_signal(samples)
    starts, lengths, turns = _runs(signal)
    constant = lengths > half
    constant[[0, -1]] = True
    first_runs = np.flatnonzero(constant | np.roll(constant, 1))
    spans = np.add.reduceat(lengths, first_runs)
    kinds = np.select(
        [constant[first_runs], ~np.logical_or.reduceat(turns, first_runs), spans <= half],
        [CONSTANT, EDGE, IMPULSE],
        OSCILLATION,
    )
    if not turns.any():
        return Structure(starts[first_runs], spans, kinds, len(signal), None)
    narrowest = int(lengths[turns].min())
    return Structure(starts[first_runs], spans, kinds, narrowest + 1, 2 * narrowest - 1)


def _runs(signal: Samples) -> tuple[Indices, Indices, NDArray[np.bool_]]:
    """The start and length of each run of equal samples, and whether the trend turns there."""
    starts = np.flatnonzero(np.r_[True, signal[1:] != signal[:-1]])
    rises = signal[starts[1:]] > signal[starts[:-1]]
    turns = np.zeros(len(starts), dtype=bool)
    turns[1:-1] = rises[1:] != rises[:-1]
    return starts, np.diff(starts, append=len(signal)), turns
