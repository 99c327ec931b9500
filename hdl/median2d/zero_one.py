"""The 0-1 principle: minima and maxima that select a rank among bits do so among any values.

Such a network is also monotone, so only the inputs on either side of its threshold matter: it must
give 1 when there are `rank` zeros, and 0 when there is one more.
"""

from collections.abc import Sequence

import numpy as np

from ..parts.network import Network, Tap

MOST_BITS = 1 << 24  # Cases times inputs, for one check.


def is_checkable(groups: int, size: int, rank: int) -> bool:
    """Whether `selects_rank` is quick for so many ascending groups of one size."""
    depth = min(rank + 1, groups * size - rank)
    cases = np.ones(1)
    for _ in range(groups):
        cases = np.minimum(np.convolve(cases, np.ones(size + 1))[: depth + 1], MOST_BITS)
    return bool(cases[-2:].sum() * groups * size <= MOST_BITS)


def selects_rank(network: Network, groups: Sequence[Sequence[Tap]], output: Tap, rank: int) -> bool:
    """Whether `output` is that rank of the inputs in `groups`, each of which ascends."""
    size = len(groups[0])
    for zeros in (rank, rank + 1):
        shares = _shares(zeros, len(groups), size)
        # Inputs outside the groups pull the wrong way, in case the output depends on them.
        lanes = np.full((len(network.inputs), shares.shape[1]), zeros != rank)
        for group, share in zip(groups, shares, strict=True):
            lanes[[tap.node for tap in group]] = np.arange(size)[:, np.newaxis] >= share
        if (network.evaluate(lanes, [output])[0] != (zeros == rank)).any():
            return False
    return True


def _shares(total: int, groups: int, size: int) -> np.ndarray:
    """Every way to share `total` among groups that hold up to `size`, one way per column."""
    if 2 * total > groups * size:
        return np.asarray(size - _shares(groups * size - total, groups, size))
    # Deal out one at a time, in the order of the groups, so that each way comes up only once.
    ways, latest = np.zeros((1, groups), dtype=np.int8), np.zeros(1, dtype=np.intp)
    for _ in range(total):
        way, latest = np.nonzero((np.arange(groups) >= latest[:, np.newaxis]) & (ways < size))
        ways = ways[way]
        ways[np.arange(len(ways)), latest] += 1
    return ways.T
