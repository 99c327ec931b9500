"""Several channels in one stream: they take turns, one word each, and each is filtered alone."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .errors import Refusal
from .windows import Samples, as_samples

MAX_CHANNELS = 4096


def each_channel(
    model: Callable[..., Samples], samples: ArrayLike, *arguments: Any, **options: Any
) -> Samples:
    """Apply the model of one channel, such as `rank_filter`, to each column of `samples`."""
    columns = as_samples(samples, 2).T
    if not len(columns):
        raise Refusal("the samples have no channel: give at least one column")
    return np.stack([model(column, *arguments, **options) for column in columns], axis=1)


def whole_rounds(words: Samples, channels: int, least: int) -> Samples:
    """A frame's words, one row for each round. The value `least` fills up a short last round."""
    filling = np.full(-len(words) % channels, least, dtype=words.dtype)
    return np.concatenate([words, filling]).reshape(-1, channels)
