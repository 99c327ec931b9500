"""Progress of long work, on stderr."""

import sys
from typing import NoReturn

from tqdm import tqdm


def progress(total: int, label: str, unit: str) -> "tqdm[NoReturn]":
    """A bar that shows only once the work has taken a while, and seldom when stderr is a log."""
    interval = 0.2 if sys.stderr.isatty() else 10
    return tqdm(total=total, desc=label, unit=unit, delay=2, mininterval=interval, leave=False)
