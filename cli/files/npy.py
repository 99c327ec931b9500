"""NumPy's `.npy` files. No pickle is ever loaded."""

import math
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from .recording import Recording, channel_index, check_count, list_columns, real_samples
from .source import decoding


def read_array(path: Path, stream: BinaryIO) -> Samples:
    """The array as it is stored. Its header is judged before any memory is taken."""
    with decoding(path, "a .npy file"):
        if np.lib.format.read_magic(stream) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
        if dtype.hasobject:
            raise Refusal(f"{path} holds pickled objects, which we never load: save plain numbers")
        check_count(path, math.prod(shape))
        stream.seek(0)
        return np.lib.format.read_array(stream, allow_pickle=False)


def read_npy(path: Path, stream: BinaryIO, column: str | None) -> Recording:
    """One frame, or a frame in each row. `column` picks a column, or a field of records."""
    values, name = read_array(path, stream), "value"
    if fields := list(values.dtype.names or ()):
        if column is None and len(fields) > 1:
            listed = list_columns(fields, range(len(fields)))
            raise Refusal(f"{path} has several fields: pick one with --column, from {listed}")
        name = fields[channel_index(path, column or "0", fields)]
        values = values[name]
    elif column is not None and values.ndim in (1, 2):
        table = values.reshape(len(values), -1)
        values = table[:, channel_index(path, column, [""] * table.shape[1])]
    if values.ndim > 2:
        raise Refusal(
            f"{path} has shape {values.shape}: reshape it to one frame, or to a frame in each row"
        )
    return Recording(real_samples(path, values), name)


def write_npy(path: Path, values: Samples) -> None:
    """Save under exactly this name."""
    with path.open("wb") as stream:
        np.save(stream, values, allow_pickle=False)
