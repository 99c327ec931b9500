"""A recording in memory, and the limits on its size."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples

MAX_SAMPLES = 50_000_000
MAX_FILE_BYTES = 2 << 30


@dataclass(frozen=True)
class Recording:
    """Samples in the user's units: one frame, or a frame in each row.

    They are finite, except under `--float`. If there are several channels, `channels` has their
    names and they lie along one more axis, the last.
    """

    values: Samples
    name: str = "value"
    sample_rate: float | None = None
    wav_bits: int | None = None
    channels: tuple[str, ...] = ()
    #: The width and the sign of a memory file's words, where the input or the user gave them.
    word_bits: int | None = None
    signed: bool = False
    #: An image's largest possible value, if that is less than its NumPy type allows.
    white: int | None = None
    #: The rows that `--gaps drop` left out.
    dropped: Samples = field(default_factory=lambda: np.empty(0, int))
    #: One line on how the file was read, and what was doubtful about it.
    summary: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def frames(self) -> Samples:
        """The samples with a row for each frame, in which the channels take turns."""
        return self.as_frames(self.values)

    def as_frames(self, samples: Samples) -> Samples:
        """`frames` for other samples that are laid out as `values` is."""
        return np.atleast_2d(samples.reshape(*samples.shape[:-2], -1) if self.channels else samples)


def check_count(path: Path, count: int) -> None:
    """Refuse an input with no samples, or with too many."""
    if not count:
        raise Refusal(f"{path} holds no samples: give a file with at least one number")
    if count > MAX_SAMPLES:
        raise Refusal(f"{path} holds more than {MAX_SAMPLES:,} samples: split it into parts")


def count_of(count: int, thing: str) -> str:
    """Such as `1 frame` or `15,000 samples`."""
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
