"""Run-time settings: each is a `cfg_` port, with a rule for values out of range."""

from dataclasses import dataclass
from typing import NamedTuple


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
