"""The invariants of the comparator engine's pass.

A row is sorted, and holds just the window, if for every limit the entries below that limit are the
first so many. All lemmas about the row take that form, so none of them compares two entries.
Until the window is full, the samples that have not come count as the greatest value.
"""

from collections.abc import Iterator
from typing import NamedTuple

from amaranth import Value

from ...golden.engines import RankSpec
from ...golden.logic import COUNT, Word, every, less, marks
from ..lemmas import order
from ..lemmas.history import History
from ..lemmas.language import Clock, Fact, Steps, describe, lemma


class PassSignals(NamedTuple):
    """The engine's own, by their names there."""

    sample: Value
    starting: Value
    idle: Value
    scanning: Value
    finishing: list[Value]  # One for each clock after the scan.
    holding: Value
    read_at: Value
    write_at: Value
    slot: Value
    empty: Value
    full: Value
    oldest_n: Value
    entry: Value
    passing: Value
    carried_n: Value
    swapping: Value
    drop: Value
    dropped: Value


class Pass:
    """Its `phase` counts the clocks since the sample's transfer, and is 0 while the engine idles.

    Entry n of the old row is read in phase n + 1, and is `passing` in phase n + 2. The last write
    is in phase `window` + 2, and after it the results are read.
    """

    def __init__(self, spec: RankSpec, latency: int, signals: PassSignals) -> None:
        self._spec, self._size, self._latency, self._s = spec, spec.window, latency, signals
        self.history = History(signals.sample, signals.starting)
        # Words that have not come are 0 in a history, so this one's inverse has the greatest value.
        self._inverted = History(~signals.sample, signals.starting)
        size, self._address_bits = spec.window, max(spec.window - 1, 1).bit_length()
        spans = [(signals.idle, 0, 0), (signals.scanning, 1, size), (signals.holding, 2, size + 2)]
        spans += [(flag, size + n, size + n) for n, flag in enumerate(signals.finishing, 1)]
        for flag, first, last in spans:
            describe(flag, self._within, first, last)
        describe(signals.read_at, self._address)

    def phase(self, t: Clock) -> Word:
        """A bare core starts in the last phase, so that it is not ready in reset."""
        start = (self._latency - 1) * self._spec.bare
        stored = t.ghost(Pass._next_phase, self._latency.bit_length(), self, init=start)
        return stored.at_most(self._latency - 1)

    @staticmethod
    def _next_phase(t: Clock, this: "Pass") -> Word:
        phase = this.phase(t)
        rests = (phase == this._latency - 1) | (phase == 0) & ~t[this._s.starting]
        return rests.choose(0, phase + 1)

    def _within(self, t: Clock, first: int, last: int) -> Word:
        return (self.phase(t) >= first) & (self.phase(t) <= last)

    def _address(self, t: Clock) -> Steps:
        scans, rank = self._within(t, 0, self._size), self.phase(t).less_by(self._size + 3)
        fetches = (self.phase(t) >= self._size + 3) & (self.history.count(t) > 0)
        yield scans | fetches, scans.choose(self.phase(t), rank.select(self._spec.ranks))
        yield self.counted(t - 1)

    @lemma()
    def timed(self, t: Clock) -> Steps:
        """The phase is the time since the latest transfer."""
        phase, begun = self.phase(t), self.history.count(t) > 0
        since = [(t - n)[self._s.starting] == begun & (phase == n) for n in range(1, self._latency)]
        yield every([*since, begun | (phase == 0) | (phase == self._latency - 1)])
        yield self.timed(t - 1)

    @lemma(depth=2)
    def counted(self, t: Clock) -> Steps:
        """The marks of the ring follow the passes that are over."""
        s, size, count = self._s, self._size, self.history.count(t)
        passes, slot = count.less_by(self._within(t, 1, size + 2)), t[s.slot]
        yield every(
            [
                (count > 0) | (self.phase(t) == 0) | (self.phase(t) == self._latency - 1),
                t[s.empty] == (passes == 0),
                t[s.full] == (passes >= size),
                t[s.full].choose((slot > 0) & (slot <= size), slot == passes + 1),
            ]
        )
        yield from (self.counted(t - 1), self.counted(t - 2))

    def _samples(self, t: Clock) -> list[Word]:
        """During a pass: the new sample, the others of the new window, and the one that leaves."""
        return [~word for word in self._inverted.latest(t, self._size + 1)]

    @lemma(depth=2)
    def _arrived(self, t: Clock, age: Word) -> Steps:
        """The ring holds the samples, from the clock after the first of their pass."""
        s, size = self._s, self._size
        back = t[s.slot] + size - (age + ~self._within(t, 1, size + 2))
        slot = (back > size).choose(back - size, back)
        # In a window of a power of two, the last slot wraps to address 0.
        slot = (slot == 0).choose(size, slot)[
            : self._address_bits if size.bit_count() == 1 else None
        ]
        has_come = (age < size) & (age < self.history.count(t)) & ((age > 0) | (self.phase(t) != 1))
        yield has_come.implies(
            t.stored(s.oldest_n, slot) == age.select(self._inverted.latest(t, size))
        )
        yield from (self._arrived(t - 1, each) for each in (age, (age - 1)[:-1]))
        yield from (self.counted(t - 1), self.counted(t - 2), self._holds_new(t - 1))

    @lemma()
    def _holds_new(self, t: Clock) -> Steps:
        yield (self.phase(t) == 1).implies(~t[self._s.carried_n] == self._samples(t)[0])
        yield self._holds_new(t - 1)

    @lemma()
    def _recalls(self, t: Clock) -> Steps:
        size, reads = self._size, self._within(t, 1, self._size + 1) & t[self._s.full]
        yield reads.implies(~t[self._s.oldest_n] == self._samples(t)[size])
        yield self._arrived(t - 1, t.graph.constant(size - 1, size.bit_length()))
        yield from (self._recalls(t - 1), self.counted(t - 1), self.counted(t))

    def _places(self, t: Clock) -> tuple[Word, Word]:
        """In the old row: the entry that is dropped, and the first one above the new sample."""
        new, *old = self._samples(t)
        gone = t[self._s.full].choose(order.below(old, old[-1]), self._size - 1)
        return gone, t[self._s.empty].choose(0, order.below(old, new + 1))

    @lemma(hiding=(COUNT,))
    def _relates(self, t: Clock, limit: Word) -> Steps:
        """How the count below a limit changes, and on which side of it those two places lie."""
        size, (new, *old), (gone, place) = self._size, self._samples(t), self._places(t)
        count, greatest = order.below(old, limit), t.graph.constant(-1, len(new))
        enters, leaves = less(new, limit), less(old[-1], limit)
        rules = [
            order.below([new, *old[:-1]], limit) + leaves == count + enters,
            (leaves == (gone < count)) & (gone < size) & (count <= size) & (place <= size),
            enters.choose(place <= count, count <= place),
            t[self._s.empty].implies(count == less(greatest, limit).choose(size, 0)),
        ]
        yield self._within(t, 1, size + 2).implies(every(rules))
        yield from (self.counted(t), *(self._inverted.blank(t, age + 1) for age in range(size)))
        yield order.ends(marks([new, *old], limit))
        yield order.place(old, old[-1], limit)
        yield from (order.monotone(old, limit, new + 1), order.monotone(old, new + 1, limit))
        none = t.graph.constant(0, size)
        yield from (order.subset(marks(old, limit), each) for each in (none, ~none))
        yield order.subset(marks(old, new + 1), ~none)

    def _deciding(self, t: Clock) -> list[Word]:
        """The limits at which the row tells those two places."""
        new, *_, oldest = self._samples(t)
        return [new + 1, oldest.resized(len(new) + 1), oldest + 1]

    @lemma(hiding=(COUNT,), cases=True)
    def _steers(self, t: Clock) -> Steps:
        s, (gone, place), passed = self._s, self._places(t), self.phase(t).less_by(2)
        dropped, written = passed > gone, self._writing(t)
        passes = [
            t[s.drop] == (passed == gone),
            t[s.dropped] == dropped,
            written + dropped == passed,
            t[s.swapping] == (passed >= place),
            (written + (gone < place) <= place).implies(~t[s.carried_n] == self._samples(t)[0]),
        ]
        starts = [written == 0, ~t[s.swapping], ~t[s.carried_n] == self._samples(t)[0]]
        yield (self.phase(t) == 1).choose(
            every(starts), self._within(t, 2, self._size + 2).implies(every(passes))
        )
        yield from (self._steers(t - 1), self._recalls(t - 1), self.counted(t - 1), self.counted(t))
        for limit in self._deciding(t - 1):
            yield from (self._moves(t - 1, limit), self._relates(t - 1, limit))

    def _counts(self, t: Clock, limit: Word) -> tuple[Word, Word]:
        """How many samples are below the limit in the old window of a pass, and in the new."""
        samples = self._samples(t)
        return order.below(samples[1:], limit), order.below(samples[:-1], limit)

    @lemma(hiding=(COUNT,), cases=True)
    def _moves(self, t: Clock, limit: Word) -> Steps:
        """Each word on its way through the pass is below the limit as its place in the row says."""
        s, size, phase, (gone, place) = self._s, self._size, self.phase(t), self._places(t)
        old, _ = self._counts(t, limit)
        staying, written = old.less_by(less(self._samples(t)[-1], limit)), self._writing(t)
        has_swapped = self._within(t, 2, size + 2) & (written + (gone < place) > place)
        yield every(
            [
                (self._within(t, 1, size) & ~t[s.empty]).implies(
                    (t[s.entry] < limit) == (phase <= old)
                ),
                self._within(t, 2, size + 1).implies((t[s.passing] < limit) == (phase <= old + 1)),
                has_swapped.implies((~t[s.carried_n] < limit) == (written <= staying)),
            ]
        )
        yield from self._before(t - 1, limit)
        yield from (self.counted(t), self._sorted(t - 1, limit, self._reading(t - 1)))

    def _reading(self, t: Clock) -> Word:
        return t[self._s.read_at][: self._address_bits]

    def _writing(self, t: Clock) -> Word:
        return t[self._s.write_at][: self._address_bits]

    def _before(self, t: Clock, limit: Word) -> Iterator[Fact]:
        yield from (
            self._moves(t, limit),
            self._relates(t, limit),
            self._steers(t),
            self.counted(t),
        )

    @lemma(hiding=(COUNT,), cases=True)
    def _sorted(self, t: Clock, limit: Word, place: Word) -> Steps:
        """The row is the new window as far as it has been written, and the old one from there."""
        old, new = self._counts(t, limit)
        is_old = self._within(t, 1, self._size + 2) & (place >= self._writing(t))
        is_known = (place < self._size) & (
            ~t[self._s.empty] | self._within(t, 1, self._size + 2) & ~is_old
        )
        is_below = t.stored(self._s.entry, place) < limit
        yield is_known.implies(is_below == (place < is_old.choose(old, new)))
        yield from (self._sorted(t - 1, limit, place), *self._before(t - 1, limit), self.counted(t))

    def ranking(self, t: Clock, number: int, limit: Word) -> Iterator[Fact]:
        """The facts by which the output has its rank among the samples, once they have all come."""
        late = len(self._spec.ranks) - number
        window = self.history.latest(t - (self._latency - 1), self._size)
        yield from (self._fetches(t, number, late, limit), self._stays(t))
        own = self._samples(t - late)[:-1]
        yield from (order.transitive(a, b, limit) for a, b in zip(own, window, strict=True))
        yield order.subset(marks(own, limit), marks(window, limit))

    @lemma(hiding=(COUNT,), depth=2)
    def _fetches(self, t: Clock, number: int, late: int, limit: Word) -> Steps:
        """The last result is still `entry`, and the one before it has moved on to `passing`."""
        result, read = t[(self._s.entry, self._s.passing)[late - 1]], t - late
        is_right = less(result, limit) == (self._counts(read, limit)[1] > self._spec.ranks[number])
        yield (t - self._latency)[self._s.starting].implies(is_right)
        yield self._sorted(read, limit, self._reading(read))
        yield from (each(t - n) for each in (self.timed, self.counted) for n in range(1, late + 1))

    @lemma()
    def _stays(self, t: Clock) -> Steps:
        """No sample comes during a pass, and both histories agree on those that have come."""
        first, size = t - (self._latency - 1), self._size
        window, rules = self.history.latest(first, size), []
        for late in range(1, len(self._spec.ranks) + 1):
            rules += [a == b for a, b in zip(self._samples(t - late), window, strict=False)]
        is_full = (first - 1)[self._s.starting] & (self.history.count(first) >= size)
        yield is_full.implies(every(rules))
        yield from (self.timed(t - 1), self._inverts(first))

    @lemma()
    def _inverts(self, t: Clock) -> Steps:
        pairs = enumerate(zip(self.history.latest(t, self._size), self._samples(t), strict=False))
        yield every((self.history.count(t) > age).implies(a == b) for age, (a, b) in pairs)
        yield self._inverts(t - 1)
