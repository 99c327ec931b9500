"""The two kinds of noise that filters are scored under."""

import numpy as np

from ..windows import Samples


def add_impulses(
    samples: Samples, share: float, limits: tuple[float, float], rng: np.random.Generator
) -> Samples:
    """Salt and pepper: this share of the samples is replaced by one of the two limits."""
    impulses = np.array(limits, dtype=samples.dtype)[rng.integers(2, size=samples.shape)]
    return np.where(rng.random(samples.shape) < share, impulses, samples)


def add_gaussian(samples: Samples, deviation: float, rng: np.random.Generator) -> Samples:
    """White Gaussian noise, not clipped."""
    return like(samples, samples + rng.normal(0, deviation, samples.shape))


def like(samples: Samples, values: Samples) -> Samples:
    """The values in the samples' type, rounded if that is an integer."""
    return (values if samples.dtype.kind == "f" else np.rint(values)).astype(samples.dtype)
