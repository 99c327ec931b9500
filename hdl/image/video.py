"""The stream between the stages of the image filter."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Value

from ...golden.configs.median2d import Median2dConfig
from ..parts.compare import flip_sign
from ..parts.registers import delayed, valid_chain
from ..parts.select import any_of


class Marks(NamedTuple):
    """Where a word stands in its frame. Only `valid` and `cut` mean anything without a word."""

    valid: Value
    first: Value  # Of its line.
    last: Value
    start: Value  # First of its frame.
    flush: Value  # In a line made up after the frame's last.
    rim: Value  # A bit for each pixel: its window overhangs the image.
    cut: Value  # A frame starts, so a line that is still open ends with the word before.

    def later(self, m: Module, clocks: int, name: str) -> "Marks":
        """The same marks some clocks on."""
        marks = {
            field: valid_chain(m, mark, clocks, f"{name}_{field}")[-1]
            if field in ("valid", "cut")
            else delayed(m, mark, clocks, f"{name}_{field}")
            for field, mark in self._asdict().items()
        }
        return Marks(**marks)


@dataclass(frozen=True)
class Video:
    """Words of unsigned samples. Marks run one clock ahead, so that stages can register selects."""

    marks: Marks
    #: For each lane of the word, its column of samples from the top down.
    columns: list[list[Value]]
    #: The unfiltered word at the window's centre, for `--border pass`.
    centre: Value

    @property
    def word(self) -> Value:
        """All the samples, the first lane lowest."""
        return Cat(self.columns)

    def later(self, m: Module, name: str) -> "Video":
        """The same stream one clock on."""
        samples = [[delayed(m, sample, 1, name=name) for sample in lane] for lane in self.columns]
        return Video(self.marks.later(m, 1, name), samples, delayed(m, self.centre, 1, name=name))


def split(word: Value, bits: int) -> list[Value]:
    """A word's parts of so many bits, lowest first."""
    return [word[start : start + bits] for start in range(0, len(word), bits)]


def as_unsigned(config: Median2dConfig, word: Value) -> Value:
    """Turn two's complement samples into an unsigned code of the same order, or back."""
    return Cat(flip_sign(sample, config.signed) for sample in split(word, config.width))


def border_sample(config: Median2dConfig) -> Value:
    """`--cval` in that code."""
    return Const(config.cval - config.sample_range[0], config.width)


def one_hot_mux(selects: Iterable[Value], values: Sequence[Value]) -> Value:
    """The value whose select is high."""
    pairs = list(zip(selects, values, strict=True))
    if len(pairs) > 3:
        return any_of([value & select.replicate(len(value)) for select, value in pairs])
    return reduce(lambda rest, pair: Mux(*pair, rest), pairs[:-1], values[-1])
