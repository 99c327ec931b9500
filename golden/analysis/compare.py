"""Five smoothing filters, scored on a signal or an image with and without added noise."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..blocks import block_filter
from ..errors import Refusal
from ..median2d import rank_filter2d
from ..windows import Samples, extend
from .noise import add_gaussian, add_impulses, like
from .root import find_root
from .running import as_signal, half_window, moving_average, running_rank

Filter = Callable[[Samples, int], Samples]

MAX_SIGNAL_WINDOW, MAX_IMAGE_WINDOW = 4095, 15
#: Passes are counted on `PASS_SAMPLES` samples from the middle of the input, up to `MAX_PASSES`.
PASS_SAMPLES, MAX_PASSES = 128 * 128, 200
#: The share of the clean input's steps, largest first, that count as its edges.
EDGE_SHARE = 0.01


@dataclass(frozen=True)
class Score:
    """One filter under one kind of noise, against the clean input."""

    filter: str
    noise: str
    #: In decibels, with the clean input's range as the peak. Infinite if nothing differs.
    psnr: float
    #: The share of the clean edges' height that the output has at the same places. 1 is all.
    edge_preservation: float
    #: None if there is no root within `MAX_PASSES`.
    passes: int | None
    #: The passes after which two states take turns for ever, where that happens instead.
    cycle_after: int | None


def running_median(samples: Samples, window: int) -> Samples:
    """The median over a sliding window, which is a square in an image."""
    return running_rank(samples, window) if samples.ndim == 1 else rank_filter2d(samples, window)


def separable_median(samples: Samples, window: int) -> Samples:
    """The running median along rows and then columns. For a signal, the running median."""
    if samples.ndim == 1:
        return running_rank(samples, window)
    return rank_filter2d(samples, window, separable=True)


def fcmf(samples: Samples, window: int) -> Samples:
    """The median of each block, held over the block. An image has square blocks."""
    if samples.ndim == 1:
        return block_filter(samples, window, "hold")
    height, width = samples.shape
    padded = extend(samples, ((0, -height % window), (0, -width % window)), "nearest")
    blocks = padded.reshape(len(padded) // window, window, -1, window).swapaxes(1, 2)
    medians = block_filter(blocks.ravel(), window**2).reshape(blocks.shape[:2])
    return medians.repeat(window, axis=0).repeat(window, axis=1)[:height, :width]


def imf(samples: Samples, window: int) -> Samples:
    """The medians of the blocks, joined by straight lines: along rows, then along columns."""
    if samples.ndim == 1:
        return block_filter(samples, window, "linear")
    rows = _interpolate_rows(fcmf(samples, window)[::window, ::window], window)
    return _interpolate_rows(rows.T, window).T[: samples.shape[0], : samples.shape[1]]


def _interpolate_rows(medians: Samples, window: int) -> Samples:
    """Join each row's medians by lines. Rows are padded by a block and filtered as one signal."""
    held = extend(medians, ((0, 0), (1, 1)), "nearest").repeat(window, axis=1)
    return block_filter(held.ravel(), window, "linear").reshape(held.shape)[:, window:-window]


def _average(samples: Samples, window: int) -> Samples:
    return like(samples, moving_average(samples, window))


FILTERS: dict[str, Filter] = {
    "running": running_median,
    "separable": separable_median,
    "FCMF": fcmf,
    "IMF": imf,
    "average": _average,
}
UNFILTERED = "none"


def compare_filters(
    samples: ArrayLike, window: int, *, impulse: float = 0.1, gaussian: float = 0.05, seed: int = 0
) -> list[Score]:
    """Score the unfiltered input and each of `FILTERS` under each noise of `noisy_versions`."""
    half_window(window, MAX_IMAGE_WINDOW if np.ndim(samples) == 2 else MAX_SIGNAL_WINDOW)
    versions = noisy_versions(samples, impulse=impulse, gaussian=gaussian, seed=seed)
    clean = versions["clean"].astype(float)
    edges = _edges(clean)
    scores = []
    for noise, noisy in versions.items():
        for name, output in filtered_versions(noisy, window):
            ending = passes_to_root(middle(noisy), window, name) if name in FILTERS else (None,) * 2
            steps, clean_steps = _steps(output)[edges], _steps(clean)[edges]
            kept = float(steps @ clean_steps / (clean_steps @ clean_steps))
            scores.append(Score(name, noise, psnr(clean, output), kept, *ending))
    return scores


def noisy_versions(
    samples: ArrayLike, *, impulse: float, gaussian: float, seed: int
) -> dict[str, Samples]:
    """The input clean, with a share of impulses, and with Gaussian noise of a share of its range.

    Integers stay integers, so that the filters round as hardware does.
    """
    for option, share in (("--impulse", impulse), ("--gaussian", gaussian)):
        if not 0 <= share <= 1:
            raise Refusal(f"{option} {share} is out of range: give a share from 0 to 1")
    if seed < 0:
        raise Refusal(f"--seed {seed} is negative: give 0 or more")
    given = as_signal(samples, 2 if np.ndim(samples) == 2 else 1)
    low, high = float(given.min()), float(given.max())
    if low == high:
        raise Refusal("the input is constant, so it has no range and no edges: give another")
    clean = given.astype(np.int64 if given.dtype.kind != "f" and max(high, -low) < 2**48 else float)
    rng = np.random.default_rng(seed)
    return {
        "clean": clean,
        "impulse": add_impulses(clean, impulse, (low, high), rng),
        "gaussian": add_gaussian(clean, gaussian * (high - low), rng),
    }


def filtered_versions(samples: Samples, window: int) -> Iterator[tuple[str, Samples]]:
    """The input as it is, and then through each filter."""
    yield UNFILTERED, samples
    for name, apply in FILTERS.items():
        yield name, apply(samples, window)


def psnr(clean: Samples, output: Samples) -> float:
    """The peak signal-to-noise ratio in decibels, the peak being the range of `clean`."""
    error = np.mean(((output.astype(float) - clean) / np.ptp(clean.astype(float))) ** 2)
    return -10 * math.log10(error) if error else math.inf


def middle(samples: Samples, count: int = PASS_SAMPLES) -> Samples:
    """At most `count` samples from the middle: a square, in an image."""
    side = round(count ** (1 / samples.ndim))
    starts = (max(size - side, 0) // 2 for size in samples.shape)
    return samples[tuple(slice(start, start + side) for start in starts)]


def passes_to_root(samples: Samples, window: int, name: str) -> tuple[int | None, int | None]:
    """How many passes of the filter `name` reach a root, and how many a cycle of two states.

    At least one of the two is None.
    """
    if samples.ndim == 1 and name in ("running", "separable"):
        return find_root(samples, window).passes, None
    older = newer = samples
    for passes in range(MAX_PASSES + 1):
        output = FILTERS[name](newer, window)
        if np.array_equal(output, newer):
            return passes, None
        if np.array_equal(output, older):
            return None, passes - 1
        older, newer = newer, output
    return None, None


def _steps(samples: Samples) -> Samples:
    values = samples.astype(float)
    return np.concatenate([np.diff(values, axis=axis).ravel() for axis in range(values.ndim)])


def _edges(clean: Samples) -> Samples:
    sizes = np.abs(_steps(clean))
    return np.flatnonzero(sizes >= np.quantile(sizes, 1 - EDGE_SHARE))
