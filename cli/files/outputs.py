"""Writing results, and making sure beforehand that they can be written."""

import csv
import itertools
import math
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from ...host.files import check_writable, replacing
from .arrays import write_npy
from .image_output import check_image_output, is_image, write_image
from .memory_output import is_memory, write_memory
from .recording import Recording
from .wav import write_wav

CELLS_AT_ONCE = 1 << 18
# Names that promise a format which we do not write.
_FOREIGN_SUFFIXES = (
    ".xlsx",
    ".xls",
    ".ods",
    ".mat",
    ".npz",
    ".h5",
    ".json",
    ".gz",
    ".zip",
    ".mp3",
    ".flac",
    ".pdf",
    ".svg",
    ".gif",
    ".sigmf-data",
    ".sigmf-meta",
)


def check_outputs(inputs: Iterable[Path | None], outputs: Iterable[Path | None]) -> None:
    """Refuse outputs that cannot be written, or that are an input or each other."""
    targets = [path for path in outputs if path is not None]
    for target, source in itertools.product(targets, filter(None, inputs)):
        if _same_file(target, source):
            raise Refusal(f"{target} is the input, which we never overwrite: choose another name")
    for first, second in itertools.combinations(targets, 2):
        if _same_file(first, second):
            raise Refusal(f"two outputs would go to {first}: give each its own name")
    for target in targets:
        if str(target) == "-":
            raise Refusal("cannot write to '-': give a file name")
        check_writable(target)


def is_text(path: Path) -> bool:
    """Whether an output of this name is comma-separated text."""
    is_other = path.suffix.lower() in (".npy", ".wav", *_FOREIGN_SUFFIXES)
    return not (is_other or is_image(path) or is_memory(path))


def check_recording_output(path: Path, like: Recording) -> None:
    """Refuse a format that cannot hold such samples. Call it with the input, before long work."""
    suffix, frames = path.suffix.lower(), len(like.frames)
    if is_image(path):
        check_image_output(path, _as_image(like.values, like))
    elif suffix == ".wav" and frames > 1:
        raise Refusal(f"a .wav file holds one frame, not {frames}: write .npy or .csv")
    elif suffix in _FOREIGN_SUFFIXES:
        raise Refusal(f"cannot write a {suffix} file: write .csv, .npy, .wav or a memory file")


def write_recording(path: Path, values: Samples, like: Recording | None = None) -> None:
    """Write samples that are laid out as those of `like`, in the format that the suffix names."""
    like = like or Recording(values)
    write_frames(path, values.ravel(), list(map(len, like.as_frames(values))), like)


def write_frames(
    path: Path,
    values: Samples,
    lengths: list[int],
    like: Recording,
    beside: Mapping[str, Samples] | None = None,
) -> None:
    """Write the results of all frames, in which the channels of `like` take turns.

    `lengths` counts each frame's values. Text has a column for each channel, names each row's
    frame, and alone holds the further columns `beside`, such as flags. An array keeps the rows.
    """
    check_recording_output(path, like)
    channels = len(like.channels) or 1
    rows = like.values.shape[: -2 if like.channels else -1]
    if is_text(path):
        is_framed = len(lengths) > 1 or rows
        places = frame_columns([length // channels for length in lengths]) if is_framed else {}
        write_table(path, places | _channel_columns({"output": values, **(beside or {})}, like))
        return
    length = values.size // (math.prod(rows) * channels)
    shaped = values.reshape(*rows, length, *[channels] * bool(like.channels))
    if is_memory(path):
        write_memory(path, values, like)
    elif is_image(path):
        write_image(path, _as_image(shaped, like), like)
    else:
        with replacing(path) as (draft,):
            if path.suffix.lower() == ".wav":
                write_wav(draft, values.reshape(-1, channels), like)
            else:
                write_npy(draft, shaped)


def frame_columns(lengths: list[int]) -> dict[str, Samples]:
    """The columns `frame` and `index` for frames of these lengths, one after the other."""
    frame = np.repeat(np.arange(len(lengths)), lengths)
    return {"frame": frame, "index": np.arange(len(frame)) - np.cumsum([0, *lengths])[frame]}


def write_table(path: Path, columns: Mapping[str, Samples]) -> None:
    """Write columns of numbers as CSV under a header, or as the records of a `.npy` file."""
    arrays = [np.asarray(column) for column in columns.values()]
    arrays = [array.astype(np.uint8) if array.dtype == bool else array for array in arrays]
    with replacing(path) as (draft,):
        if path.suffix.lower() == ".npy":
            fields = [(name, array.dtype) for name, array in zip(columns, arrays, strict=True)]
            write_npy(draft, np.rec.fromarrays(arrays, dtype=fields))
            return
        with draft.open("w", encoding="utf-8", newline="\n") as text:
            csv.writer(text, lineterminator="\n").writerow(map(_as_label, columns))
            rows = max(1, CELLS_AT_ONCE // len(arrays))
            for start in range(0, len(arrays[0]), rows):
                cells = [_spelt(array[start : start + rows]) for array in arrays]
                lines = cells[0] if len(cells) == 1 else map(",".join, zip(*cells, strict=True))
                text.write("\n".join(lines) + "\n")


def _as_image(values: Samples, like: Recording) -> Samples:
    return values[np.newaxis] if values.ndim < 2 + bool(like.channels) else values


def _channel_columns(columns: dict[str, Samples], like: Recording) -> dict[str, Samples]:
    """Each column once for each channel. The outputs keep the input's names where it has some."""
    if not like.channels:
        return columns
    names = like.channels
    plain = [f"{name}_{channel}" for name in columns for channel in range(len(names))]
    labels = [f"{own}_{name}".removesuffix("_output") for name in columns for own in names]
    are_distinct = all(names) and len({"frame", "index", *labels}) == len(labels) + 2
    split = [column for values in columns.values() for column in values.reshape(-1, len(names)).T]
    return dict(zip(labels if are_distinct else plain, split, strict=True))


def _as_label(name: str) -> str:
    """A spreadsheet would run such a name as a formula, and a reader take the others for data."""
    return f"'{name}" if name[:1] in tuple("=+-@#%.0123456789") else name


def _spelt(values: Samples) -> list[str]:
    """The shortest text that reads back as each value, in the value's own precision."""
    distinct, positions = np.unique(values, return_inverse=True)
    as_python = values.dtype.kind != "f" or values.dtype == np.float64
    words = np.array(list(map(str, distinct.tolist() if as_python else distinct)), dtype=object)
    cells = words[positions]
    if values.dtype.kind == "f":  # `unique` and `str` both lose the signs of zeros and NaNs.
        for text, found in (("0.0", values == 0), ("nan", np.isnan(values))):
            cells[found] = np.where(np.signbit(values[found]), f"-{text}", text)
    spelt: list[str] = cells.tolist()
    return spelt


def _same_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second) and first.is_file()
    return first.resolve() == second.resolve()
