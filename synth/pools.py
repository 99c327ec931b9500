"""Where a sweep's jobs run: in threads that wait for tools, or on a Dask cluster."""

import contextlib
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, TypeVar

from ..golden.errors import Refusal
from ..host.process import ToolFailure, stop_tools
from ..host.progress import progress

CONNECT_SECONDS = 5

_Result = TypeVar("_Result")


def run_all(
    pool: Executor, function: Callable[..., _Result], jobs: Sequence[tuple[Any, ...]], label: str
) -> list[_Result]:
    """`function` of each job's arguments, in order, with progress. An exception ends them all."""
    futures: list[Future[_Result]] = []
    try:
        futures.extend(pool.submit(function, *job) for job in jobs)
        with progress(len(jobs), label, "job") as bar:
            waiting = set(futures)
            while waiting:
                done, waiting = wait(waiting, timeout=1, return_when=FIRST_COMPLETED)
                for future in done:
                    future.result()
                bar.miniters = 0  # Redraw, so that the time shown runs on during a long job.
                bar.update(len(done))
        return [future.result() for future in futures]
    finally:
        for future in futures:
            future.cancel()
        while any(future.running() for future in futures):  # A job may yet start its next tool.
            stop_tools()
            wait(futures, timeout=0.1)


@contextlib.contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """The workers of the Dask scheduler at `address`."""
    if not address.strip():  # Dask would fall back on a cluster of its own choosing.
        raise Refusal("--scheduler is empty: give the scheduler's address, or drop the option")
    try:
        from distributed import Client
    except ImportError as error:
        raise Refusal("--scheduler needs Dask: pip install 'rankcore[cluster]'") from error
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise Refusal(
            f"no Dask scheduler answers at --scheduler {address!r}: "
            "give the address that `dask scheduler` prints, such as tcp://HOST:8786"
        ) from error
    with client:
        if not client.nthreads():
            print(f"Waiting for a worker to join {address}.", file=sys.stderr)
        try:
            yield client.get_executor(pure=False)
        except (Refusal, ToolFailure):
            raise
        except Exception as error:  # Whatever a remote machine raised.
            raise ToolFailure(
                f"the cluster failed with {type(error).__name__}: {error}\n"
                "Check that it is running, with this version of rankcore on the scheduler and "
                "every worker. The same command then resumes."
            ) from error
