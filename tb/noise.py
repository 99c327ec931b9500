"""Uniform noise in the frames that each core is meant for, on which its energy is measured."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..golden.windows import Samples
from .stimulus import Frame


class Rhythm(NamedTuple):
    """How a core takes a steady stream. All counts are of input words."""

    #: The words that it holds. Its activity is typical only after so many.
    history: int
    #: Its work repeats after so many words: a round of channels, a packet or a line.
    period: int
    #: The shape of the samples of so many periods.
    shape: Callable[[int], tuple[int, ...]]
    #: Whether each period is a frame. If not, all of them are one.
    packets: bool = False


def rhythm_of(config: Any, frame: Frame | None = None) -> Rhythm:
    """The lines of an image are as long as those of `frame`, or else as long as the core allows."""
    columns = frame.samples.shape[1] if frame and frame.samples.ndim > 1 else None
    return RHYTHMS.get(config.core, _filter)(config, columns)


def noise_frames(config: Any, periods: int, rng: np.random.Generator) -> list[Frame]:
    """So many periods of noise over the whole range of the input's samples and payloads."""
    rhythm, width = rhythm_of(config), config.width
    sample_format = config.ports.input.sample

    def draw(bits: int, signed: bool = False) -> Samples:
        shape = rhythm.shape(1 if rhythm.packets else periods)
        words = rng.integers(1 << 64, size=shape, dtype=np.uint64)
        return words.view(np.int64) >> 64 - bits if signed else words >> np.uint64(64 - bits)

    def frame() -> Frame:
        samples = draw(width, sample_format.signed)
        if getattr(config, "iq", False):
            samples = samples + 1j * draw(width, sample_format.signed)
        payload = getattr(config, "payload", 0)
        return Frame(samples, payloads=draw(payload) if payload else None)

    return [frame() for _ in range(periods if rhythm.packets else 1)]


def _filter(config: Any, columns: int | None) -> Rhythm:
    channels, lanes = getattr(config, "channels", 1), getattr(config, "lanes", 1)
    window = getattr(config, "window", 1)
    period = channels * (window if getattr(config, "block", "off") != "off" else 1)
    return Rhythm(window * channels, period, lambda count: (count * period * lanes,))


def _sorter(config: Any, columns: int | None) -> Rhythm:
    depth = config.depth
    packets = Rhythm(2 * depth, depth, lambda count: (depth,), packets=True)
    return {
        "word": Rhythm(0, 1, lambda count: (count, depth)),
        "window": Rhythm(depth, 1, lambda count: (count,)),
    }.get(config.mode, packets)


def _cfar(config: Any, columns: int | None) -> Rhythm:
    window, longest = 2 * config.reach + 1, config.max_frame
    if config.edge == "wrap" or config.list:
        return Rhythm(longest, longest, lambda count: (longest,), packets=True)
    return Rhythm(window, 1, lambda count: (count,))


def _median2d(config: Any, columns: int | None) -> Rhythm:
    words = -(-(columns or config.line_width) // config.pixels)
    line = words * config.pixels, config.channels
    return Rhythm((2 * config.reach[0] + 1) * words, words, lambda count: (count, *line))


def _cfar2d(config: Any, columns: int | None) -> Rhythm:
    words = columns or config.line_width
    return Rhythm((2 * config.reach[0] + 1) * words, words, lambda count: (count, words))


#: Any other core is taken for a filter along one stream.
RHYTHMS = {"sorter": _sorter, "cfar": _cfar, "median2d": _median2d, "cfar2d": _cfar2d}
