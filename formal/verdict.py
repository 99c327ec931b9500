"""What a proof showed, and the words for it."""

from dataclasses import dataclass, field
from typing import Literal

from ..tb.bus import Bus

FOR_ALL_TIME = "proved for all time, by induction"


@dataclass
class Proof:
    """`proved` means for all time and at any pace; `bounded` is anything less that still counts."""

    outcome: Literal["proved", "bounded", "not proved", "failed"] = "not proved"
    lines: list[str] = field(default_factory=list)
    out_of_reach: bool = False  # It is not proved, and more time would not change that.
    traces: dict[str, str] = field(default_factory=dict)  # VCD texts: `cover`, `counterexample`.


class Refuted(Exception):
    """A property is false, and the proof says how."""


def bus_rules(bus: Bus) -> str:
    if bus.framed:
        return "AXI4-Stream: valid and ready low in reset, a steady output in a stall, its padding"
    return "Reset: o_valid is low after it" + ", and i_ready in it" * bus.has_ready


def any_pace(bus: Bus) -> str:
    return "with any gaps" + " and stalls" * bus.framed


def refuses(bus: Bus) -> bool:
    """Whether a refusal is the core's doing. With registers, input waits for the bench's writes."""
    return bus.has_ready and not bus.registers


def progress(bus: Bus, clocks: int) -> str:
    taken = " in which the output is taken" * bus.framed
    refused = ", and no input is refused for longer" * refuses(bus)
    return f"Progress: a result that is owed comes within {clocks} clocks{taken}{refused}"


def covered(clocks: int) -> str:
    return f"Cover: a trace of {clocks} clocks shows a full window's output being checked"
