"""What every reader hands back: named columns, which are read once some have been picked."""

import dataclasses
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from .recording import check_count

_BIT_RANGE = re.compile(r"\s*\[(\d{1,4})(?::|\.\.)(\d{1,4})\]$")


@dataclass(frozen=True)
class Block:
    """Some columns' values, side by side along the last axis.

    `gaps` marks those that are missing, and `explain` says what stands at such a flat index.
    """

    values: Samples
    gaps: Samples | None = None
    explain: Callable[[int], str] = str
    #: For text only: how its words were read, and the lines that held none.
    radix: int | None = None
    word_bits: int | None = None
    skipped: int | None = None

    def reshaped(self, *shape: int) -> "Block":
        """The same values in the same order."""
        gaps = None if self.gaps is None else self.gaps.reshape(shape)
        return dataclasses.replace(self, values=self.values.reshape(shape), gaps=gaps)


@dataclass(frozen=True)
class Table:
    """A file's columns, channels or variables. `load` reads those at the given positions."""

    names: list[str]
    load: Callable[[list[int]], Block]
    #: The positions that may be the signal, and those that hold numbers. By default, all.
    signals: list[int] | None = None
    numeric: list[int] | None = None
    noun: str = "column"
    #: Ends a refusal to pick a column.
    advice: str = ""
    #: Whether it is a bare run of words, in which channels can only take turns.
    is_flat: bool = False
    #: What `Recording` keeps, so that the output can take the input's form.
    quantity: str = "value"
    sample_rate: float | None = None
    wav_bits: int | None = None
    white: int | None = None


def array_block(path: Path, values: Samples) -> Block:
    """A binary file's numbers, in this machine's byte order. NaN and infinity are gaps."""
    check_count(path, values.size)
    if values.dtype.kind not in "biufc":
        raise Refusal(f"{path} holds {values.dtype} values: save integers or floats")
    native = np.uint8 if values.dtype.kind == "b" else values.dtype.newbyteorder("=")
    samples = np.array(values, dtype=native, order="C")
    if samples.dtype.kind in "iu" or (finite := np.isfinite(samples)).all():
        return Block(samples)

    def explain(position: int) -> str:
        place = np.unravel_index(position, samples.shape)[: -1 if samples.shape[-1] == 1 else None]
        return f"{path} has {samples.flat[position]} at index {', '.join(map(str, place))}"

    return Block(samples, ~finite, explain)


def side_by_side(path: Path, blocks: list[Block]) -> Block:
    """One block from several of one column each."""
    if len(blocks) == 1:
        return blocks[0]
    if len({block.values.shape for block in blocks}) > 1:
        raise Refusal(f"the chosen parts of {path} differ in length: pick others with --column")
    check_count(path, sum(block.values.size for block in blocks))
    values = np.concatenate([block.values for block in blocks], axis=-1)
    if values.dtype.kind == "f" and all(block.values.dtype.kind in "iu" for block in blocks):
        if values.min() < 0:
            raise Refusal(f"{path} has integers that span more than 64 bits: scale them down")
        values = np.concatenate([block.values.astype(np.uint64) for block in blocks], axis=-1)
    gaps = [np.zeros(b.values.shape, bool) if b.gaps is None else b.gaps for b in blocks]
    return dataclasses.replace(
        blocks[0],
        values=values,
        gaps=np.concatenate(gaps, axis=-1),
        explain=lambda position: blocks[position % len(blocks)].explain(position // len(blocks)),
        word_bits=max(block.word_bits or 0 for block in blocks) or None,
    )


def bus_width(name: str) -> int | None:
    """The bits of a probe such as `adc[11:0]` or `adc[11..0]`."""
    found = _BIT_RANGE.search(name)
    return abs(int(found[1]) - int(found[2])) + 1 if found else None


def find_column(path: Path, table: Table, column: str, flag: str = "--column") -> int | None:
    """The position of a name, however it is shortened, or of an index from 0."""
    wanted = column.strip()
    folded = wanted.casefold()
    spellings: list[Callable[[str], str]] = [
        str.casefold,
        lambda name: _BIT_RANGE.sub("", name).casefold(),
        lambda name: name.split("(")[0].split("[")[0].strip().casefold(),  # Without its unit.
    ]
    whole = [[spelling(name) for name in table.names] for spelling in spellings]
    is_index = wanted.isdecimal() and len(wanted) < 10 and int(wanted) < len(table.names)
    ends = () if is_index else tuple(mark + folded for mark in "/|.:")  # Of a probe's path.
    for hits in (
        [name == wanted for name in table.names],
        *([name == folded for name in names] for names in whole),
        *([name.endswith(ends) for name in names] for names in whole),
    ):
        matches = [index for index, hit in enumerate(hits) if hit and wanted]
        if len(matches) == 1:
            return matches[0]
        if matches:
            places = " or ".join(map(str, matches[:12]))
            raise Refusal(
                f"{path} has several {table.noun}s named {column!r}: give {flag} {places}"
            )
    return int(wanted) if is_index else None


def column_index(path: Path, table: Table, column: str, flag: str = "--column") -> int:
    """As `find_column`, but an unknown one is refused."""
    if (index := find_column(path, table, column, flag)) is None:
        listed = list_columns(table, range(len(table.names)))
        raise Refusal(f"{flag} {column!r} is not in {path}: choose from {listed}{table.advice}")
    return index


def list_columns(table: Table, positions: Sequence[int]) -> str:
    """Columns as a message lists them. Of a long path, the end tells most."""
    names = table.names
    shown = [f"{i} {names[i][-40:]!r}" if names[i] else f"{i}" for i in positions[:12]]
    return ", ".join(shown) + (f" and {len(positions) - 12} more" if len(positions) > 12 else "")
