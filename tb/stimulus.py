"""What goes into a core and what must come out, in a form that every bench can replay."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..golden.configs.base import CoreConfig
from ..golden.ports import Stream
from ..golden.windows import Samples

#: One array per field of a stream, one element per transfer: `data`, `last`, `user`, and on the
#: input each `cfg_` port. Elements are unpadded bit patterns: uint64, or Python integers if wider.
#: Under `--interface valid` the benches ignore `last`.
Beats = dict[str, NDArray[Any]]

Config = TypeVar("Config", bound=CoreConfig)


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
    def startup_clocks(self) -> int:
        """The most clocks that the core may refuse input after a reset, as it clears a memory."""
        return 0

    def pack_user(self, parts: Mapping[str, Samples]) -> NDArray[Any]:
        """The output's `user` from its fields. Those that the core does not declare are ignored."""
        return pack_user(self.config.ports.output, parts)

    def unpack_user(self, user: NDArray[Any]) -> Beats:
        """The fields of the output's `user`, as bit patterns."""
        return {
            name: (user >> offset & (1 << width) - 1).astype(np.uint64 if width <= 64 else object)
            for name, (offset, width) in self.config.ports.output.user_fields.items()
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


def pack_user(stream: Stream, parts: Mapping[str, Samples]) -> NDArray[Any]:
    """A stream's `user` from its fields by name. `pack` joins the lanes of a field beforehand."""
    kind = np.uint64 if stream.user_bits <= 64 else object
    user: NDArray[Any] = np.bitwise_or.reduce(
        [
            pack(parts[name], width).astype(kind) << offset
            for name, (offset, width) in stream.user_fields.items()
        ]
    )
    return user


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
