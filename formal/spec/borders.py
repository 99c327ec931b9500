"""Where the samples of a window come from, near the ends of a frame or a line."""

import functools

import numpy as np

from ...golden.logic import Word
from ...golden.windows import extend

PADDED = ("nearest", "reflect", "mirror", "constant")


def source(before: Word, after: Word, reach: int, place: int, border: str) -> tuple[Word, Word]:
    """Which sample stands at a place of the window, by the model's own padding.

    Places count from 0, with the centre at `reach`. The centre has `before` samples before it and
    `after` after it. Returns whether the place holds the constant, and if not, the sample's place.
    """
    table = _places(reach, border if border in PADDED else "constant")[:, :, place]
    graph, rows, columns = before.graph, before.at_most(reach), after.at_most(reach)
    key = source, rows.bits, columns.bits, reach, place, border
    if key not in graph.known:
        entries = 2 * np.maximum(table, 0) + (table < 0)
        graph.known[key] = rows.select([columns.select(row) for row in entries.tolist()])
    found = graph.known[key].resized((2 * reach).bit_length() + 1)
    return found[0], found[1:]


@functools.cache
def _places(reach: int, border: str) -> np.ndarray:
    def window(before: int, after: int) -> np.ndarray:
        padded = extend(np.arange(reach - before, reach + after + 1), reach, border, -1)
        return padded[before:][: 2 * reach + 1]

    return np.array([[window(b, a) for a in range(reach + 1)] for b in range(reach + 1)])
