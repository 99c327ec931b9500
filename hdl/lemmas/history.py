"""The plain history of a stream, which is what invariants compare registers with."""

from collections.abc import Sequence
from dataclasses import dataclass

from amaranth import Value

from ...golden.logic import Wires, Word, every, recalled
from .language import Clock, Steps, describe, lemma

COUNT_BITS = 16


def transfers(t: Clock, valid: Value | Wires) -> Word:
    """How many clocks before this one had `valid`. It stops at the most that its bits hold."""
    origin, clocks = t.origin(valid)
    return (t - clocks).ghost(_counted, COUNT_BITS, origin)


def transfers_in_frame(t: Clock, valid: Value | Wires, last: Value | Wires) -> Word:
    """The same, since the latest transfer with `last`."""
    origin, clocks = t.origin(valid, last)
    return (t - clocks).ghost(_counted_in_frame, COUNT_BITS, origin)


@lemma()
def frame_is_part(t: Clock, valid: Value | Wires, last: Value | Wires) -> Steps:
    """A frame has had no more transfers than the whole stream."""
    yield transfers_in_frame(t, valid, last) <= transfers(t, valid)
    yield frame_is_part(t - 1, valid, last)


def phase(t: Clock, valid: Value | Wires, period: int, start: int = 0) -> Word:
    """`start` plus all transfers, modulo `period`."""
    origin, clocks = t.origin(valid)
    total = _phase(t - clocks, origin, period) + start % period
    return (total < period).choose(total, total - period).resized((period - 1).bit_length())


def one_more(count: Word, step: Word) -> Word:
    """A count that stops at the most that its bits hold."""
    return (count + (step & ~count.all()))[:-1]


def _counted(t: Clock, valid: Wires) -> Word:
    return one_more(t.ghost(_counted, COUNT_BITS, valid), t[valid])


def _counted_in_frame(t: Clock, flags: Wires) -> Word:
    valid, last = t[flags]
    return (valid & last).choose(0, one_more(t.ghost(_counted_in_frame, COUNT_BITS, flags), valid))


def _phase(t: Clock, valid: Wires, period: int) -> Word:
    stored = t.ghost(_turned, max((period - 1).bit_length(), 1), valid, period)
    return (stored < period).choose(stored, 0)  # So that no lemma need say that it is in range.


def _turned(t: Clock, valid: Wires, period: int) -> Word:
    following = _phase(t, valid, period) + t[valid]
    return (following == period).choose(0, following)


@dataclass(frozen=True, eq=False)
class History:
    """The words that `data` had in the clocks with `valid`.

    Those from before the reset are 0, or with `repeats_first` the same as the first.
    """

    data: Value | Wires
    valid: Value | Wires
    repeats_first: bool = False

    def count(self, t: Clock) -> Word:
        return transfers(t, self.valid)

    def word(self, t: Clock, age: int) -> Word:
        """The latest word before this clock has age 0."""
        data, valid = t.wires(self.data), t.wires(self.valid)
        return (
            _repeated(t, (data, valid), age)
            if self.repeats_first
            else recalled(t, data, valid, age)
        )

    def latest(self, t: Clock, count: int) -> list[Word]:
        return list(t.once(self._latest, count))

    def _latest(self, t: Clock, count: int) -> list[Word]:
        return [self.word(t, age) for age in range(count)]

    def known(self, t: Clock, age: int, late: int = 0, flip: int = 0) -> tuple[Word, Word]:
        """Whether this word had come `late` clocks ago, and the word, inverted by `flip`."""
        return self.count(t - late) > age, self.word(t - late, age) ^ flip

    def fills(self, line: Sequence[Value], late: int = 0, inverted: bool = False) -> None:
        """Describe registers without reset as the latest words, the newest first."""
        for age, stored in enumerate(line):
            describe(stored, self.known, age, late, inverted * ((1 << len(stored)) - 1))

    @lemma()
    def agrees(self, t: Clock, other: "History", ages: int) -> Steps:
        """Two histories of one stream have had as many words, and the same ones."""
        pairs = (self.known(t, age) + other.known(t, age) for age in range(ages))
        same = (known.implies(own == its) for known, own, _, its in pairs)
        yield every([self.count(t) == other.count(t), *same])
        yield self.agrees(t - 1, other, ages)

    @lemma()
    def blank(self, t: Clock, age: int) -> Steps:
        """A word that has not come is 0."""
        yield (self.count(t) <= age).implies(self.word(t, age) == 0)
        yield from (self.blank(t - 1, each) for each in {age, max(age - 1, 0)})


def _is_empty(t: Clock, valid: Wires) -> Word:
    return t.case(transfers(t, valid) == 0)


def _repeated(t: Clock, stream: tuple[Wires, Wires], age: int) -> Word:
    word = t.ghost(_shifted, len(stream[0].bits), stream, age)
    return t.once(_is_empty, stream[1]).choose(0, word)


def _shifted(t: Clock, stream: tuple[Wires, Wires], age: int) -> Word:
    data, valid = stream
    newer = _repeated(t, stream, age - 1) if age else t[data]
    newer = t.once(_is_empty, valid).choose(t[data], newer)
    return t.case(t[valid]).choose(newer, _repeated(t, stream, age))
