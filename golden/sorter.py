"""The model of the sorter."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import Refusal, require_range
from .windows import Samples, as_samples, window_chunks


def packet_order(keys: ArrayLike, depth: int, *, descending: bool = False) -> NDArray[np.intp]:
    """The positions of a frame's first `depth` keys in sort order, equal keys as they arrived.

    Index the keys, and the payloads, with the result.
    """
    _check_depth(depth)
    return _stable_order(as_samples(keys), descending)[:depth]


def window_order(keys: ArrayLike, depth: int, *, descending: bool = False) -> NDArray[np.intp]:
    """One row for each full window of `depth` keys: their positions in the frame, in sort order."""
    _check_depth(depth)
    frame = as_samples(keys)
    order = np.empty((max(len(frame) - depth + 1, 0), depth), dtype=np.intp)
    for positions, rows in window_chunks(frame, depth):
        starts = np.arange(positions.start, positions.stop)[:, np.newaxis]
        order[positions] = starts + _stable_order(rows, descending)
    return order


def word_order(
    words: ArrayLike, keep: int | None = None, *, descending: bool = False
) -> NDArray[np.intp]:
    """For each row of `words`, the places of its keys in sort order: all, or the first `keep`."""
    rows = np.asarray(words)
    if rows.ndim != 2:
        raise Refusal(f"the words have shape {rows.shape}: give a row of keys for each")
    if keep is not None:
        require_range("--keep", keep, 1, rows.shape[1])
    return _stable_order(as_samples(rows.ravel()).reshape(rows.shape), descending)[:, :keep]


def merge_order(keys: ArrayLike, depth: int, *, descending: bool = False) -> NDArray[np.intp]:
    """The positions of all of a frame's keys, once each run of `depth` is sorted by itself."""
    _check_depth(depth)
    frame = as_samples(keys)
    whole = len(frame) - len(frame) % depth
    runs = _stable_order(frame[:whole].reshape(-1, depth), descending)
    runs += np.arange(0, whole, depth)[:, np.newaxis]
    return np.concatenate([runs.ravel(), whole + _stable_order(frame[whole:], descending)])


def _check_depth(depth: int) -> None:
    if depth < 1:
        raise Refusal(f"--depth {depth} is out of range: give 1 or more")


def _stable_order(keys: Samples, descending: bool) -> NDArray[np.intp]:
    if descending:
        # Inverting reverses the order of integers without overflow at either extreme.
        keys = -keys if keys.dtype.kind == "f" else ~keys
    return np.argsort(keys, axis=-1, kind="stable")
