"""Stimulus for the sorter."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..golden.configs.sorter import MODES, SorterConfig
from ..golden.families import FAMILIES
from ..golden.sorter import merge_order, packet_order, window_order, word_order
from ..golden.windows import Samples
from .samples import draw, frame_lengths, patterns, sometimes_float, varied
from .stimulus import Frame, Stimulus, Transaction, last_flags, pack, pack_user


@dataclass(frozen=True)
class Sorted:
    """The model's answer to a frame."""

    #: Where each output key stands among all keys of the frame. Lanes are a second axis.
    order: NDArray[np.intp]
    index: NDArray[np.intp]
    #: As in `Transaction`.
    cause: NDArray[np.intp]


class ModeStimulus(ABC):
    """What differs from mode to mode."""

    #: `random_config` draws depths up to this.
    deepest_drawn = 24

    def __init__(self, config: SorterConfig) -> None:
        self.config = config

    @abstractmethod
    def sort(self, keys: Samples) -> Sorted:
        """The model's answer."""

    def keys(self, rng: np.random.Generator) -> Iterator[Samples]:
        """The keys of the regression's frames."""
        config, depth = self.config, self.config.depth
        yield from (varied(rng, config, length) for length in [1, 1, 2, *frame_lengths(depth)])
        yield from (*patterns(rng, config, depth), *patterns(rng, config, 2 * depth + 8))
        yield draw(rng, config, depth + min(12 * depth, 600))


class PacketStimulus(ModeStimulus):
    def sort(self, keys: Samples) -> Sorted:
        config = self.config
        order = packet_order(keys, config.depth, descending=config.descending)
        cause = np.full(len(order), -1)
        # A shorter packet may have to wait for the one before it.
        cause[: len(keys) >= config.depth] = len(keys) - 1
        return Sorted(order, order, cause)


class WindowStimulus(ModeStimulus):
    def sort(self, keys: Samples) -> Sorted:
        config = self.config
        order = window_order(keys, config.depth, descending=config.descending)
        return Sorted(order, order, np.arange(len(order)) + config.depth - 1)


class WordStimulus(ModeStimulus):
    """A frame's samples have a row for each word."""

    deepest_drawn = 40

    def sort(self, keys: Samples) -> Sorted:
        config, words = self.config, np.arange(len(keys))
        index = word_order(keys, config.keep, descending=config.descending)
        return Sorted(index + config.depth * words[:, np.newaxis], index, words)

    def keys(self, rng: np.random.Generator) -> Iterator[Samples]:
        config, depth = self.config, self.config.depth
        yield from (varied(rng, config, (words, depth)) for words in (1, 1, 2, 3))
        yield from patterns(rng, config, (8, depth))
        # Two values, mixed in every proportion, tie at every place of the output.
        share = np.linspace(0, 1, 4 * depth)[:, np.newaxis]
        picks = (rng.random((len(share), depth)) < share).astype(np.intp)
        yield np.take_along_axis(draw(rng, config, (len(share), 2)), picks, axis=1)


class MergeStimulus(ModeStimulus):
    deepest_drawn = 300

    def sort(self, keys: Samples) -> Sorted:
        depth = self.config.depth
        order = merge_order(keys, depth, descending=self.config.descending)
        cause = np.full(len(order), -1)
        # At other depths, gaps in the input give the merges time to catch up, and so to be early.
        if depth.bit_count() == 1:
            starts = np.arange(0, len(keys) - depth + 1, depth)
            cause[starts] = starts + depth - 1
        return Sorted(order, order % depth, cause)

    def keys(self, rng: np.random.Generator) -> Iterator[Samples]:
        config, depth = self.config, self.config.depth
        powers = [1 << bits for bits in range(depth.bit_length() + 1)]
        # A frame ends just before, at or just after the end of each stage's first or third run.
        marks = {depth, *powers, *(3 * power for power in powers if 3 * power < depth)}
        for length in sorted({mark + step for mark in marks for step in (-1, 0, 1)} - {0}):
            yield varied(rng, config, length)
        for keys in patterns(rng, config, depth):
            yield keys
            # Short frames queue up behind a full one.
            yield from (varied(rng, config, int(length)) for length in rng.geometric(0.3, 3))
        # Runs that do not interleave keep each word in RAM for the longest time.
        ramp = np.concatenate(list(patterns(rng, config, 2 * depth + 3))[5:7])
        yield ramp


#: The stimulus of each mode, by name.
STIMULI: dict[str, type[ModeStimulus]] = {
    "packet": PacketStimulus,
    "window": WindowStimulus,
    "word": WordStimulus,
    "merge": MergeStimulus,
}


class SorterStimulus(Stimulus[SorterConfig]):
    def __init__(self, config: SorterConfig) -> None:
        super().__init__(config)
        self._mode = STIMULI[config.mode](config)

    def transaction(self, frame: Frame) -> Transaction:
        config, keys = self.config, frame.samples
        answer = self._mode.sort(config.sample_format.to_sortable(keys))
        order = answer.order
        payloads = frame.payloads
        if payloads is None:
            payloads = np.broadcast_to(np.arange(keys.shape[-1]), keys.shape)
        inputs = {"data": pack(keys, config.width), "last": last_flags(len(keys))}
        expected = {"data": pack(keys.ravel()[order], config.width), "last": last_flags(len(order))}
        if config.payload:
            inputs["user"] = pack(payloads, config.payload)
        if config.ports.output.user:
            fields = {"payload": pack(payloads.ravel()[order], config.payload)}
            fields["index"] = pack(answer.index, config.index_width)
            expected["user"] = pack_user(config.ports.output, fields)
        return Transaction(inputs, expected, answer.cause)

    def frames(self, rng: np.random.Generator) -> Iterator[Frame]:
        for keys in list(self._mode.keys(rng)):
            payloads = rng.integers(0, 1 << self.config.payload, keys.shape, dtype=np.uint64)
            yield Frame(keys, payloads=payloads)

    @staticmethod
    def random_config(rng: np.random.Generator) -> SorterConfig:
        name = str(rng.choice(list(MODES)))
        mode, deepest = MODES[name], STIMULI[name].deepest_drawn
        most = deepest if rng.random() < 0.3 else deepest // 3
        depth = int(rng.integers(mode.depths[0], most + 1))
        index = bool(rng.integers(2))
        drawn: dict[str, Any] = {
            "index": index,
            "keep": int(rng.integers(1, depth + 1)) if rng.random() < 0.5 else None,
            "max_frame": int(rng.integers(1, 100)) if index and rng.random() < 0.5 else None,
        }
        config = SorterConfig(
            depth=depth,
            width=int(rng.choice([1, 2, 3, 5, 8, 12, 16, 33, 64])),
            signed=bool(rng.integers(2)),
            descending=bool(rng.integers(2)),
            payload=int(rng.choice([0, 0, 1, 4, 9, 64])),
            mode=name,
            family=str(rng.choice(list(FAMILIES))),
            interface="valid" if not mode.needs_frames and rng.random() < 0.5 else "axis",
            **{option: drawn[option] for option in mode.options},
        )
        return sometimes_float(rng, config)
