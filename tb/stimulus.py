"""What goes into a core and what must come out, in a form that every bench can replay."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..golden.configs.base import CoreConfig
from ..golden.windows import Samples

#: One array per field of a stream, one element per transfer: `data`, `last`, `user`, and on the
#: input each `cfg_` port. Elements are unpadded bit patterns: uint64, or Python integers if wider.
#: Under `--interface valid` the benches ignore `last`.
Beats = dict[str, NDArray[Any]]

Config = TypeVar("Config", bound=CoreConfig)


class DataShape(NamedTuple):
    """A stream's `data` without its padding. Signed data is padded with its top bit."""

    bits: int
    signed: bool


class BitField(NamedTuple):
    """Where a named part of `user` lies."""

    offset: int
    width: int


@dataclass(frozen=True)
class Frame:
    """One frame of samples; under `--interface valid`, everything between two resets."""

    samples: Samples
    settings: dict[str, int] = field(default_factory=dict)  # Ports left out follow the options.
    payloads: Samples | None = None


@dataclass(frozen=True)
class Transaction:
    """One frame on the wires."""

    inputs: Beats
    expected: Beats
    #: For each output, the input whose transfer it follows by exactly `latency` clocks when the
    #: output never stalls. -1 where that is not promised, as while a frame is flushed.
    cause: NDArray[np.intp]
    #: The most clocks that the frame may refuse input, beyond `interval` for each transfer.
    idle: int = 0


class Stimulus(ABC, Generic[Config]):
    """All that the benches know about a core: frames to send, and the model's answer to each."""

    def __init__(self, config: Config) -> None:
        self.config = config

    @property
    def input_data(self) -> DataShape:
        return DataShape(self.config.width, self.config.signed)

    @property
    def output_data(self) -> DataShape:
        return self.input_data

    @property
    def user_widths(self) -> dict[str, int]:
        """The parts of the output's `user`, from bit 0, if it holds more than one thing."""
        return {}

    @property
    def startup_clocks(self) -> int:
        """The most clocks that the core may refuse input after a reset, as it clears a memory."""
        return 0

    @property
    def user_fields(self) -> dict[str, BitField]:
        """What the manifest must say under this name."""
        widths = self.user_widths
        offsets = itertools.accumulate(widths.values(), initial=0)
        return {name: BitField(next(offsets), width) for name, width in widths.items()}

    def pack_user(self, parts: Mapping[str, Samples]) -> NDArray[Any]:
        """The output's `user` from its parts. Those that are not in `user_widths` are left out."""
        kind = np.uint64 if sum(self.user_widths.values()) <= 64 else object
        return np.bitwise_or.reduce(  # type: ignore[no-any-return]
            [
                pack(parts[name], width).astype(kind) << offset
                for name, (offset, width) in self.user_fields.items()
            ]
        )

    def unpack_user(self, user: NDArray[Any]) -> Beats:
        """The parts of the output's `user`, as bit patterns."""
        return {
            name: (user >> offset & (1 << width) - 1).astype(np.uint64)
            for name, (offset, width) in self.user_fields.items()
        }

    @abstractmethod
    def transaction(self, frame: Frame) -> Transaction:
        """The transfers of a frame, and the model's answer."""

    @abstractmethod
    def frames(self, rng: np.random.Generator) -> Iterator[Frame]:
        """The regression's frames: short and long, ties, extremes, and run-time settings."""

    @staticmethod
    @abstractmethod
    def random_config(rng: np.random.Generator) -> Config:
        """A small legal configuration, drawn over all of the core's options."""


def pack(lanes: Samples, width: int) -> NDArray[Any]:
    """One word for each row of `lanes`, its first sample lowest. A flat array has one lane."""
    rows = lanes[:, np.newaxis] if lanes.ndim == 1 else lanes
    patterns = rows.astype(np.uint64 if width <= 64 else object) & (1 << width) - 1
    kind = np.uint64 if rows.shape[1] * width <= 64 else object
    words = np.zeros(len(rows), dtype=kind)
    for lane in range(rows.shape[1]):
        words |= patterns[:, lane].astype(kind) << (lane * width)
    return words


def unpack(words: NDArray[Any], width: int, signed: bool, lanes: int = 1) -> Samples:
    """The samples in each word, as one row of `lanes`. Bits above them are ignored."""
    mask = (1 << width) - 1
    if width > 64:  # They stay Python integers.
        sign = signed << width - 1
        return np.stack([(words >> n * width & mask ^ sign) - sign for n in range(lanes)], axis=1)
    columns = [((words >> (lane * width)) & mask).astype(np.uint64) for lane in range(lanes)]
    rows = np.stack(columns, axis=1)
    return (rows << np.uint64(64 - width)).view(np.int64) >> (64 - width) if signed else rows


def last_flags(count: int) -> NDArray[np.uint64]:
    """The `last` field of a frame of `count` transfers."""
    return np.array(np.arange(count) == count - 1, dtype=np.uint64)
