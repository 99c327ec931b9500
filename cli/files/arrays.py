"""Arrays as NumPy saves them. No pickle is ever loaded."""

import math
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from .iq import is_complex
from .recording import check_count
from .source import Source, decoding
from .table import Block, Table, array_block, side_by_side


def read_npy(source: Source) -> Table:
    """The whole array; or its fields, if it holds records; or its columns, if one is named."""
    path, options = source.path, source.options
    with decoding(path, "a .npy file"):
        array = np.atleast_1d(_read_array(path, source.stream))
    if fields := list(array.dtype.names or ()):
        return named_arrays(source, dict.fromkeys(fields, array.size), array.__getitem__, "field")
    if (options.column or options.where) and array.ndim <= 2 and array.size:
        rows = array.reshape(len(array), -1)
        return Table([""] * rows.shape[1], lambda picked: array_block(source, rows[:, picked]))
    return Table([""], lambda _: array_block(source, array[..., np.newaxis]), noun="array")


def read_npz(source: Source) -> Table:
    """The arrays of `numpy.savez`."""
    path, sizes = source.path, {}
    with decoding(path, "a .npz file"):
        archive = zipfile.ZipFile(source.stream)
        for member in archive.namelist():
            if member.endswith(".npy"):
                with archive.open(member) as stream:
                    shape, dtype = _read_header(stream)
                sizes[member.removesuffix(".npy")] = math.prod(shape) * (dtype.kind in "biufc")

    def fetch(name: str) -> Samples:
        with decoding(path, "a .npz file"), archive.open(f"{name}.npy") as stream:
            return _read_array(path, stream)

    return named_arrays(source, sizes, fetch, "variable")


def write_npy(path: Path, values: Samples) -> None:
    """Save under exactly this name."""
    with path.open("wb") as stream:
        np.save(stream, values, allow_pickle=False)


def named_arrays(
    source: Source, sizes: dict[str, int], fetch: Callable[[str], Samples], noun: str
) -> Table:
    """A column for each array. `sizes` has each one's count of numbers, by its name.

    A scalar beside an array is taken for a setting, such as a rate, and not for the signal.
    """
    path, names = source.path, list(sizes)
    check_count(path, int(any(sizes.values())))
    numeric = [index for index, name in enumerate(names) if sizes[name]]
    signals = [index for index in numeric if sizes[names[index]] > 1]

    def load_one(index: int) -> Block:
        column = np.atleast_1d(fetch(names[index]))[..., np.newaxis]
        is_exact_pairs = column.dtype.names and is_complex(column)
        return Block(column) if is_exact_pairs else array_block(source, column)

    def load(picked: list[int]) -> Block:
        return side_by_side(path, list(map(load_one, picked)))

    return Table(names, load, signals or numeric, numeric, noun)


def _read_header(stream: IO[bytes]) -> tuple[tuple[int, ...], "np.dtype[Any]"]:
    if np.lib.format.read_magic(stream) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
    return shape, dtype


def _read_array(path: Path, stream: IO[bytes]) -> Samples:
    """The array as it is stored. Its header is checked before any memory is taken."""
    shape, dtype = _read_header(stream)
    if dtype.hasobject:
        raise Refusal(f"{path} holds pickled objects, which we never load: save plain numbers")
    check_count(path, math.prod(shape))
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)
