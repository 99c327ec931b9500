"""Run-time settings: each is a `cfg_` port, with a rule for values out of range."""

from dataclasses import dataclass
from typing import NamedTuple

#: A setting's name means the same on every core.
SETTING_MEANINGS = {
    "window": "Samples in the window",
    "rank": "The rank, from 0 at the minimum",
    "height": "Lines in the frame, which no option gives. 0 means 65,536",
    "defects": "How far a pixel must stand out to be replaced",
    "train": "Reference cells on each side",
    "guard": "Guard cells on each side",
    "k": "The rank of the noise estimate, from 1",
    "scale": "Takes the place of the manifest's scale_q",
    "method": "0 to 5 for os, osgo, osso, ca, go, so",
}


class Relative(NamedTuple):
    """A limit that follows an earlier setting: `times` its value, `plus` a constant."""

    setting: str
    times: int = 1
    plus: int = 0


@dataclass(frozen=True)
class Setting:
    """One port. It is read with the first sample of each frame."""

    name: str
    width: int
    #: The value that does what the options say.
    nominal: int
    low: int = 0
    high: int | Relative | None = None
    #: What a value out of range counts as. None is the nearest value in range.
    fallback: int | None = None
    #: If the values stand for choices, their names, from 0.
    choices: tuple[str, ...] = ()

    @property
    def port(self) -> str:
        return f"cfg_{self.name}"
