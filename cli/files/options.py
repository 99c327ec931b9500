"""What the user may say about an input, as a value and on the command line."""

import argparse
import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...golden.configs.base import MAX_WIDTH
from ...golden.errors import Refusal, require_range
from ..options import value_reader

RADIXES = (2, 8, 10, 16)
PARTS = ("power", "magnitude", "real", "imag")
GAPS = ("refuse", "hold", "drop")
IQ_ORDERS = ("iq", "qi", "iiqq")
#: The most samples in a word, and the most streams in a file: as many as a core has channels.
MAX_TURNS = 4096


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
    clock: str | None = None
    unpack: int | None = None
    interleaved: int | None = None
    iq_order: str = "iq"
    valid_bits: bool = False
    frame: int | None = None
    frame_length: int | None = None
    #: These two are options of a core. They change what counts as a sample.
    iq: bool = False
    float: str | None = None

    def __post_init__(self) -> None:
        if self.width is not None:
            require_range("--width", self.width, 1, MAX_WIDTH)
        for flag, count in (("--unpack", self.unpack), ("--interleaved", self.interleaved)):
            if count is not None:
                require_range(flag, count, 1, MAX_TURNS)
        if self.iq and self.part:
            raise Refusal("--iq sends both I and Q to the core: drop --part, or drop --iq")

    def for_flags(self) -> "ReadOptions":
        """The options for the column `--where`, without those that describe a sample."""
        return dataclasses.replace(self, signed=False, unpack=None, iq=False, float=None)

    @property
    def wants_complex(self) -> bool:
        """Whether the samples are I and Q."""
        return bool(self.part or self.iq)

    @property
    def unpacks_pairs(self) -> bool:
        """Whether the samples in a word are I and Q."""
        return bool(self.unpack and self.wants_complex)

    @property
    def is_signed(self) -> bool:
        """Whether a sample's bits are two's complement, as a core's I and Q always are."""
        return self.signed or self.iq

    @property
    def packed_bits(self) -> int | None:
        """The width of a word of `unpack` samples, if `width` is that of a stored sample."""
        is_of_result = self.part in ("power", "magnitude")
        return self.unpack * self.width if self.unpack and self.width and not is_of_result else None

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
        help="a table, a capture, a VCD dump, a memory file, an array, WAV, EDF, SigMF or an image"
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
    add_choice(
        "--iq-order",
        IQ_ORDERS,
        "the order of I and Q in a raw complex file; iiqq is that of TI's DCA1000 (default: iq)",
        default="iq",
    )
    for flag, metavar, text in (
        ("--unpack", "N", "each word holds N samples of equal width, the first lowest"),
        ("--interleaved", "C", "a raw or memory file holds C streams in turn; --column picks one"),
        ("--frame", "K", "only frame K, counted from 0: a row of an array, or a map of a stack"),
    ):
        group.add_argument(flag, type=value_reader(int), metavar=metavar, help=text)
    group.add_argument(
        "--clock",
        metavar="NAME",
        help="sample a VCD dump at this signal's rising edges (default: the only one-bit signal "
        "with clk or clock in its name)",
    )
    group.add_argument(
        "--valid-bits",
        action="store_true",
        help="drop the padding below a WAV file's valid bits, as for 24 bits stored in 32",
    )
    return group
