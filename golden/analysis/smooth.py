"""The double smoother of the thesis's section 2.4."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import require_range
from ..windows import extend
from .running import MAX_WINDOW, Floats, as_signal, running_rank


def smooth(samples: ArrayLike, window: int = 3) -> Floats:
    """S: a running median, then the Hanning window 1/4, 1/2, 1/4, both under `nearest`."""
    require_range("--window", window, 1, MAX_WINDOW)
    medians = running_rank(as_signal(samples).astype(float), window)
    return np.convolve(extend(medians, 1, "nearest"), [0.25, 0.5, 0.25], mode="valid")


def double_smooth(samples: ArrayLike, window: int = 3) -> Floats:
    """S(x) + S(x - S(x)): what the first smoothing took away is smoothed and put back."""
    signal = as_signal(samples).astype(float)
    once = smooth(signal, window)
    return once + smooth(signal - once, window)
