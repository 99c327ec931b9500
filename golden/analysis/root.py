"""Repeated median filtering, until the signal is a root: one that the filter leaves unchanged."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import Refusal
from ..windows import Samples, extend
from .running import Indices, as_signal, full_ranks, half_window

#: The search gives up once it has filtered more samples, over all passes, than both limits allow.
MAX_WORK, MAX_WORK_PER_SAMPLE = 400_000_000, 200
#: Plain Python is quicker than NumPy while the count of changes times the window is at most this.
FEW_SAMPLES = 120

Positions = Indices | list[int]
#: The positions that a pass changed, in ascending order, and the work that it took.
Update = tuple[Positions, int]


@dataclass(frozen=True)
class Root:
    """A root signal, the number of passes that changed the input, and the thesis's bound on it."""

    signal: Samples
    passes: int
    bound: int


def find_root(samples: ArrayLike, window: int) -> Root:
    """Filter under the border `nearest` until nothing changes. The window must be odd."""
    half = half_window(window)
    levels, codes = np.unique(as_signal(samples), return_inverse=True)
    # A longer window only gains equally many copies of both end samples, so its median is the same.
    half = min(half, len(codes))
    root, passes = _root_of_three(codes) if half == 1 else _filter_repeatedly(codes, half)
    return Root(levels[root], passes, pass_bound(len(codes)))


def pass_bound(length: int) -> int:
    """The thesis's bound on the passes: (L - 2) / 2 for an even length, (L - 1) / 2 for an odd."""
    return (length - 1) // 2


def _filter_repeatedly(codes: Indices, half: int) -> tuple[Indices, int]:
    """Compute each pass only where it can differ from the pass before last.

    An oscillation flips on every pass, but two passes apart it differs only at its ends. Under the
    border `nearest` the filter has no cycles, so a signal that returns after two passes is a root.
    """
    window = 2 * half + 1
    older = extend(codes, half, "nearest")
    newer = extend(full_ranks(older, window), half, "nearest")
    changed: Positions = np.arange(half, half + len(codes))
    work_left = max(MAX_WORK, MAX_WORK_PER_SAMPLE * len(codes))
    passes = 0
    while work_left >= 0:
        update = _update_few if len(changed) * window <= FEW_SAMPLES else _update_many
        changed, work = update(older, newer, changed, half)
        if not len(changed):
            return older[half : half + len(codes)], passes
        older, newer = newer, older
        passes += 1
        work_left -= work
    raise Refusal(
        f"no root after {passes:,} passes, because a long oscillation keeps changing along its "
        "whole length: give a shorter stretch, or --window 3"
    )


def _update_many(older: Indices, newer: Indices, changed: Positions, half: int) -> Update:
    """Overwrite `older` with the filtered `newer`, around the positions where that has changed."""
    read, is_centre = _surroundings(np.asarray(changed), half, len(older))
    centres = read[is_centre]
    medians = full_ranks(newer[read], 2 * half + 1)[is_centre[half : len(read) - half]]
    differs = medians != older[centres]
    older[centres] = medians
    return centres[differs], len(read)


def _update_few(older: Indices, newer: Indices, changed: Positions, half: int) -> Update:
    """`_update_many` without NumPy, whose overhead would dominate an oscillation's many passes."""
    target, source = older.data, newer.data
    differing = []
    start, end, work = half, len(older) - half, 0
    for position in map(int, changed):
        stop = min(position + half + 1, end)
        for centre in range(max(position - half, start), stop):
            median = sorted(source[centre - half : centre + half + 1])[half]
            work += half
            if median != target[centre]:
                target[centre] = median
                differing.append(centre)
        start = stop
    return differing, work


def _surroundings(changed: Indices, half: int, size: int) -> tuple[Indices, Samples]:
    """The positions to read, within 2 * `half` of a change, and a mask of those to filter anew."""
    breaks = (changed[1:] - changed[:-1] > 4 * half).nonzero()[0]
    starts = np.maximum(changed[np.concatenate(([0], breaks + 1))] - 2 * half, 0)
    stops = np.minimum(changed[np.concatenate((breaks, [-1]))] + 2 * half + 1, size)
    lengths = stops - starts
    ends = lengths.cumsum()
    margins = np.arange(half)
    is_centre = np.ones(ends[-1], dtype=bool)
    is_centre[(ends - lengths)[:, np.newaxis] + margins] = False
    is_centre[(ends - 1)[:, np.newaxis] - margins] = False
    return np.arange(ends[-1]) + (stops - ends).repeat(lengths), is_centre


def _root_of_three(codes: Indices) -> tuple[Indices, int]:
    """The root at window 3, without making the passes.

    Compare the signal with a threshold, which gives a signal of 0 and 1. There, two equal
    neighbours never change, and their value spreads by one sample in each pass. Two neighbours are
    equal at every threshold outside the interval between their values. So a sample is settled
    after r passes if, for every threshold, some pair within r of it is equal: that is, if the
    intervals of those pairs have at most one point in common.
    """
    padded = extend(codes, 1, "nearest")
    lows, highs = np.minimum(padded[:-1], padded[1:]), np.maximum(padded[:-1], padded[1:])
    floor, ceiling = np.maximum(lows[:-1], lows[1:]), np.minimum(highs[:-1], highs[1:])
    unsettled = np.flatnonzero(floor < ceiling)
    if not len(unsettled):
        return codes, 0
    floor, ceiling = floor[unsettled], ceiling[unsettled]

    # A binary search, for all samples at once, for the largest radius that leaves each unsettled.
    longest_run = np.diff(np.flatnonzero(np.diff(unsettled, prepend=-2, append=-2) != 1)).max()
    radius = np.zeros_like(unsettled)
    last = len(lows) - 1
    for bit in reversed(range(int(longest_run // 2).bit_length())):
        step = 1 << bit
        left, right = unsettled - radius - step, np.minimum(unsettled + radius + 2, last)
        inside, left = left >= 0, np.maximum(left, 0)
        highest, lowest = _maximum_ahead(lows, step), -_maximum_ahead(-highs, step)
        new_floor = np.maximum(floor, np.maximum(highest[left], highest[right]))
        new_ceiling = np.minimum(ceiling, np.minimum(lowest[left], lowest[right]))
        grows = inside & (new_floor < new_ceiling)
        floor, ceiling = np.where(grows, new_floor, floor), np.where(grows, new_ceiling, ceiling)
        radius += grows * step

    deciding = np.maximum(lows[unsettled - radius - 1], lows[unsettled + radius + 2])
    root = codes.copy()
    root[unsettled] = np.clip(deciding, floor, ceiling)
    return root, int(radius.max()) + 1


def _maximum_ahead(values: Indices, count: int) -> Indices:
    """The maximum of the `count` values from each position on. `count` is a power of two."""
    largest = values.copy()
    for bit in range(count.bit_length() - 1):
        largest[: -(1 << bit)] = np.maximum(largest[: -(1 << bit)], largest[1 << bit :])
    return largest
