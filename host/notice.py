"""A word on stderr about a step that has no progress to show."""

import contextlib
import sys
import threading
from collections.abc import Iterator

PATIENCE_SECONDS = 2.0


@contextlib.contextmanager
def announced(message: str, after: float = PATIENCE_SECONDS) -> Iterator[None]:
    """Say what the block is doing, if it takes a while."""
    timer = threading.Timer(after, lambda: print(message, file=sys.stderr, flush=True))
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
