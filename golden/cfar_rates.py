"""The false-alarm rate of each CFAR method in exponential noise, and the factor for a rate.

Factors here multiply power. The cell under test is exponential with mean 1, so it exceeds
`factor * estimate` with probability E[exp(-factor * estimate)].
"""

import functools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

RANKED = ("os", "osgo", "osso")
MEANS = ("ca", "go", "so")
#: In the order of `cfg_method`.
METHODS = RANKED + MEANS
_NEGLIGIBLE = 1e-40  # A probability far below the lowest rate that can be asked for.


def cells_used(method: str, train: int) -> int:
    """How many cells one rank or one mean is taken over."""
    return 2 * train if method in ("os", "ca") else train


def log_false_alarm_rate(method: str, train: int, k: int, factor: float) -> float:
    """The natural logarithm of the rate behind a square-law detector, in closed form."""
    if method == "os":
        return float(_log_ranked_rates(2 * train, factor)[k - 1])
    if method == "ca":
        return -2 * train * math.log1p(factor / (2 * train))
    if method in RANKED:
        # The chosen cell is the j-th of all 2T, and j is independent of the sorted values.
        places = range(k, 2 * k) if method == "osso" else range(2 * k, train + k + 1)
        rates = _log_ranked_rates(2 * train, factor)
        terms = [
            _log_choose(j - 1, k - 1) + _log_choose(2 * train - j, train - k) + rates[j - 1]
            for j in places
        ]
        return math.log(2) - _log_choose(2 * train, train) + float(np.logaddexp.reduce(terms))
    # One side's rate, times the chance that this side is the chosen one: a binomial tail.
    each = math.log1p(factor / train)
    trials, odds = 2 * train - 1, math.log(2 + factor / train)
    wins = range(train) if method == "so" else range(train, 2 * train)
    terms = [_log_choose(trials, j) + (trials - j) * each - trials * odds for j in wins]
    return math.log(2) - train * each + float(np.logaddexp.reduce(terms))


@functools.cache
def power_factor(method: str, train: int, k: int, pfa: float, detector: str = "square") -> float:
    """The ratio of threshold to estimate, as a ratio of powers, that gives the rate `pfa`.

    A rank is the same cell behind any detector. A mean of magnitudes or of logarithms has no
    closed form, and is integrated numerically.
    """
    square = solve(lambda factor: log_false_alarm_rate(method, train, k, factor), math.log(pfa))
    if detector == "square" or method in RANKED:
        return square
    count = cells_used(method, train)
    means = _mean_magnitude(count, square) if detector == "linear" else _mean_log(count)
    return solve(_rate_behind(method, *means), pfa)


@functools.cache
def stepped_rate(method: str, train: int, k: int, offset: int, db_per_count: float) -> float:
    """The rate of `cell > noise + offset`, for logarithms that are rounded to whole counts.

    A cell then needs `offset` + 1/2 counts over the rounded noise. Rounding moves a ranked noise by
    up to half a count either way. A mean is rounded down, which lowers it by nearly half a count.
    """
    count, spread = cells_used(method, train), (np.arange(16) + 0.5) / 16
    counts = offset + spread - (0 if method in RANKED else (1 - 1 / count) / 2)
    factors = 10 ** np.minimum(counts * db_per_count / 10, 300)  # A float ends at 1e308.
    if method in RANKED:
        return float(
            np.mean([math.exp(log_false_alarm_rate(method, train, k, f)) for f in factors])
        )
    return float(np.mean(list(map(_rate_behind(method, *_mean_log(count)), factors))))


def _rate_behind(method: str, powers: Floats, weights: Floats) -> Callable[[float], float]:
    """The rate for a factor, from the powers that one mean can stand for, and their chances."""
    if method != "ca":
        other_is_lower = np.cumsum(weights) - weights / 2
        weights = 2 * weights * (other_is_lower if method == "go" else 1 - other_is_lower)
    return lambda factor: float((weights * np.exp(-factor * powers)).sum())


def solve(falling: Callable[[float], float], target: float) -> float:
    """The positive argument at which a falling function meets `target`, by bisection."""
    low, high = -60.0, 60.0
    for _ in range(48):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(math.exp(middle)) > target else (low, middle)
    return math.exp((low + high) / 2)


def _log_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


def _log_ranked_rates(cells: int, factor: float) -> Floats:
    """For each k, the logarithm of the product over i < k of (N - i) / (N - i + factor)."""
    return -np.cumsum(np.log1p(factor / np.arange(cells, 0, -1)))


def _mean_magnitude(count: int, rough_factor: float) -> tuple[Floats, Floats]:
    """The squares of a mean of Rayleigh cells, and their probabilities."""
    # False alarms come from low estimates: the larger the factor, the finer and shorter the grid.
    step = min(0.003 * math.sqrt(count), 0.1) / math.sqrt(1 + rough_factor / count)
    limit = int(count * min(10.0, 15 / math.sqrt(rough_factor)) / step)
    edges = np.maximum(np.arange(min(limit, int(10 / step))) - 0.5, 0) * step
    cell = np.exp(-(edges[:-1] ** 2)) * -np.expm1(edges[:-1] ** 2 - edges[1:] ** 2)
    first, weights = _sum_of(cell, count, limit)
    return ((first + np.arange(len(weights))) * step / count) ** 2, weights


@functools.cache
def _mean_log(count: int) -> tuple[Floats, Floats]:
    """The geometric means of exponential cells, and their probabilities."""
    step, lowest = min(0.02 * math.sqrt(count), 0.3), math.log(_NEGLIGIBLE)
    logs = np.arange(lowest, 5, step)
    first, weights = _sum_of(np.exp(logs - np.exp(logs)) * step, count, count * len(logs))
    return np.exp(lowest + (first + np.arange(len(weights))) * step / count), weights


def _sum_of(cell: Floats, count: int, limit: int) -> tuple[int, Floats]:
    """The distribution of a sum of `count` cells below index `limit`, and its first index.

    Convolution is direct: an FFT would drown the tail that false alarms come from.
    """
    if count == 1:
        return 0, cell
    first, half = _sum_of(cell, count // 2, limit)
    weights = np.convolve(half, half)
    if count % 2:
        weights = np.convolve(weights, cell)
    weights = weights[: limit - 2 * first]
    start, end = np.flatnonzero(weights > _NEGLIGIBLE * weights.max())[[0, -1]]
    return 2 * first + int(start), weights[start : end + 1]
