"""Ranks by counting, and the facts about them that hold in any circuit.

Samples are listed newest first. Of equal ones, the oldest has the lowest rank.
"""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence

from ...golden.logic import COUNT, ORDER, SUM, Word, every, joined, some
from ...golden.logic import less as less
from ...golden.logic import marks as marks
from ...golden.logic import ones as ones
from .history import History
from .language import Clock, Fact, Steps, lemma

BOTH = (ORDER, COUNT)
TIE_BITS = 13  # Enough to number the samples of any window that lemmas can reach.


def below(words: Sequence[Word], limit: Word) -> Word:
    """How many words are below `limit`."""
    return ones(marks(words, limit))


def keyed(sample: Word, tie: int) -> Word:
    """A sample with a number below its bits that breaks ties. With 0 it precedes its equals."""
    return Word(sample.graph, _tie_bits(tie) + sample.bits)


@functools.cache
def _tie_bits(tie: int) -> tuple[int, ...]:
    return tuple(tie >> bit & 1 for bit in range(TIE_BITS))


def keys(samples: Sequence[Word]) -> list[Word]:
    """Words that all differ, and sort as the samples do."""
    return [keyed(sample, len(samples) - age) for age, sample in enumerate(samples)]


def ranks(samples: Sequence[Word]) -> list[Word]:
    """The stable rank of each sample."""
    listed = keys(samples)
    return [below(listed, key) for key in listed]


def has_rank(word: Word, samples: Sequence[Word], rank: int, limit: Word) -> Word:
    """If this holds for every `limit`, the word is the sample of that rank."""
    return less(word, limit) == (below(samples, limit) > rank)


def stands_at(word: Word, words: Sequence[Word], places: Sequence[Word], rank: int) -> Word:
    """The word is each of `words` whose place is `rank`."""
    pairs = zip(words, places, strict=True)
    return every((place == rank).implies(word == each) for each, place in pairs)


@lemma()
def transitive(a: Word, b: Word, c: Word) -> Word:
    ab, bc, ac = less(a, b), less(b, c), less(a, c)
    return (ab & bc).implies(ac) & (~ab & ~bc).implies(~ac) & (a == b).implies(~ab & (ac == bc))


@lemma(hiding=(SUM,))
def congruent(t: Clock, function: Callable[[Word], Word], a: Word, b: Word) -> Steps:
    """Equal arguments give equal results. A solver is slow to see that through a multiplier, so
    this changes one argument into the other bit by bit."""
    yield (a == b).implies(function(a) == function(b))
    for n in range(len(a)):
        yield _same_bit(t, function, joined([b[:n], a[n:]]), b[n], n)


@lemma(cases=True)
def _same_bit(t: Clock, function: Callable[[Word], Word], word: Word, bit: Word, n: int) -> Word:
    old, new = t.case(word[n]), t.case(bit)
    before, after = (function(joined([word[:n], each, word[n + 1 :]])) for each in (old, new))
    return (old == new).implies(before == after)


@lemma(counting=True)
def ends(bits: Word) -> Word:
    """The first bit, or the last, adds to the count of the others."""
    count = ones(bits)
    return (count == ones(bits[1:]) + bits[0]) & (count == ones(bits[:-1]) + bits[-1])


@lemma(counting=True)
def _no_more(pairs: Word) -> Word:
    """Of two sets with their bits interleaved, a part has fewer members than the whole."""
    a, b = pairs[::2], pairs[1::2]
    fewer = (ones(a) <= ones(b)) & ((ones(a) == ones(b)) == (a == b)) & (ones(b) <= len(b))
    return (~a | b).all().implies(fewer)


def subset(a: Word, b: Word) -> Fact:
    """If each bit of `a` is also set in `b`, its count is less, unless they are equal."""
    return _no_more(joined(itertools.chain(*zip(a, b, strict=True))))


@lemma(hiding=BOTH)
def place(words: Sequence[Word], member: Word, limit: Word) -> Steps:
    """One of the words is below a limit just if fewer words are below it than below the limit."""
    own, count = below(words, member), below(words, limit)
    right = (less(member, limit) == (own < count)) & (own < len(words)) & (count <= len(words))
    yield member.is_among(words).implies(right)
    yield from (transitive(word, member, limit) for word in words)
    a, b = marks(words, member), marks(words, limit)
    yield from (subset(a, b), subset(b, a), subset(a, a | ~a))


@lemma(hiding=BOTH)
def monotone(words: Sequence[Word], low: Word, high: Word) -> Steps:
    """No fewer words are below a higher limit."""
    yield (~less(high, low)).implies(below(words, low) <= below(words, high))
    yield from (transitive(word, high, low) for word in words)
    yield subset(marks(words, low), marks(words, high))


