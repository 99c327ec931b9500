"""What a bench saw on the ports: one record for each clock edge at which something happened."""

from dataclasses import dataclass
from enum import IntFlag
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .bus import Bus, Words


class Seen(IntFlag):
    """The lowest byte of a record. The next seven count clocks, and the output word follows."""

    RESET = 1
    I_VALID = 2
    I_READY = 4
    O_VALID = 8
    O_READY = 16
    UNKNOWN_CONTROL = 32
    UNKNOWN_WORD = 64
    AFTER_RESET = 128  # The edge before this one was in reset.


def record_bytes(bus: Bus) -> int:
    """Verilog writes binary files in units of 32 bits."""
    return 8 + -(-bus.output_bytes // 4) * 4


@dataclass(frozen=True)
class Trace:
    """Edges in or just after reset, with an input transfer, with a valid output, or with an X."""

    flags: NDArray[np.uint8]
    clocks: NDArray[np.int64]
    words: Words

    @classmethod
    def read(cls, path: Path, bus: Bus) -> "Trace":
        records = np.fromfile(path, dtype=np.uint8).reshape(-1, record_bytes(bus))
        clocks = records[:, :8].view("<i8")[:, 0] >> 8
        return cls(records[:, 0].copy(), clocks, records[:, 8 : 8 + bus.output_bytes])

    def __getitem__(self, part: slice) -> "Trace":
        return Trace(self.flags[part], self.clocks[part], self.words[part])

    def where(self, high: Seen, low: Seen | None = None) -> NDArray[np.intp]:
        """The records with all flags of `high` and none of `low`."""
        return np.flatnonzero(self.flags & int(high | (low or 0)) == int(high))


class Recorder:
    """Writes the records of replay.v, for the benches that run in Python."""

    def __init__(self, bus: Bus) -> None:
        self.records = bytearray()
        self._word_bytes = record_bytes(bus) - 8
        self._clock = 0
        self._after_reset = False

    def edge(self, seen: int, word: int) -> None:
        """Note one clock edge. Every edge must be passed."""
        seen |= Seen.AFTER_RESET * self._after_reset
        taken = seen & Seen.I_VALID and seen & Seen.I_READY
        if taken or seen & (Seen.RESET | Seen.AFTER_RESET | Seen.O_VALID | Seen.UNKNOWN_CONTROL):
            self.records += (self._clock << 8 | seen).to_bytes(8, "little")
            self.records += word.to_bytes(self._word_bytes, "little")
        self._after_reset = bool(seen & Seen.RESET)
        self._clock += 1
