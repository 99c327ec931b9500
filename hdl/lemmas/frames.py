"""Counts that a specification keeps of a stream of frames, and of the results that it is owed."""

from dataclasses import dataclass
from typing import NamedTuple

from amaranth import Value

from .language import Clock, Wires
from .logic import Word, joined


def up_to(count: Word, step: Word, most: int) -> Word:
    """A count that stops at `most`."""
    return (count + (step & (count < most)))[: len(count)]


@dataclass(frozen=True)
class Frames:
    """The transfers before a clock. Without frames, `last` is always 0."""

    take: Wires
    last: Wires
    #: Where `length` stops.
    most: int

    def ended(self, t: Clock) -> Word:
        """Whether the next word starts a frame."""
        return t.ghost(Frames._ended, 1, self, init=1)

    def length(self, t: Clock) -> Word:
        """The words of the latest frame."""
        return t.ghost(Frames._length, self.most.bit_length(), self)

    @staticmethod
    def _ended(t: Clock, frames: "Frames") -> Word:
        return t[frames.take].choose(t[frames.last], frames.ended(t))

    @staticmethod
    def _length(t: Clock, frames: "Frames") -> Word:
        take = t[frames.take]
        return up_to((take & frames.ended(t)).choose(0, frames.length(t)), take, frames.most)


class Balance(NamedTuple):
    owed: Word  # Results, one for each input.
    overdue: Word  # For how many clocks in a row one whose inputs had come was left owing.
    refused: Word  # For how many clocks in a row the input was not ready.


@dataclass(frozen=True, eq=False)
class Ledger:
    """Sets each clock's result against the inputs up to `delay` clocks before, inclusive.

    A result needs the `reach` inputs after its own, or the end of its frame.
    """

    frames: Frames
    refuses: Wires
    give: Value | Wires
    delay: int
    reach: int
    bits: int

    def before(self, t: Clock) -> Balance:
        word, bits = t.ghost(Ledger._following, 3 * self.bits, self), self.bits
        return Balance(*(word[n * bits :][:bits] for n in range(3)))

    def inputs(self, t: Clock) -> Clock:
        """The clock whose past holds the inputs that count."""
        return t - (self.delay - 1)

    def owed(self, t: Clock) -> Word:
        """The results that are owed, that of this clock included."""
        return (self.before(t).owed + (t - self.delay)[self.frames.take])[:-1]

    def is_due(self, t: Clock, owed: Word) -> Word:
        """Whether the oldest of so many results has all its inputs."""
        return (owed > self.reach) | ((owed != 0) & self.frames.ended(self.inputs(t)))

    @staticmethod
    def _following(t: Clock, ledger: "Ledger") -> Word:
        before, left = ledger.before(t), (ledger.owed(t) - t[ledger.give])[:-1]
        overdue = ledger.is_due(t, left).choose((before.overdue + 1)[:-1], 0)
        refused = (t - ledger.delay)[ledger.refuses].choose((before.refused + 1)[:-1], 0)
        return joined([left, overdue, refused])
