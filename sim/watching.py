"""A progress bar for a tool that prints no progress of its own."""

import contextlib
import threading
from collections.abc import Callable, Iterator

from ..host.progress import progress


@contextlib.contextmanager
def watching(done: Callable[[], int], total: int, label: str, unit: str) -> Iterator[None]:
    """Show a bar that follows `done` while the block runs."""
    finished = threading.Event()

    def follow() -> None:
        with progress(total, label, unit) as bar:
            while not finished.wait(0.25):
                bar.update(min(done(), total) - bar.n)

    follower = threading.Thread(target=follow)
    follower.start()
    try:
        yield
    finally:
        finished.set()
        follower.join()
