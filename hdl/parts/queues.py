"""Queues that show their oldest word before it is popped, in registers or in RAM.

Neither knows when it is full or empty: the caller keeps it within `words`.
"""

from dataclasses import dataclass

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.utils import ceil_log2

from ...golden.families import Family
from ...golden.logic import Wires, Word, every, joined
from ..lemmas.history import History, phase
from ..lemmas.language import Clock, Steps, describe, lemma
from .counters import ring_pointer
from .memory import Ram, Ring, ring_depth
from .registers import wire

#: From a push until `queue_in_ram` shows that word: one clock to write it, and one to read it.
RAM_QUEUE_CLOCKS = 2


def occupancy(t: Clock, push: Value | Wires, pop: Value | Wires, words: int) -> Word:
    """For invariants: the words in a queue. Once it has been misused, this stays at `words` + 1."""
    return t.ghost(_occupied, (words + 1).bit_length(), t.wires(push), t.wires(pop), words)


def _occupied(t: Clock, push: Wires, pop: Wires, words: int) -> Word:
    held = occupancy(t, push, pop, words)
    misused = (held > words) | (held == 0) & t[pop]
    return misused.choose(words + 1, held + t[push] - t[pop])


def pushes(t: Clock, push: Value | Wires, clocks: int) -> Word:
    """For invariants: the words that have come in so many clocks before this one."""
    if not clocks:
        return t.graph.constant(0)
    return (pushes(t - 1, push, clocks - 1) + (t - 1)[push])[: clocks.bit_length()]


@lemma()
def ages(t: Clock, history: History, words: int, clocks: int, age: Word) -> Steps:
    """The word that had this age some clocks ago is older by the pushes since."""
    older = age + pushes(t, history.valid, clocks)
    now, then = (history.latest(each, words) for each in (t, t - clocks))
    yield (older < words).implies(older.select(now) == age.select(then))
    if clocks:
        yield ages(t - 1, history, words, clocks - 1, age)


@lemma()
def _is_one_word(t: Clock, ring: Ring, address: Word, other: Word) -> Word:
    """Soon after a reset, a solver would find this out by going through all writes so far."""
    return (address == other).implies(t.stored(ring.port, address) == t.stored(ring.port, other))


@dataclass(frozen=True, eq=False)
class _Queued:
    """The invariants of a queue that has never been popped while empty, or pushed while full."""

    history: History
    pop: Value
    words: int

    def held(self, t: Clock) -> Word:
        return occupancy(t, self.history.valid, self.pop, self.words)

    def used(self, t: Clock) -> tuple[Word, Word]:
        return self.held(t) <= self.words, joined(self.held(t) > n for n in range(self.words))

    def word(self, t: Clock, place: int) -> tuple[Word, Word]:
        """Whether there is a word with so many older ones before it, and that word."""
        held = self.held(t)
        word = held.less_by(place + 1).select(self.history.latest(t, self.words))
        return (held > place) & (held <= self.words), word

    @lemma()
    def read(self, t: Clock, ring: Ring, address: Value) -> Steps:
        """Describes the port of a RAM, which shows a word from the second clock after its push."""
        age = self._age_read(t, ring.depth)
        yield self._shows(t), self.word(t, 0)[1]
        yield from (ring.keeps(t - 1, age), self._addresses(t, ring))
        yield ages(t, self.history, self.words, 1, age)
        yield _is_one_word(t - 1, ring, (t - 1)[address], ring.address(t - 1, age))

    def _shows(self, t: Clock) -> Word:
        return (self.held(t) <= self.words) & (self.held(t) > (t - 1)[self.history.valid])

    def _age_read(self, t: Clock, depth: int) -> Word:
        """The age that the oldest word had in the clock before, when it was read."""
        return (self.held(t - 1) - (t - 1)[self.pop] - 1).resized(ceil_log2(depth))

    @lemma()
    def _addresses(self, t: Clock, ring: Ring) -> Steps:
        """That word is the one at the tail. Proved apart, this is not shown anew for each bit."""
        age, history = self._age_read(t, ring.depth), self.history
        rules = [
            phase(t, self.pop, ring.depth) == ring.address(t - 1, age),
            self.held(t).less_by(1) == age + pushes(t, history.valid, 1),
            age < history.count(t - 1),
        ]
        yield self._shows(t).implies(every(rules))
        yield self._apart(t - 1, ring.depth)

    @lemma()
    def _apart(self, t: Clock, depth: int) -> Steps:
        held, head = self.held(t), phase(t, self.history.valid, depth)
        ahead = phase(t, self.pop, depth) + held
        is_right = ((ahead == head) | (ahead == head + depth)) & (held <= self.history.count(t))
        yield (held <= self.words).implies(is_right)
        yield self._apart(t - 1, depth)


def ram_is_smaller(family: Family, width: int, words: int) -> bool:
    """Whether `queue_in_ram` takes less area than `queue_in_registers`."""
    return family.ram_area(width, words) < (width * family.mux_area(2) + 2) * words


def queue_in_registers(
    m: Module, value: Value, push: Value, pop: Value, words: int, name: str
) -> Value:
    """The oldest word, from the clock after its push. Each pop moves all words up by one place."""
    used = Signal(words, name=f"{name}_used")  # A thermometer code, from the oldest word.
    with m.If(push != pop):
        m.d.sync += used.eq(Mux(push, Cat(1, used), used[1:]))
    queued = _Queued(History(value, push), pop, words)
    describe(used, queued.used)
    places = [Signal(len(value), name=f"{name}_{n}", reset_less=True) for n in range(words)]
    for n, place in enumerate(places):
        # Every free place loads the input, so `used` alone has to know about a push.
        behind = Mux(used[n + 1], places[n + 1], value) if n + 1 < words else value
        with m.If(pop | ~used[n]):
            m.d.sync += place.eq(behind)
        describe(place, queued.word, n)
    return places[0]


def queue_in_ram(m: Module, value: Value, push: Value, pop: Value, words: int, name: str) -> Value:
    """The oldest word, from `RAM_QUEUE_CLOCKS` after its push."""
    depth = ring_depth(words)
    ram = Ram(m, name, len(value), depth)
    ram.write(ring_pointer(m, depth, push, f"{name}_head"), value, push)
    # A pop reads the next word at once. Its address is kept ready, so that no adder comes first.
    following = ring_pointer(m, depth, pop, f"{name}_following", init=1)
    tail = Signal(range(depth), name=f"{name}_tail")
    address = wire(m, Mux(pop, following, tail), f"{name}_address")
    m.d.sync += tail.eq(address)
    word, queued = ram.read(address), _Queued(History(value, push), pop, words)
    describe(tail, phase, pop, depth)
    describe(word, queued.read, Ring(word, queued.history, words, depth), address)
    return word
