"""What the stimuli of all cores that take lines and frames share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..golden.configs.median2d import HEIGHT_BITS
from ..golden.windows import Samples
from .stimulus import Beats, Frame

#: A line of up to so many words ends before the line buffers have stored its first word.
SHORT_LINE_WORDS = 2
#: So the core refuses input for so many clocks after such a line, and around flushed lines.
REST_CLOCKS = 2


@dataclass(frozen=True, kw_only=True)
class AfterBroken(Frame):
    """A whole frame, and a broken one that goes before it."""

    #: The broken frame's lines, each of columns by channels. They are fewer than `height`,
    #: the frame's `cfg_height`, or one has a wrong length.
    lines: Sequence[Samples]
    height: int
    has_start: bool = True
    has_last_end: bool = True


def broken_shapes(
    usual: int, rows: int, longest: int, counts_lines: bool
) -> Iterator[tuple[list[int], int, dict[str, Any]]]:
    """Each kind of broken frame: its lines' lengths, its `height`, and its other faults.

    A good frame has `rows` lines of `usual` words, and no line may have more than `longest`.
    """
    good, left_open = [usual] * rows, {"has_last_end": False}
    yield good, (1 << HEIGHT_BITS) - 1, {}
    yield [1], 2, left_open
    yield [longest + 2, usual], 2, {}
    yield [longest + 1] * 2, 2, {}  # Every line is too long, by one word.
    yield [*good, usual + 1], rows + 1, {}
    yield [*good, usual + 3, usual, 1], rows + 3, {}
    yield [*good, usual], rows + 1, left_open
    for short in {1, usual - 1} - {0, usual}:
        yield [*good, short, usual], rows + 1, {}
        yield [*good, short], rows + 2, left_open
    if counts_lines:
        yield [usual, 1], 1, {"has_start": False}
        for bit in range(1, HEIGHT_BITS):  # No bit of the height may go unread.
            yield [min(usual, 3)], 1 + (1 << bit), {}


def edge_sizes(window: int) -> list[int]:
    """Sizes from 1 to just past a small window; for a large one, those where borders change."""
    half = window // 2
    marks = range(1, window + 2) if window <= 9 else (1, 2, 3, half, half + 1, window - 1, window)
    return sorted({*marks, 3, 4})


def with_height(beats: Beats, height: int) -> Beats:
    """Add `cfg_height`: right with a frame's first word, and its complement with all others."""
    wrong = height ^ ((1 << HEIGHT_BITS) - 1)
    return {**beats, "cfg_height": np.where(beats["user"], height, wrong).astype(np.uint64)}


def joined(parts: Sequence[Beats]) -> Beats:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
