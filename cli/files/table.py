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
from .source import Source

_BIT_RANGE = re.compile(r"\s*\[(\d{1,4})(?::|\.\.)(\d{1,4})\]$")


@dataclass(frozen=True)
class Block:
    """Some columns' values, side by side along the last axis.

    `gaps` marks the values that are missing. `explain` takes the flat index of a gap, and says
    where it is in the file and what stands there.
    """

    values: Samples
    gaps: Samples | None = None
    explain: Callable[[int], str] = str
    #: For text only: the radix and the width of its words, and the count of lines that held none.
    radix: int | None = None
    word_bits: int | None = None
    skipped: int | None = None
    #: For a file whose columns have different rates. Otherwise the `Table` has the rate.
    sample_rate: float | None = None

    @property
    def gap_mask(self) -> Samples:
        """`gaps`, which is all false if the reader gave none."""
        return np.zeros(self.values.shape, bool) if self.gaps is None else self.gaps

    def rearranged(self, move: Callable[[Samples], Samples]) -> "Block":
        """The values as `move` picks, repeats or reorders them. Gaps keep their explanations."""
        if self.gaps is None:
            return dataclasses.replace(self, values=move(self.values))
        shape, explain_old = self.values.shape, self.explain

        def explain(position: int) -> str:
            origins = move(np.arange(np.prod(shape)).reshape(shape))
            return explain_old(int(origins.flat[position]))

        return dataclasses.replace(
            self, values=move(self.values), gaps=move(self.gaps), explain=explain
        )

    def columns(self, picked: list[int]) -> "Block":
        """Only these places of the last axis."""
        return self.rearranged(lambda array: array[..., picked])

    def reshaped(self, *shape: int) -> "Block":
        """The same values in the same order."""
        gaps = None if self.gaps is None else self.gaps.reshape(shape)
        return dataclasses.replace(self, values=self.values.reshape(shape), gaps=gaps)


@dataclass(frozen=True)
class Table:
    """A file's columns, channels or variables. `load` reads those at the given positions."""

    names: list[str]
    load: Callable[[list[int]], Block]
    #: The positions of the columns that may be the signal, and of all that hold numbers, such as a
    #: time. None stands for every column.
    signals: list[int] | None = None
    numeric: list[int] | None = None
    noun: str = "column"
    #: Added to the message when no column can be picked.
    advice: str = ""
    #: Whether the file is a bare run of words. Several channels then take turns in it.
    is_flat: bool = False
    #: What `Recording` keeps, so that the output can take the input's form.
    quantity: str = "value"
    sample_rate: float | None = None
    wav_bits: int | None = None
    white: int | None = None
    #: The width of a binary file's words, where their NumPy type is wider.
    stored_bits: int | None = None
    #: For the summary: choices that the reader made, such as a clock.
    remarks: tuple[str, ...] = ()
    #: Whether the reader has applied `--frame` itself, by picking a page of the file.
    has_picked_frame: bool = False
    #: Where several names may stand for one signal, as in a VCD dump: an identifier for each name.
    identities: list[str] | None = None

    def without(self, positions: list[int], excluded: int | None = None) -> list[int]:
        """The positions, with one name for each signal and none for the signal `excluded`."""
        identities = self.identities or range(len(self.names))
        firsts = {identities[index]: index for index in reversed(positions)}
        if excluded is not None:
            firsts.pop(identities[excluded], None)
        return sorted(firsts.values())


def array_block(source: Source, values: Samples) -> Block:
    """A binary file's numbers, in this machine's byte order.

    NaN and infinity are gaps, except under `--float`.
    """
    path = source.path
    check_count(path, values.size)
    if values.dtype.kind not in "biufc":
        raise Refusal(f"{path} holds {values.dtype} values: save integers or floats")
    native = np.uint8 if values.dtype.kind == "b" else values.dtype.newbyteorder("=")
    samples = np.array(values, dtype=native, order="C")
    if samples.dtype.kind in "iu" or source.options.float or (finite := np.isfinite(samples)).all():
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
    if len({block.values.dtype.names for block in blocks}) > 1:
        raise Refusal(f"only some of the chosen parts of {path} are complex: pick others")
    check_count(path, sum(block.values.size for block in blocks))
    values = np.concatenate([block.values for block in blocks], axis=-1)
    if values.dtype.kind == "f" and all(block.values.dtype.kind in "iu" for block in blocks):
        if values.min() < 0:
            raise Refusal(f"{path} has integers that span more than 64 bits: scale them down")
        values = np.concatenate([block.values.astype(np.uint64) for block in blocks], axis=-1)
    return dataclasses.replace(
        blocks[0],
        values=values,
        gaps=np.concatenate([block.gap_mask for block in blocks], axis=-1),
        explain=lambda position: blocks[position % len(blocks)].explain(position // len(blocks)),
        word_bits=max(block.word_bits or 0 for block in blocks) or None,
    )


def bus_width(name: str) -> int | None:
    """The bits of a probe such as `adc[11:0]` or `adc[11..0]`."""
    found = _BIT_RANGE.search(name)
    return abs(int(found[1]) - int(found[2])) + 1 if found else None


def find_column(path: Path, table: Table, column: str, flag: str = "--column") -> int | None:
    """The position of the column that the user means by a name, a shortened name or an index."""
    wanted = column.strip()
    folded = wanted.casefold()
    spellings: list[Callable[[str], str]] = [
        str.casefold,
        lambda name: _BIT_RANGE.sub("", name).casefold(),
        lambda name: name.strip("'").casefold(),
        lambda name: f"'{name}'".casefold(),
        lambda name: name.split("(")[0].split("[")[0].strip().casefold(),  # Without its unit.
    ]
    whole = [[spelling(name) for name in table.names] for spelling in spellings]
    is_index = wanted.isdecimal() and len(wanted) < 10 and int(wanted) < len(table.names)
    ends = () if is_index else tuple(mark + folded for mark in "/|.:")  # A path's last parts.
    for hits in (
        [name == wanted for name in table.names],
        *([name == folded for name in names] for names in whole),
        *([name.endswith(ends) for name in names] for names in whole),
    ):
        matches = table.without([index for index, hit in enumerate(hits) if hit and wanted])
        if len(matches) == 1:
            return matches[0]
        if matches:
            places = " or ".join(map(str, matches[:12]))
            are_alike = len({table.names[index] for index in matches}) == 1
            listed = "" if are_alike else f" ({list_columns(table, matches)})"
            raise Refusal(
                f"{path} has several {table.noun}s named {column!r}{listed}: give {flag} {places}"
            )
    return int(wanted) if is_index else None


def column_index(path: Path, table: Table, column: str, flag: str = "--column") -> int:
    """As `find_column`, but an unknown one is refused."""
    if (index := find_column(path, table, column, flag)) is None:
        listed = list_columns(table, range(len(table.names)))
        raise Refusal(f"{flag} {column!r} is not in {path}: choose from {listed}{table.advice}")
    return index


def shortened(name: str, length: int = 60) -> str:
    """A name in quotes, for a message. A long path is cut to its end, which tells most."""
    return repr(name if len(name) <= length else f"...{name[-length:]}")


def list_columns(table: Table, positions: Sequence[int]) -> str:
    """Columns as a message lists them."""
    names = table.names
    shown = [f"{i} {shortened(names[i], 40)}" if names[i] else f"{i}" for i in positions[:12]]
    return ", ".join(shown) + (f" and {len(positions) - 12} more" if len(positions) > 12 else "")
