"""A whole simulation as a list of steps: what to offer, when to pause, stall and reset."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from .bus import Bus, Words, to_words
from .stimulus import Transaction

STALL_PATTERN_CLOCKS = 4096
HEADER_BYTES = 5  # A step is a control byte, a 32-bit count, and a word for the input ports.


class Action(IntEnum):
    """Bits 1:0 of a step's control byte."""

    SEND = 0  # Offer the word until it is taken.
    IDLE = 1  # Wait for `count` clocks.
    DRAIN = 2  # Wait until `count` outputs have come since the reset.
    RESET = 3  # Reset for `count` clocks.


class Sink(IntEnum):
    """Bits 3:2 of the control byte: when the output is ready."""

    ALWAYS = 0
    PATTERN = 1
    AFTER_VALID = 2
    NEVER = 3


VALID = 1 << 4  # Raise valid.
UNKNOWN = 1 << 5  # Drive X in place of the word.


@dataclass(frozen=True)
class Run:
    """Everything from one reset to the next."""

    transactions: Sequence[Transaction]
    gaps: float = 0  # The chance of a pause before each input.
    sink: Sink = Sink.ALWAYS
    reset_after: int | None = None  # The next reset comes after this many inputs, in mid-stream.
    reset_delay: int = 0  # Clocks between the last of those inputs and the reset.
    reset_clocks: int = 1

    @property
    def inputs(self) -> int:
        whole = sum(len(transaction.inputs["data"]) for transaction in self.transactions)
        return whole if self.reset_after is None else min(whole, self.reset_after)

    @property
    def outputs(self) -> int:
        """The number of outputs if no reset interrupts the run."""
        return sum(len(transaction.expected["data"]) for transaction in self.transactions)


@dataclass(frozen=True)
class Script:
    """Runs, and the seed of the pauses, stalls and garbage between their transfers."""

    bus: Bus
    runs: Sequence[Run]
    seed: int = 0

    @property
    def settle(self) -> int:
        """Clocks to wait after a run, for outputs that should not come."""
        return self.bus.latency + 2 * self.bus.interval + 8  # The 8 is a margin.

    @property
    def timeout(self) -> int:
        """Unstalled clocks without progress after which a core counts as hung."""
        idle = max((each.idle for run in self.runs for each in run.transactions), default=0)
        # Far more than any right core needs, and within the bench's 32-bit counter.
        return min(4 * (idle + self.settle) + self.bus.startup + 1024, 2**31 - 1)

    @property
    def clocks(self) -> int:
        """Roughly how long the script runs."""
        idle = sum(each.idle for run in self.runs for each in run.transactions)
        return idle + sum(run.inputs * self.bus.interval + self.settle for run in self.runs)

    def stall_pattern(self) -> NDArray[np.bool_]:
        """`ready` under `Sink.PATTERN`, repeated: single stalls, bursts and alternation."""
        rng = np.random.default_rng([self.seed, 1])
        pieces = []
        for _ in range(STALL_PATTERN_CLOCKS // 32):
            stretch = rng.choice([1, 1, 1, 2, 8])
            chance = rng.choice([0.25, 0.5, 0.75, 0.9])
            pieces.append(np.repeat(rng.random(32 // stretch) < chance, stretch))
        return np.concatenate(pieces)

    def steps(self) -> Words:
        """One row for each step, lowest byte first."""
        rng = np.random.default_rng([self.seed, 2])
        return np.concatenate([part for run in self.runs for part in self._steps_of(run, rng)])

    def _steps_of(self, run: Run, rng: np.random.Generator) -> list[Words]:
        def garbage(action: Action, sink: Sink, counts: Sequence[int] | NDArray[np.int64]) -> Words:
            size = (len(counts), HEADER_BYTES + self.bus.input_bytes)
            steps = rng.integers(256, size=size, dtype=np.uint8)
            steps[:, 0] &= VALID if action == Action.RESET else UNKNOWN
            steps[:, 0] |= action | sink << 2
            steps[:, 1:HEADER_BYTES] = to_words(np.asarray(counts), HEADER_BYTES - 1)
            return steps

        words = self.bus.input_words([each.inputs for each in run.transactions], rng)[
            : run.reset_after
        ]
        sends = np.pad(words, ((0, 0), (HEADER_BYTES, 0)))
        sends[:, 0] = Action.SEND | run.sink << 2 | VALID
        if run.gaps:
            places = np.flatnonzero(rng.random(len(sends)) < run.gaps)
            # Most pauses are short; some outlast the interval, and a few empty the pipeline.
            longest = [2, self.bus.interval + 3, self.settle]
            limits = rng.choice(longest, len(places), p=[0.7, 0.25, 0.05])
            pauses = garbage(Action.IDLE, run.sink, rng.integers(1, limits + 1))
            sends = np.insert(sends, places, pauses, axis=0)

        parts = [garbage(Action.RESET, run.sink, [run.reset_clocks]), sends]
        if run.reset_after is None:
            parts.append(garbage(Action.DRAIN, run.sink, [run.outputs]))
            parts.append(garbage(Action.IDLE, Sink.ALWAYS, [self.settle]))
        elif run.reset_delay:
            sink = Sink.ALWAYS if run.sink == Sink.ALWAYS else Sink.NEVER
            parts.append(garbage(Action.IDLE, sink, [run.reset_delay]))
        return parts
