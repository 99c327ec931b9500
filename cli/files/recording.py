"""A recording in memory, and the limits on its size."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples

MAX_SAMPLES = 50_000_000
MAX_FILE_BYTES = 2 << 30

COMPLEX_ADVICE = (
    "complex samples have no order: save their magnitude, numpy.abs(x), or their power, "
    "numpy.abs(x) ** 2"
)


@dataclass(frozen=True)
class Recording:
    """Finite samples in the user's units: one frame, or a frame in each row."""

    values: Samples
    name: str = "value"
    sample_rate: float | None = None
    wav_bits: int | None = None

    @property
    def frames(self) -> Samples:
        """The samples with a row for each frame."""
        return np.atleast_2d(self.values)


def check_count(path: Path, count: int) -> None:
    """Refuse an input with no samples, or with too many."""
    if not count:
        raise Refusal(f"{path} holds no samples: give a file with at least one number")
    if count > MAX_SAMPLES:
        raise Refusal(f"{path} holds more than {MAX_SAMPLES:,} samples: split it into parts")


def real_samples(path: Path, values: Samples) -> Samples:
    """A binary file's samples in this machine's byte order. Refuses all but finite real ones."""
    check_count(path, values.size)
    if values.dtype.kind == "c":
        raise Refusal(f"{path}: {COMPLEX_ADVICE}")
    if values.dtype.kind not in "biuf":
        raise Refusal(f"{path} holds {values.dtype} values: save integers or floats")
    native = np.uint8 if values.dtype.kind == "b" else values.dtype.newbyteorder("=")
    samples = np.array(values, dtype=native, order="C", ndmin=1)
    if samples.dtype.kind == "f" and not (finite := np.isfinite(samples)).all():
        place = np.unravel_index(finite.argmin(), samples.shape)
        raise Refusal(
            f"{path} has {samples[place]} at index {', '.join(map(str, place))}: "
            "fill or remove NaN and infinite samples"
        )
    return samples


def channel_index(path: Path, column: str, names: list[str]) -> int:
    """The position that `--column` means: a name in any letter case, or an index from 0."""
    wanted = column.strip()
    spellings = (str, str.casefold, lambda name: _without_unit(name).casefold())
    for spelling in spellings:
        target = wanted if spelling is str else wanted.casefold()
        matches = [index for index, name in enumerate(names) if name and spelling(name) == target]
        if len(matches) == 1:
            return matches[0]
        if matches:
            places = " or ".join(map(str, matches))
            raise Refusal(f"{path} has several columns named {column!r}: give --column {places}")
    if wanted.isdecimal() and len(wanted) < 10 and int(wanted) < len(names):
        return int(wanted)
    listed = list_columns(names, range(len(names)))
    raise Refusal(f"--column {column!r} is not in {path}: choose from {listed}")


def list_columns(names: list[str], positions: "list[int] | range") -> str:
    """Columns as a message lists them."""
    shown = [
        f"{index} {names[index][:40]!r}" if names[index] else f"{index}" for index in positions[:12]
    ]
    return ", ".join(shown) + (f" and {len(positions) - 12} more" if len(positions) > 12 else "")


def _without_unit(name: str) -> str:
    return name.split("(")[0].split("[")[0].strip()
