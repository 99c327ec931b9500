"""Sample patterns that have broken rank hardware before."""

import contextlib
import dataclasses
from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np

from ..golden.configs.base import CoreConfig
from ..golden.configs.floats import FloatConfig
from ..golden.errors import Refusal
from ..golden.formats import FLOAT_WIDTHS, SampleFormat
from ..golden.windows import Samples

Shape = int | tuple[int, ...]
Ranking = TypeVar("Ranking", bound=FloatConfig)


def draw(rng: np.random.Generator, config: CoreConfig, shape: Shape) -> Samples:
    """Uniform samples over the whole range."""
    low, high = config.sample_range
    return rng.integers(low, high, shape, dtype=_dtype(config), endpoint=True)


def patterns(rng: np.random.Generator, config: CoreConfig, shape: Shape) -> Iterator[Samples]:
    """Noise, ties, extremes, near neighbours, runs, ramps, and each extreme alone."""
    return map(config.sample_format.from_sortable, _sortable_patterns(rng, config, shape))


def _sortable_patterns(
    rng: np.random.Generator, config: CoreConfig, shape: Shape
) -> Iterator[Samples]:
    low, high = config.sample_range
    dtype = _dtype(config)
    middle = (low + high + 1) // 2
    noise = draw(rng, config, shape)
    yield noise
    yield rng.choice(draw(rng, config, 3), shape)
    extremes = np.array([low, low + 1, middle - 1, middle, high - 1, high], dtype=dtype)
    if config.sample_format.float_type:
        extremes = config.sample_format.to_sortable(special_floats(config.sample_format))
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


def special_floats(sample: SampleFormat) -> Samples:
    """With either sign, the least and the greatest of each class: zero, subnormal, and so on."""
    infinity, one = sample.sample_of("inf"), sample.sample_of(1)
    least_normal = infinity & -infinity  # The exponent's lowest bit.
    quiet_nan, sign = infinity | least_normal >> 1, 1 << sample.width - 1
    finite = [0, 1, least_normal - 1, least_normal, one, infinity - 1]
    magnitudes = [*finite, infinity, infinity + 1, quiet_nan - 1, quiet_nan, sign - 1]
    return np.array([each | top for each in magnitudes for top in (0, sign)], np.uint64)


def sometimes_float(rng: np.random.Generator, config: Ranking) -> Ranking:
    """A random configuration, at times with floats of up to twice its width, if it can take any."""
    names = [name for name, width in FLOAT_WIDTHS.items() if width <= 2 * config.width]
    if not names or rng.random() < 0.7:
        return config
    name = str(rng.choice(names))
    changes: dict[str, Any] = {"float": name, "width": FLOAT_WIDTHS[name], "signed": False}
    if getattr(config, "border", None) == "constant":
        changes["cval"] = str(rng.choice(["0", "-0", "0.1", "-1000", "inf", "-inf", "nan", "-nan"]))
    with contextlib.suppress(Refusal):
        return dataclasses.replace(config, **changes)
    return config


def varied(rng: np.random.Generator, config: CoreConfig, shape: Shape) -> Samples:
    """One of the patterns that vary from sample to sample, for frames that test a length."""
    choices = list(patterns(rng, config, shape))
    return choices[int(rng.choice([0, 0, 0, 1, 2, 3]))]  # Noise half the time.


def frame_lengths(window: int) -> list[int]:
    """Every length up to past a small window; for a long one, those at which borders change."""
    if window <= 16:
        return list(range(1, window + 4))
    marks = (2, window // 4, window // 2, window)
    return sorted({mark + step for mark in marks for step in (-1, 0, 1, 2)})


def _dtype(config: CoreConfig) -> type[np.int64] | type[np.uint64]:
    return np.int64 if config.signed else np.uint64
