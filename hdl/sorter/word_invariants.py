"""How the word sorter's registers follow an ideal network, and why that network sorts.

The ideal network is made of ghosts. Unlike the hardware, each of its wires has the whole index and
compares it. It sorts by the zero-one principle: mark the inputs that are below some limit, and a
wire is below that limit just if the same network, on the marks alone, gives it a mark.
"""

import itertools
from collections.abc import Iterator, Sequence

from ...golden.logic import ORDER, Wires, Word, every, joined, less, marks, ones, some, total
from ..lemmas import order
from ..lemmas.language import Clock, Fact, Steps, describe, lemma
from .word import SortWord


class IdealNetwork:
    """An entry of a wire is its index, its key and its payload, from bit 0."""

    def __init__(self, stage: SortWord, valid: Wires, keys: Wires, payloads: Wires) -> None:
        """These are the stage's inputs, with the keys in ascending sort order."""
        self._valid, self._keys, self._payloads, self._stage = valid, keys, payloads, stage
        network = self._network = stage.network
        self._index_bits = (network.size - 1).bit_length()
        self._width, self._payload = (len(w.bits) // network.size for w in (keys, payloads))
        #: The bits of an entry that are compared.
        self.compared = self._index_bits + self._width
        self._makers = {wire: block for block in network.blocks for wire in block.outputs.values()}
        places = tuple(range(self.compared + self._payload))
        for wire, held in stage.registers.items():
            parts = [
                (held.index, tuple(held.index_bits)),
                (held.key, places[self._index_bits : self.compared]),
                (held.payload, places[self.compared :]),
            ]
            for register, its_places in parts:
                if its_places:
                    describe(register, self._holds, wire, its_places)

    def is_live(self, t: Clock, wire: int) -> Word:
        """Whether the wire has just got its entry of an input word."""
        return (t - self._network.ready[wire])[self._valid]

    def entry(self, t: Clock, wire: int) -> Word:
        if wire in self._makers:
            return t.ghost(_loaded, self.compared + self._payload, (self, wire))
        key = t[self._keys][wire * self._width :][: self._width]
        payload = t[self._payloads][wire * self._payload :][: self._payload]
        return joined([t.graph.constant(wire, self._index_bits), key, payload])

    def inputs(self, t: Clock, wire: int) -> list[Word]:
        """The entries of the input word that is now on this wire."""
        return [self.entry(t - self._network.ready[wire], n) for n in range(self._network.size)]

    def sources(self, t: Clock, wire: int) -> list[tuple[Clock, int]]:
        """The inputs of the wire's block, each with the clock in which it got its entry."""
        ready = self._network.ready
        return [(t - (ready[wire] - ready[each]), each) for each in self._makers[wire].inputs]

    def following(self, t: Clock, wire: int) -> Word:
        """The wire's entry in the next clock."""
        ready = self._network.ready
        inputs = self._makers[wire].inputs
        entries = [self.entry(t - (ready[wire] - 1 - ready[each]), each) for each in inputs]
        return _ranked(entries, self.rank(wire), self.compared)

    def rank(self, wire: int) -> int:
        return next(rank for rank, each in self._makers[wire].outputs.items() if each == wire)

    @lemma()
    def _holds(self, t: Clock, wire: int, places: tuple[int, ...]) -> Steps:
        """A register has these bits of the ideal entry."""
        entry = self._made(t, wire)
        yield self.is_live(t, wire), joined(entry[place] for place in places)
        yield from self._block_facts(t, wire)

    def _made(self, t: Clock, wire: int) -> Word:
        """The entry, followed back to its block's inputs."""
        self.entry(t - 1, wire)  # A ghost is followed to the earliest clock that mentions it.
        return self.entry(t, wire)

    def _block_facts(self, t: Clock, wire: int) -> Iterator[Fact]:
        """What the wire's block relies on: where its inputs come from, and which are in order."""
        sources = self.sources(t, wire)
        yield from itertools.starmap(self.is_an_input, sources)
        clocks = {each: clock for clock, each in sources}
        for run in self._makers[wire].runs:
            for low, high in itertools.pairwise(run):
                later = max(low, high, key=self._network.ready.__getitem__)
                yield self._in_order(clocks[later], low, high)
        keys = [self.entry(*source)[: self.compared] for source in sources]
        yield from _transitive(keys)

    @lemma(hiding=(ORDER,))
    def is_an_input(self, t: Clock, wire: int) -> Steps:
        """The index is one that can reach the wire, and the payload is that input's."""
        entry, inputs = self._made(t, wire), self.inputs(t, wire)

        def beside_key(word: Word) -> Word:
            return joined([word[: self._index_bits], word[self.compared :]])

        origins = sorted(self._stage.origins[wire])
        is_one = some(beside_key(entry) == beside_key(inputs[n]) for n in origins)
        yield self.is_live(t, wire).implies(is_one)
        if wire in self._makers:
            yield from self._block_facts(t, wire)

    @lemma(hiding=(ORDER,))
    def _in_order(self, t: Clock, low: int, high: int) -> Steps:
        """A block may rely on the order of two wires. The later one has just got its entry."""
        ready = self._network.ready
        early, late = (t - (max(ready[low], ready[high]) - ready[each]) for each in (low, high))
        limit, key = self.entry(early, low)[: self.compared], self.entry(late, high)
        yield self.is_live(early, low).implies(~less(key[: self.compared], limit))
        yield from (self._follows_marks(early, low, limit), self._follows_marks(late, high, limit))
        yield self._marks_in_order(self._input_marks(early, low, limit), low, high)

    @lemma(hiding=order.BOTH)
    def has_rank(self, t: Clock, rank: int, limit: Word) -> Steps:
        """An output is below a limit just if more inputs are than its rank.

        The clock is the one in which the output's wire has got its entry.
        """
        wire = self._network.outputs[rank]
        below = self._input_marks(t, wire, limit)
        is_below = less(self.entry(t, wire)[: self.compared], limit)
        yield self.is_live(t, wire).implies(is_below == (ones(below) > rank))
        yield from (self._follows_marks(t, wire, limit), self._sorts_marks(below))

    @lemma(hiding=(ORDER,))
    def _follows_marks(self, t: Clock, wire: int, limit: Word) -> Steps:
        mark = self._marks(self._input_marks(t, wire, limit))[wire]
        is_below = less(self._made(t, wire)[: self.compared], limit)
        yield self.is_live(t, wire).implies(is_below == mark)
        if wire in self._makers:
            sources = self.sources(t, wire)
            yield from (self._follows_marks(*each, limit) for each in sources)
            keys = [self.entry(*each)[: self.compared] for each in sources]
            yield _keeps_marks(keys, self.rank(wire), limit)

    @lemma(counting=True)
    def _sorts_marks(self, below: Word) -> Word:
        found = self._marks(below)
        return every(found[w] == (ones(below) > n) for n, w in enumerate(self._network.outputs))

    @lemma(counting=True)
    def _marks_in_order(self, below: Word, low: int, high: int) -> Word:
        found = self._marks(below)
        return found[high].implies(found[low])

    def _input_marks(self, t: Clock, wire: int, limit: Word) -> Word:
        return marks([entry[: self.compared] for entry in self.inputs(t, wire)], limit)

    def _marks(self, below: Word) -> dict[int, Word]:
        """The mark of each wire, from those of the inputs. Marks sort first."""
        known, key = below.graph.known, (self, below.bits)
        if key not in known:
            found = dict(enumerate(below))
            for block in self._network.blocks:
                inputs = [found[wire] for wire in block.inputs]
                found |= {wire: _more_than(inputs, rank) for rank, wire in block.outputs.items()}
            known[key] = joined(found.values())
        return dict(zip(self._network.ready, known[key], strict=True))


def _loaded(t: Clock, ghost: tuple[IdealNetwork, int]) -> Word:
    """What a wire of the ideal network has in the next clock."""
    ideal, wire = ghost
    return ideal.following(t, wire)


def _ranked(entries: Sequence[Word], rank: int, compared: int) -> Word:
    """The entry of a rank, by its lowest `compared` bits. Equal ones keep their order."""
    keys, chosen = [entry[:compared] for entry in entries], entries[-1]
    for n, key in enumerate(keys[:-1]):
        before = [~less(key, other) for other in keys[:n]]
        before += [less(other, key) for other in keys[n + 1 :]]
        chosen = (total(joined(before)) == rank).choose(entries[n], chosen)
    return chosen


def _more_than(bits: Sequence[Word], count: int) -> Word:
    return some(map(every, itertools.combinations(bits, count + 1)))


@lemma()
def _keeps_marks(keys: Sequence[Word], rank: int, limit: Word) -> Iterator[Word | Fact]:
    """The key of a rank is below a limit just if more keys are than that rank."""
    below = [less(key, limit) for key in keys]
    yield less(_ranked(keys, rank, len(limit)), limit) == _more_than(below, rank)
    yield from _transitive([*keys, limit])


def _transitive(keys: Sequence[Word]) -> Iterator[Fact]:
    return itertools.starmap(order.transitive, itertools.product(keys, repeat=3))
