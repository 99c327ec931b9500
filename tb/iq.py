"""A detector's input for the cells that a test wants: the cells themselves, or I and Q."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..golden.configs.detector import DetectorConfig
from ..golden.windows import Samples
from .stimulus import pack

#: Successive multiples of this angle, in radians, are spread evenly around the circle.
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def input_for(rng: np.random.Generator, config: DetectorConfig, cells: Samples) -> Samples:
    """Under `iq`, complex samples whose cells are these or near them. Equal cells stay equal."""
    if not config.iq:
        return cells
    level, limit = cells.astype(float), 1 << config.width - 1
    if config.detector == "log":
        decibels = np.minimum(level * (config.db_per_count or 0), 20 * np.log10(2 * limit))
        level = np.where(cells == 0, 0, 10 ** (decibels / 20))
    magnitude = np.sqrt(level) if config.detector == "square" else level
    # Beyond the largest circle that fits, both parts must be large. There the corner is reached.
    angle = np.where(magnitude < limit, GOLDEN_ANGLE * (cells % 1021).astype(float), np.pi / 4)
    parts = np.stack([np.cos(angle), np.sin(angle)]) * magnitude
    parts = np.rint(parts * rng.choice([-1, 1], parts.shape)).clip(-limit, limit - 1)
    samples: Samples = parts[0] + 1j * parts[1]
    return samples


def input_words(config: DetectorConfig, samples: Samples) -> NDArray[Any]:
    """The input's `data` for a run of samples."""
    if config.iq:
        samples = np.stack([samples.real, samples.imag], axis=1).astype(np.int64)
    return pack(samples, config.width)
