"""What a proof showed, and the words for it."""

from dataclasses import dataclass, field
from typing import Literal

from ..golden.configs.base import CoreConfig

FOR_ALL_TIME = "proved for all time, by induction"

Outcome = Literal["proved", "bounded", "not proved", "failed"]


@dataclass
class Proof:
    """`proved` is for all time, at any pace and for every legal frame. `bounded` is less."""

    outcome: Outcome = "not proved"
    lines: list[str] = field(default_factory=list)
    #: What keeps a `bounded` proof from being `proved`.
    limits: list[str] = field(default_factory=list)
    out_of_reach: bool = False  # It is not proved, and more time would not change that.
    traces: dict[str, str] = field(default_factory=dict)  # VCD texts: `cover`, `counterexample`.

    @property
    def passed(self) -> bool:
        return self.outcome in ("proved", "bounded")

    @property
    def last_word(self) -> str:
        """The line that ends the text of a proof that passed."""
        if self.outcome == "proved":
            return "PROVED: bus rules, values and progress, for all time and every legal frame"
        return f"BOUNDED: no fault was found, but {'; '.join(self.limits)}"

    def refute(self, clocks: int, trace: str) -> "Refuted":
        self.lines.append(f"  FALSE: a counterexample takes {clocks} clocks")
        self.traces["counterexample"] = trace
        return Refuted()


class Refuted(Exception):
    """A property is false, and the proof says how."""


def bus_rules(config: CoreConfig, has_ready: bool) -> str:
    if not config.framed:
        return "Reset: o_valid is low after it" + ", and i_ready in it" * has_ready
    slave = "; AXI4-Lite: each access is answered, and rightly" * config.registers
    return (
        f"AXI4-Stream: valid and ready low in reset, a steady output in a stall, its padding{slave}"
    )


def any_pace(config: CoreConfig) -> str:
    return "with any gaps" + " and stalls" * config.framed


def progress(config: CoreConfig, has_ready: bool, clocks: int) -> str:
    stalls = " unless the output is stalled" * config.framed
    refused = f", and no input is refused for longer{stalls}" * has_ready
    return (
        f"Progress: the output never idles for over {clocks} clocks while a result is owed{refused}"
    )


def covered(clocks: int) -> str:
    return f"Cover: a trace of {clocks} clocks shows a full window's output being checked"
