"""What a core's two streams carry. The hardware, benches, proofs and manifest all read it here."""

import itertools
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from .formats import SampleFormat


class Role(Enum):
    """What a field of `user` is for."""

    #: High on the first word of a video frame. The core reads its settings with that word.
    START = auto()
    #: The user's own bits, which come out with the sample that they entered with.
    SIDEBAND = auto()
    #: Something that the core has found, such as a verdict or a place.
    RESULT = auto()


#: A field's name means the same on every core.
FIELD_MEANINGS = {
    "start": "High on the first word of a frame",
    "sideband": "The user's own bits, which come out with the sample that they entered with",
    "payload": "The user's own bits for each key, in the order of the keys",
    "outlier": "High if the sample is an outlier",
    "detect": "High if the cell is detected",
    "noise": "The cell's noise estimate, or 0 if the cell was not tested",
    "index": "Where each sample of the word stood in the input, from 0",
    "column": "The cell's place in its line, from 0",
    "row": "The cell's line in its map, from 0",
}


class UserField(NamedTuple):
    """One named part of `user`. The datapath has a field of the same name and width."""

    name: str
    width: int
    role: Role = Role.RESULT


START = UserField("start", 1, Role.START)


class BitField(NamedTuple):
    """Where some bits lie in a port."""

    offset: int
    width: int


class Padding(Enum):
    """How AXI4-Stream's `tdata` is filled up to whole bytes. An input's padding is ignored."""

    #: Above the word: copies of its top bit if the samples are signed, or else zeros.
    SIGN = auto()
    #: Above the word: zeros.
    ZEROS = auto()
    #: Above each sample, so that each starts on a byte: zeros.
    EACH_SAMPLE = auto()


@dataclass(frozen=True)
class Stream:
    """One word: `lanes` samples in `data`, the first lowest, and the fields of `user` from bit 0.

    Fields of no width are left out, and without fields there is no `user`.
    """

    sample: SampleFormat
    lanes: int = 1
    user: tuple[UserField, ...] = ()
    padding: Padding = Padding.SIGN

    def __post_init__(self) -> None:
        object.__setattr__(self, "user", tuple(field for field in self.user if field.width))

    @property
    def data_bits(self) -> int:
        """The width of `data` without padding, as the Amaranth component has it."""
        return self.sample.width * self.lanes

    @property
    def extends_sign(self) -> bool:
        """Whether the padding repeats the top bit of `data`."""
        return self.sample.signed and self.padding is Padding.SIGN

    def data_pieces(self, framed: bool) -> tuple[BitField, ...]:
        """Where the bits of `data` lie in its port, lowest first. The rest is padding."""
        if not framed or self.padding is not Padding.EACH_SAMPLE:
            return (BitField(0, self.data_bits),)
        width = self.sample.width
        return tuple(BitField(lane * _in_whole_bytes(width), width) for lane in range(self.lanes))

    def data_port_width(self, framed: bool) -> int:
        """The width of `data` with its padding. The bare interface has none."""
        offset, width = self.data_pieces(framed)[-1]
        return _in_whole_bytes(offset + width) if framed else offset + width

    @property
    def user_bits(self) -> int:
        return sum(field.width for field in self.user)

    @property
    def user_fields(self) -> dict[str, BitField]:
        """Where each field lies in `user`."""
        offsets = itertools.accumulate((field.width for field in self.user), initial=0)
        return {field.name: BitField(next(offsets), field.width) for field in self.user}

    def place_of(self, role: Role) -> BitField | None:
        """Where the field with this role lies in `user`, if there is one."""
        return next((self.user_fields[f.name] for f in self.user if f.role is role), None)


class Ports(NamedTuple):
    """A core's streams. Its options also give `framed`, for `last`, and `run_time_settings`."""

    input: Stream
    output: Stream


def _in_whole_bytes(bits: int) -> int:
    return bits + -bits % 8
