"""Writing results, and making sure beforehand that they can be written."""

import itertools
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from ...host.files import check_writable, replacing
from .images import check_image_output, is_image, write_image
from .npy import write_npy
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
    return not is_image(path) and path.suffix.lower() not in (".npy", ".wav", *_FOREIGN_SUFFIXES)


def check_recording_output(path: Path, values: Samples) -> None:
    """Refuse a format that cannot hold such samples. Call it with the input, before long work."""
    suffix = path.suffix.lower()
    if is_image(path):
        check_image_output(path, np.atleast_2d(values))
    elif suffix == ".wav" and len(np.atleast_2d(values)) > 1:
        raise Refusal(f"a .wav file holds one frame, not {len(values)}: write .npy or .csv")
    elif suffix in _FOREIGN_SUFFIXES:
        raise Refusal(f"cannot write a {suffix} file: write .csv, .npy or .wav")


def write_recording(path: Path, values: Samples, like: Recording | None = None) -> None:
    """Write one frame, or a frame in each row, in the format that the suffix names."""
    check_recording_output(path, values)
    if is_text(path):
        frames = np.atleast_2d(values)
        places = frame_columns([frames.shape[1]] * len(frames)) if values.ndim == 2 else {}
        write_table(path, {**places, "output": values.ravel()})
    elif is_image(path):
        write_image(path, np.atleast_2d(values))
    else:
        with replacing(path) as (draft,):
            if path.suffix.lower() == ".wav":
                write_wav(draft, values.ravel(), like or Recording(values))
            else:
                write_npy(draft, values)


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
            text.write(",".join(columns) + "\n")
            rows = max(1, CELLS_AT_ONCE // len(arrays))
            for start in range(0, len(arrays[0]), rows):
                cells = [_spelt(array[start : start + rows]) for array in arrays]
                lines = cells[0] if len(cells) == 1 else map(",".join, zip(*cells, strict=True))
                text.write("\n".join(lines) + "\n")


def _spelt(values: Samples) -> list[str]:
    """The shortest text that reads back as each value, in the value's own precision."""
    distinct, positions = np.unique(values, return_inverse=True)
    as_python = values.dtype.kind != "f" or values.dtype == np.float64
    words = np.array(list(map(str, distinct.tolist() if as_python else distinct)), dtype=object)
    spelt: list[str] = words[positions].tolist()
    return spelt


def _same_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second) and first.is_file()
    return first.resolve() == second.resolve()
