"""What it means for a core's outputs to meet a specification.

Values: the outputs are the specification's results, in order, and no others.
Progress: while a result is owed, the output is never idle for more than `patience` clocks in a row,
whatever its ready does. Nor is input refused for longer, apart from clocks in which the output is
stalled.

`Sampling` states exactly this. `Prompt` states something stronger, which suits induction better.
Both may see the inputs `lag` clocks late. That makes no wrong output right: it only asks that no
result comes sooner, and adds those clocks to the time that a result may take.
"""

from typing import Any, NamedTuple

from ...golden.logic import RULE, Machine, Time, Wires, Word, every, joined, some
from .base import Spec
from .bus import Transfers


class Waits(NamedTuple):
    idle: Word  # Clocks in a row with a result owed and no output offered.
    refused: Word  # Clocks without ready since the last one with it, but for those of a stall.


class Scoreboard(Machine[Waits]):
    def __init__(self, spec: Spec[Any], outputs: Transfers, lag: int, patience: int) -> None:
        """A proof's own scoreboard has `spec.transfers` for its `outputs`."""
        self.spec, self.outputs, self.lag, self.patience = spec, outputs, lag, patience
        super().__init__(Waits, idle=(patience + 1, 0), refused=(patience + 1, 0))

    def values(self, t: Time) -> Word:
        raise NotImplementedError

    def covered(self, t: Time) -> Word:
        """Whether a typical result, of a value other than 0, is being checked."""
        raise NotImplementedError

    def owes(self, t: Time, results: int) -> Word:
        """Whether more than so many results are owed, the output of this clock included."""
        raise NotImplementedError

    def progress(self, t: Time) -> Word:
        timely = every(clocks <= self.patience for clocks in self.at(t))
        return self.spec.legal(t - self.lag).implies(timely)

    def waits(self, t: Time) -> tuple[Word, Word]:
        """Whether the output idles with a result owed, and whether input is refused."""
        seen = t - self.lag
        owed = self.owes(t, self.spec.slack) | self.owes(t, 0) & self.spec.ended(seen)
        # As wires, the inverse of ready reads 0 before the first clock.
        refuses = seen[Wires((self.spec.transfers.ready.bits[0] ^ 1,))]
        return owed & ~t[self.outputs.valid], refuses

    def following(self, t: Time) -> Waits:
        now, (idles, refuses) = self.at(t), self.waits(t)
        stalled = t[self.outputs.valid] & ~t[self.outputs.give]
        return Waits(idles.choose(now.idle + 1, 0), refuses.choose(now.refused + ~stalled, 0))

    def output(self, t: Time) -> Word:
        return joined(t[wires] for wires in self.outputs.given.values())

    def expected(self, t: Time, later: Word) -> tuple[Word, Word]:
        """Whether the specification's result is witnessed, and that result laid out as `output`."""
        witnessed, fields = self.spec.result(t, later)
        widths = {name: len(wires.bits) for name, wires in self.outputs.given.items()}
        if {name: len(word) for name, word in fields.items()} != widths:
            raise TypeError(f"a result must have the fields and widths {widths}")
        return witnessed, joined(fields[name] for name in widths)


class Sample(NamedTuple):
    """The results that are owed. In `owed` and `place`, bit 0 stands for the oldest."""

    owed: Word  # A bit for each. A search finds its invariants far sooner in unary than in binary.
    place: Word  # A bit for the picked one, if there is one.
    wanted: Word  # Its value.
    typical: Word


