"""When each `--border` of the median and the Hampel filter takes input and gives results."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class BorderTiming:
    """One border. The functions take the window, and count in rounds: a word of each channel."""

    #: The clocks from the input to the engine. They add to the interval of a slow engine.
    clocks: int
    #: Whether every input has an output. If not, only the centres of full windows have one.
    pads: bool = True
    #: The most rounds for which it refuses input, in each frame.
    idle_rounds: Callable[[int], int] = lambda window: window - 1
    #: So many of a frame's first inputs are taken before its start has been padded. A result that
    #: one of them completes waits for that padding, and so comes later than the latency.
    early_rounds: Callable[[int], int] = lambda window: 1


def _folding_idle(window: int) -> int:
    """Half a window of walking outward, a window of padding, and three turns of a clock each."""
    return window // 2 + window + 3


#: Each border also has an entry in the tables of its model, in `median.py`, and of its hardware.
BORDER_TIMINGS = {
    "nearest": BorderTiming(clocks=1),
    "reflect": BorderTiming(
        clocks=3, idle_rounds=_folding_idle, early_rounds=lambda window: max(window // 2, 1)
    ),
    "mirror": BorderTiming(
        clocks=3, idle_rounds=_folding_idle, early_rounds=lambda window: window // 2 + 1
    ),
    "constant": BorderTiming(clocks=2),
    "pass": BorderTiming(clocks=1),
    "hold": BorderTiming(clocks=1, early_rounds=lambda window: window),
    "shrink": BorderTiming(clocks=2),
    "valid": BorderTiming(clocks=0, pads=False, idle_rounds=lambda _: 0, early_rounds=lambda _: 0),
}


def border_timing(border: str, window: int, framed: bool) -> BorderTiming:
    """The timing of a core's border. Without frames, or with a window of 1, it acts as `valid`."""
    return BORDER_TIMINGS[border if framed and window > 1 else "valid"]
