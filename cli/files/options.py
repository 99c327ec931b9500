"""What the user may say about an input, as a value and on the command line."""

import argparse
import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...golden.configs.base import MAX_WIDTH
from ...golden.errors import require_range
from ..options import value_reader

RADIXES = (2, 8, 10, 16)
PARTS = ("power", "magnitude", "real", "imag")
GAPS = ("refuse", "hold", "drop")


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the command-line option of its name."""

    column: str | None = None
    decimal: str | None = None
    radix: int | None = None
    signed: bool = False
    width: int | None = None
    raw: str | None = None
    part: str | None = None
    where: str | None = None
    gaps: str = "refuse"

    def __post_init__(self) -> None:
        if self.width is not None:
            require_range("--width", self.width, 1, MAX_WIDTH)

    @property
    def is_bare(self) -> bool:
        """Whether words are bit patterns, and not decimal numbers."""
        return self.radix not in (None, 10)


def read_options(args: argparse.Namespace) -> dict[str, Any]:
    """Those fields of `ReadOptions` that the command has."""
    names = [field.name for field in dataclasses.fields(ReadOptions)]
    return {name: getattr(args, name) for name in names if name in args}


def add_input_options(
    parser: argparse.ArgumentParser, without: str | None = None
) -> "argparse._ArgumentGroup":
    """Add the input file and its options, but for `--signed` and `--width`. Returns their group.

    `without` makes the file optional, and says what happens then.
    """
    group = parser.add_argument_group("input")
    group.add_argument(
        "input",
        type=Path,
        nargs="?" if without else None,
        metavar="INPUT",
        help="a table, a capture, a memory file, an array, WAV, SigMF or an image"
        + (f"; without one, {without}" if without else ""),
    )

    def add_choice(flag: str, choices: tuple[Any, ...], text: str, **settings: Any) -> None:
        metavar = "|".join(map(str, choices))
        group.add_argument(flag, choices=choices, metavar=metavar, help=text, **settings)

    group.add_argument(
        "--column",
        metavar="NAME|INDEX",
        help="the column, probe, channel or variable, counted from 0; a comma list for several "
        "channels (default: the one that is not a time)",
    )
    group.add_argument("--where", metavar="COLUMN", help="only the rows in which it is not 0")
    add_choice(
        "--gaps",
        GAPS,
        "what becomes of an empty cell, NaN, X or stray line (default: refuse)",
        default="refuse",
    )
    add_choice(
        "--decimal", ("point", "comma"), "the decimal mark of text (default: what the file shows)"
    )
    add_choice(
        "--radix",
        RADIXES,
        "how bare words are read (default: what the file declares; 16 for .hex and .mem; "
        "2 for a .mif with no header; otherwise 10)",
        type=value_reader(int),
    )
    group.add_argument(
        "--raw",
        metavar="TYPE",
        help="a file with no header, of u8, i16le, u16be, f32le and so on; ci16le is I and Q",
    )
    add_choice("--part", PARTS, "what to take of complex samples")
    return group