@lemma(hiding=BOTH)
def some_has(samples: Sequence[Word], rank: Word) -> Steps:
    """Each rank is some sample's. A solver cannot count pigeons, so this adds them one by one."""
    places = ranks(samples)
    yield (rank < len(samples)).implies(some(each == rank for each in places))
    if len(samples) > 1:
        newest, *older = listed = keys(samples)
        yield some_has(samples[1:], (rank - (places[0] < rank))[: len(rank)])
        yield from (ends(marks(listed, key)) for key in listed)
        yield from (place(older, key, newest) for key in older)


@lemma(hiding=BOTH)
def one_has(samples: Sequence[Word], rank: Word) -> Steps:
    """Each rank is exactly one sample's, and no sample has any other."""
    places, listed = ranks(samples), keys(samples)
    hits = [each == rank for each in places]
    yield every(
        [
            (rank < len(samples)).implies(some(hits)),
            *(~(a & b) for a, b in itertools.combinations(hits, 2)),
            *(each < len(samples) for each in places),
        ]
    )
    yield some_has(samples, rank)
    yield from (place(listed, a, b) for a in listed for b in listed)


def permutation(samples: Sequence[Word], rank: int) -> Fact:
    """`one_has`, for a fixed rank."""
    return one_has(samples, samples[0].graph.constant(rank, len(samples).bit_length()))


@lemma(hiding=BOTH)
def _thresholds(word: Word, samples: Sequence[Word], rank: Word, limit: Word, tie: Word) -> Steps:
    listed, bound, places = keys(samples), joined([tie, limit]), ranks(samples)
    chosen = every((at == rank).implies(word == s) for s, at in zip(samples, places, strict=True))
    # A tie of 0 asks for "below", and one of all ones for "not above".
    lower = less(joined([word.graph.constant(1, len(tie)), word]), bound)
    fair = (tie == 0) | tie.all()
    yield (chosen & fair & (rank < len(samples))).implies(lower == (below(listed, bound) > rank))
    yield some_has(samples, rank)
    for sample, key in zip(samples, listed, strict=True):
        yield from (
            place(listed, key, bound),
            _same_side(word, sample, key[: len(tie)], limit, tie),
        )


@lemma()
def _same_side(word: Word, sample: Word, own: Word, limit: Word, tie: Word) -> Word:
    bound, one = joined([tie, limit]), word.graph.constant(1, len(tie))
    fair = ((tie == 0) | tie.all()) & ~own.all()
    same = less(joined([one, word]), bound) == less(joined([own, sample]), bound)
    return (fair & (word == sample)).implies(same)


def thresholds(word: Word, samples: Sequence[Word], rank: int, limit: Word, equal: bool) -> Fact:
    """The sample of a rank is below a limit, or with `equal` not above it, just if more are."""
    graph = word.graph
    index = graph.constant(rank, len(samples).bit_length())
    return _thresholds(word, samples, index, limit, graph.constant(-equal, TIE_BITS))


def sliding(samples: Sequence[Word]) -> Iterator[Fact]:
    """How the ranks among all but the newest sample, among all, and among all but the oldest
    follow from each other."""
    newest, *older = listed = keys(samples)
    for key in listed:
        yield ends(marks(listed, key))
        yield place(older, older[-1], key)
    for key in older:
        yield from (place(older, key, newest), place(older, key, older[-1]))


class Ranked:
    """The invariants that every engine ends in, for one channel and fixed settings."""

    #: The engine's input. It is set as the circuit is built, if that has invariants.
    history: History | None = None

    def window_at(self, t: Clock) -> list[Word]:
        """The samples behind the output of this clock."""
        raise NotImplementedError

    def result_at(self, t: Clock, number: int) -> tuple[Word, Word, int]:
        """Whether there is a whole window's output, one of its results, and the rank of that."""
        raise NotImplementedError

    def selection(self, t: Clock, number: int) -> Iterator[Fact]:
        """The facts from which `selects` follows."""
        raise NotImplementedError

    @lemma(hiding=BOTH)
    def selects(self, t: Clock, number: int) -> Steps:
        """A result is the sample whose stable rank it wants."""
        window, (full, result, rank) = self.window_at(t), self.result_at(t, number)
        yield full.implies(stands_at(result, window, ranks(window), rank))
        yield from self.selection(t, number)

    @lemma(hiding=BOTH)
    def ranked(self, t: Clock, number: int, limit: Word) -> Steps:
        """A result is below a limit just if more samples are than its rank."""
        window, (full, result, rank) = self.window_at(t), self.result_at(t, number)
        yield full.implies(has_rank(result, window, rank, limit))
        yield from self.ranking(t, number, limit)

    def ranking(self, t: Clock, number: int, limit: Word) -> Iterator[Fact]:
        """The facts from which `ranked` follows."""
        _, result, rank = self.result_at(t, number)
        yield self.selects(t, number)
        yield thresholds(result, self.window_at(t), rank, limit, equal=False)
