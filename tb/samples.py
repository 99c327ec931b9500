"""Sample patterns that have broken rank hardware before."""

from collections.abc import Iterator

import numpy as np

from ..golden.configs.base import CoreConfig
from ..golden.windows import Samples

Shape = int | tuple[int, ...]


def draw(rng: np.random.Generator, config: CoreConfig, shape: Shape) -> Samples:
    """Uniform samples over the whole range."""
    low, high = config.sample_range
    return rng.integers(low, high, shape, dtype=_dtype(config), endpoint=True)


def patterns(rng: np.random.Generator, config: CoreConfig, shape: Shape) -> Iterator[Samples]:
    """Noise, ties, extremes, near neighbours, runs, ramps, and each extreme alone."""
    low, high = config.sample_range
    dtype = _dtype(config)
    middle = (low + high + 1) // 2
    noise = draw(rng, config, shape)
    yield noise
    yield rng.choice(draw(rng, config, 3), shape)
    extremes = np.array([low, low + 1, middle - 1, middle, high - 1, high], dtype=dtype)
    yield rng.choice(extremes, shape)
    # Among samples that differ in single bits, each bit position decides some comparison.
    centre = int(draw(rng, config, 1)[0]) - low
    near = [(centre ^ (1 << bit)) + low for bit in range(config.width)] + [centre + low]
    yield rng.choice(np.array(near, dtype=dtype), shape)
    run_starts = np.maximum.accumulate(np.arange(noise.size) * (rng.random(noise.size) < 0.2))
    yield draw(rng, config, noise.size)[run_starts].reshape(shape)
    ramp = np.sort(draw(rng, config, noise.size))
    yield ramp.reshape(shape)
    yield ramp[::-1].reshape(shape)
    yield np.full(shape, high, dtype=dtype)
    yield np.full(shape, low, dtype=dtype)


def varied(rng: np.random.Generator, config: CoreConfig, shape: Shape) -> Samples:
    """One of the patterns that vary from sample to sample, for frames that test a length."""
    choices = list(patterns(rng, config, shape))
    return choices[int(rng.choice([0, 0, 0, 1, 2, 3]))]


def frame_lengths(window: int) -> list[int]:
    """Every length up to past a small window; for a long one, those at which borders change."""
    if window <= 16:
        return list(range(1, window + 4))
    marks = (2, window // 4, window // 2, window)
    return sorted({mark + step for mark in marks for step in (-1, 0, 1, 2)})


def _dtype(config: CoreConfig) -> type[np.int64] | type[np.uint64]:
    return np.int64 if config.signed else np.uint64