class Sampling(Scoreboard):
    """The solver picks any one result as it falls due, and compares it when its turn comes."""

    def __init__(self, spec: Spec[Any], outputs: Transfers, lag: int, patience: int, most: int):
        """It is a fault if more than `most` results are owed."""
        super().__init__(spec, outputs, lag, patience)
        self.most = most
        self._widths = most + 1, most + 1, sum(len(w.bits) for w in outputs.given.values()), 1

    def sample(self, t: Time) -> Sample:
        """With the results that fall due in this clock."""
        word, fields = t.ghost(Sampling._left, sum(self._widths), self), []
        for width in self._widths:
            fields.append(word[:width])
            word = word[width:]
        held, spec, seen = Sample(*fields), self.spec, t - self.lag
        due = spec.due(seen)
        owed = ~_raised(~held.owed, due)
        later = t.choice("later", (spec.backlog - 1).bit_length() or 1)
        witnessed, wanted = self.expected(seen, later)
        picks = t.choice("pick") & (held.place == 0) & (later < due) & witnessed
        first = ~held.owed & joined([t.graph.constant(1), held.owed[:-1]])
        place = _raised(first, (due - 1 - later)[: len(due)])
        picked = place, wanted, spec.is_typical(seen, later)
        return Sample(owed, *map(picks.choose, picked, held[1:]))

    def owes(self, t: Time, results: int) -> Word:
        return self.sample(t).owed[min(results, self.most)]

    def values(self, t: Time) -> Word:
        owed, place, wanted, _ = self.sample(t)
        is_right = owed[0] & place[0].implies(self.output(t) == wanted)
        rules = ~owed[-1] & t[self.outputs.valid].implies(is_right)
        return self.spec.legal(t - self.lag).implies(rules)

    def covered(self, t: Time) -> Word:
        _, place, _, typical = self.sample(t)
        checked = t[self.outputs.valid] & place[0] & self.spec.legal(t - self.lag)
        return checked & typical & t[self.outputs.given["data"]].any()

    @staticmethod
    def _left(t: Time, this: "Sampling") -> Word:
        owed, place, wanted, typical = this.sample(t)
        moved = (t[this.outputs.give].choose(bits[1:], bits) for bits in (owed, place))
        return joined([*moved, wanted, typical])


class Prompt(Scoreboard):
    """Each output is compared as it comes, so the specification must still know its result.

    The input that completed it must have been the latest one, at most `reach` clocks ago.
    """

    def __init__(
        self, spec: Spec[Any], outputs: Transfers, lag: int, patience: int, reach: int = 0
    ):
        super().__init__(spec, outputs, lag, patience)
        self.reach, self._most = reach, spec.backlog * (reach + 1)

    def left(self, t: Time) -> Word:
        """The results that the clocks before this one have left owing."""
        return t.ghost(Prompt._left, self._most.bit_length(), self)

    def owed(self, t: Time) -> Word:
        return self.left(t) + self.spec.due(t - self.lag)

    def owes(self, t: Time, results: int) -> Word:
        return self.owed(t) > results

    def later(self, t: Time, back: int) -> tuple[Word, Word]:
        """Whether the oldest result owed is one that the specification knew `back` clocks ago;
        and if so, how many of those follow it."""
        seen, rest = t - self.lag, self.owed(t)
        known = t.graph.constant(1)
        for clocks in range(back):
            known &= rest >= self.spec.due(seen - clocks)
            rest = (rest - self.spec.due(seen - clocks))[: len(rest)]
        known &= (rest > 0) & (rest <= self.spec.completed(seen - back))
        return known, (rest - 1)[: (self.spec.backlog - 1).bit_length() or 1]

    def matches(self, t: Time, back: int = 0) -> Word:
        """Whether the output is the oldest result owed, as it was known `back` clocks ago."""
        known, later = self.later(t, back)
        witnessed, wanted = self.expected(t - (self.lag + back), later)
        return (known & witnessed.implies(self.output(t) == wanted)).cut(RULE)

    def fits(self, t: Time) -> Word:
        """Whether the count of owed results is in its range."""
        return self.owed(t) <= self._most

    def values(self, t: Time) -> Word:
        is_right = some(self.matches(t, back) for back in range(self.reach + 1))
        rules = self.fits(t) & t[self.outputs.valid].implies(is_right)
        return self.spec.legal(t - self.lag).implies(rules)

    def covered(self, t: Time) -> Word:
        (known, later), seen = self.later(t, 0), t - self.lag
        checked = t[self.outputs.valid] & known & self.spec.legal(seen)
        if checked.literal == 0:  # So that a simulation need not build the result in every clock.
            return checked
        typical = self.spec.is_typical(seen, later) & t[self.outputs.given["data"]].any()
        return checked & typical & self.expected(seen, later)[0]

    @staticmethod
    def _left(t: Time, this: "Prompt") -> Word:
        return this.owed(t) - t[this.outputs.give]


def _raised(bits: Word, places: Word) -> Word:
    """Shifted up, within the same width."""
    for power, bit in enumerate(places):
        bits = bit.choose((bits << min(1 << power, len(bits)))[: len(bits)], bits)
    return bits
