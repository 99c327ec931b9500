"""The state machine that accepts root signals, and their number.

Under the border `nearest`, a signal is a root of the window 2K + 1 exactly if it stays level for
K + 1 samples wherever its trend turns.
"""

from collections import deque
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import Refusal, require_range
from .running import half_window

MAX_LENGTH = 100_000
MAX_LEVELS = 65_536
#: Limits on the additions (length x levels), on their digits (length x length x levels), and on
#: the counts held in memory (window x levels).
MAX_STEPS, MAX_DIGIT_STEPS, MAX_STATES = 5_000_000, 20_000_000_000, 1_000_000


class State(NamedTuple):
    """The last level, reached by a rise (`trend` 1) or a fall (-1) and `held` for some samples.

    Once the signal is free to go either way, `trend` and `held` are 0.
    """

    level: int
    trend: int = 0
    held: int = 0


def next_state(state: State, level: int, window: int) -> State | None:
    """The state after one more sample, or None if no root continues with that sample."""
    trend = (level > state.level) - (level < state.level)
    if trend * state.trend < 0:
        return None
    after = State(level, trend, 1) if trend else State(level, state.trend, state.held + 1)
    return after if after.trend and after.held <= window // 2 else State(level)


def state_diagram(window: int, levels: int) -> dict[State, list[State]]:
    """Every state that a root can reach, with the states that may follow it."""
    diagram: dict[State, list[State]] = {}
    waiting = [State(level) for level in range(levels)]
    while waiting:
        state = waiting.pop()
        if state not in diagram:
            following = (next_state(state, level, window) for level in range(levels))
            diagram[state] = [after for after in following if after]
            waiting += diagram[state]
    return diagram


def list_roots(window: int, length: int, levels: int) -> list[tuple[int, ...]]:
    """Every root in ascending order. Their number grows exponentially, so keep the sizes small."""
    diagram = state_diagram(window, levels)
    paths: list[tuple[State, ...]] = [(State(level),) for level in range(levels)]
    for _ in range(length - 1):
        paths = [(*path, after) for path in paths for after in diagram[path[-1]]]
    return [tuple(state.level for state in path) for path in paths]


def count_states(window: int, levels: int) -> int:
    """The size of the state machine. Nothing rises to the lowest level or falls to the highest."""
    return levels + 2 * half_window(window) * (levels - 1)


def count_roots(window: int, length: int, levels: int) -> int:
    """The exact number of roots, by counting the paths into each state, one sample at a time."""
    half = half_window(window)
    _check_size(window, length, levels)
    # Counts of paths, by their last level. Falling states mirror rising ones, so they are not kept.
    free = np.ones(levels, dtype=object)
    rising = np.zeros(levels, dtype=object)
    arrivals: deque[NDArray[Any]] = deque()
    for _ in range(length - 1):
        arrivals.append(np.concatenate(([0], (free + rising)[:-1].cumsum())))
        rising = rising + arrivals[-1]
        if len(arrivals) > half:
            released = arrivals.popleft()
            rising = rising - released
            free = free + released + released[::-1]
    return int(free.sum() + 2 * rising.sum())


def _check_size(window: int, length: int, levels: int) -> None:
    require_range("--length", length, 1, MAX_LENGTH)
    require_range("--levels", levels, 1, MAX_LEVELS)
    most = min(MAX_STEPS // length, MAX_DIGIT_STEPS // length**2, MAX_STATES // min(window, length))
    if levels > most:
        raise Refusal(
            f"--levels {levels} is too many for --length {length} and --window {window}: "
            f"give at most {most}, or a shorter length"
        )
