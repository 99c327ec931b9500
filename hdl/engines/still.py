"""The engine whose samples never move."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ...golden.engines import Compact, RankSpec, Still
from ...golden.logic import ORDER, Word, every, joined
from ..base.stage import Transfer
from ..lemmas import order
from ..lemmas.history import History, phase
from ..lemmas.language import Clock, Fact, Steps, describe, lemma
from ..parts.compare import reaches
from ..parts.registers import register, reset_register, valid_chain, wire
from ..parts.select import and_or
from ..parts.tally import Tally
from ..parts.thermometer import from_first, from_place
from .invariants import ProvedEngine

#: The count goes into its register once no column has more bits than this. What is left to add
#: and the row's move then take about as long as the comparison and the adders before the register.
TALLEST_STORED = 4


class StillEngine(ProvedEngine, architecture=Still):
    """Each sample is written once, into a ring of slots, and only the slots' numbers are sorted.

    Every slot has a comparator, and a count of their answers is the new sample's place. A row of
    cells holds the slots' numbers, or tags, in the order of their samples. The oldest sample's tag
    leaves the row and the new one's enters, and only the cells between those two places change.
    The tag in the cell of the wanted rank picks the result from the ring.

    So a sample clocks one slot and a third of the row, and each has an enable that synthesis can
    turn into a clock gate. After reset the window is all zeros, whose tags are never looked at.

    Latency is 2. Logic grows with window times (width + log2(window)).
    """

    form: ClassVar[type[Still]] = Still
    #: Bits of a comparator that its carry ripples through.
    ripple = 1
    history: History

    def __init__(self, spec: RankSpec) -> None:
        self._late = self.form.count_clocks
        self._slots, self._tag_bits = self.form.slots(spec), self.form.tag_bits(spec)
        super().__init__(spec, self._late + 1)

    def build(self, m: Module, i: Transfer) -> Transfer:
        self.history = History(i.data, i.valid)
        move = valid_chain(m, i.valid, self._late, "valid")[-1]
        head, at_head = self._ring_head(m, i.valid)
        self._tags = History(head, i.valid)
        # All slots load the same word, so resetting them takes only one gate for each of its bits.
        slots_n, zero_n = [], (1 << len(i.data)) - 1
        for n, chosen in enumerate(at_head):
            slots_n.append(reset_register(m, ~i.data, f"slot{n}_n", i.valid & chosen, zero_n))
            describe(slots_n[-1], self._stores, n)
        self._place = self._count(m, i, slots_n, at_head)

        filled = reset_register(m, Const(1), "filled", move & at_head[-1])
        full = wire(m, filled | at_head[-1], "full")
        describe(filled, self._is_filled)
        describe(full, self._is_full)
        # When the row moves, `head` is the oldest sample's tag. With no slot to spare, that slot
        # also takes the new sample.
        entering = register(m, head, "entering", i.valid) if self._late else head
        self._tags.fills([entering] * self._late)
        self._cells = self._row(m, move, entering, head, filled)
        self._picked = [
            wire(m, ~self._read(m, self._cells[rank], slots_n, f"at_rank{rank}"), f"rank{rank}")
            for rank in self.spec.ranks
        ]
        return self.output(m, move, self._picked, full)

    def _decoded(self, m: Module, tag: Value, name: str) -> Value:
        """Decode a tag into a bit for each slot."""
        return wire(m, Cat(tag == n ^ n >> 1 for n in range(self._slots)), name)

    def _ring_head(self, m: Module, valid: Value) -> tuple[Value, Value]:
        """Point at the slot that is written next.

        Returns its tag, and the same as a bit for each slot. Tags are in Gray code: every cell
        compares its own with this one, and so sees one bit change for each sample, and not two.
        """
        head = Signal(self._tag_bits)
        describe(head, lambda t: _gray(self._slot(t)))
        at_head = self._decoded(m, head, "at_head")
        number = Cat(head[bit:].xor() for bit in range(len(head)))
        following = wire(m, (number + 1)[: len(head)], "next_slot")
        wraps = at_head[-1] if self._slots < 1 << len(head) else Const(0)
        with m.If(valid):
            m.d.sync += head.eq(Mux(wraps, 0, following ^ following[1:]))
        return head, at_head

    def _count(self, m: Module, i: Transfer, slots_n: Sequence[Value], at_head: Value) -> Value:
        """Count the samples of the old window that are not above the new one."""
        votes = Cat(reaches(i.data, slot_n, self.spec.family, self.ripple) for slot_n in slots_n)
        # The sample in a spare slot has already left the window.
        votes = wire(m, votes & ~at_head if self._late else votes, "votes")
        describe(votes, self._votes, slots_n)
        tally = Tally.of(votes, self.spec.window.bit_length())
        if self._late:
            tally = tally.lowered(m, "votes", TALLEST_STORED).stored(m, "counted", i.valid)
        return tally.total(m, "place")

    def _row(
        self, m: Module, move: Value, entering: Value, leaving: Value, filled: Value
    ) -> list[Value]:
        """Keep the window's tags sorted, from the least sample to the greatest."""
        window, bits = self.spec.window, self._tag_bits
        # Every other cell is stored inverted, so that one inverting gate can choose its next tag.
        flips = [n % 2 * ((1 << bits) - 1) for n in range(window)]
        stored = [
            Signal(bits, name=f"cell{n}{'_n' * (n % 2)}", reset_less=True) for n in range(window)
        ]
        cells = [~cell if flip else cell for cell, flip in zip(stored, flips, strict=True)]
        # Until the window has filled, the oldest sample is a zero in the lowest cell.
        leaves = Cat((cells[0] == leaving) | ~filled, *(cell == leaving for cell in cells[1:]))
        self._leaves = wire(m, leaves, "leaves")
        # gone[n + 1] says that the oldest sample is in cell n or below, and after[n + 1] that cell
        # n sorts after the new sample.
        gone = [Const(0), *from_first(m, self._leaves, "gone")[:-1], Const(1)]
        after = [Const(0), *from_place(m, self._place, window, "after"), Const(1)]
        for n, cell in enumerate(stored):
            changes = wire(m, move & Mux(after[n + 1], ~gone[n], gone[n + 1]), f"cell{n}_changes")
            rises, falls = after[n], ~after[n + 2]
            sources = cells[max(n - 1, 0)], cells[min(n + 1, window - 1)], entering
            tag = and_or([rises, falls, ~rises & ~falls], sources)
            with m.If(changes):
                m.d.sync += cell.eq(~tag if flips[n] else tag)
        return cells

    def _read(self, m: Module, tag: Value, slots: Sequence[Value], name: str) -> Value:
        """Read the slot that a tag names."""
        return and_or(self._decoded(m, tag, name), slots)

    def _window(self, t: Clock) -> list[Word]:
        """The window that the row has reached."""
        return self.history.latest(t - self._late, self.spec.window)

    def _taken(self, t: Clock) -> Word:
        """How many samples the row has taken."""
        return self.history.count(t - self._late)

    def _moves(self, t: Clock) -> Word:
        return (t - self._late)[self.history.valid]

    def _slot(self, t: Clock, age: int = -1) -> Word:
        """The slot of the sample of this age; by default, of the next sample."""
        return phase(t, self.history.valid, self._slots, -1 - age).resized(self._tag_bits)

    def _head(self, t: Clock) -> Word:
        """The slot of the next sample. A lemma that is proved by cases takes each in turn."""
        return joined(t.case(bit) for bit in self._slot(t))

    def _votes(self, t: Clock, slots_n: Sequence[Value]) -> Word:
        votes = joined(~order.less(t[self.history.data], ~t[each]) for each in slots_n)
        spare = joined(self._head(t) == n for n in range(self._slots))
        return votes & ~spare if self._late else votes

    def _stores(self, t: Clock, slot: int) -> Word:
        """A slot holds the sample whose age is its distance behind the head."""
        head, samples = self._head(t), self.history.latest(t, self._slots)
        return ~head.select([samples[(n - 1 - slot) % self._slots] for n in range(self._slots)])

    @lemma()
    def _first_lap(self, t: Clock) -> Steps:
        count = self.history.count(t)
        yield (count < self._slots).implies(self._slot(t) == count)
        yield self._first_lap(t - 1)

    @lemma()
    def _is_filled(self, t: Clock) -> Steps:
        yield self._taken(t) >= self.spec.window
        yield self._first_lap(t - (self._late + 1))

    @lemma()
    def _is_full(self, t: Clock) -> Steps:
        yield self._moves(t), self._taken(t) >= self.spec.window - 1
        yield from (self._first_lap(t - self._late), self._first_lap(t - (self._late + 1)))

    @lemma(cases=True, hiding=(ORDER,), counting=True)
    def _placed(self, t: Clock) -> Word:
        """The count is the new sample's rank among itself and the row's samples."""
        newest = order.keyed((t - self._late)[self.history.data], -1)
        count = order.below(order.keys(self._window(t)), newest)
        return t.case(self._moves(t)).implies(t[self._place] == count)

    @lemma()
    def _tagged(self, t: Clock, age: int) -> Steps:
        """A sample's tag is that of its slot."""
        known, tag = self._tags.known(t, age)
        yield known.implies(tag == _gray(self._slot(t, age)))
        yield from (self._tagged(t - 1, each) for each in (age, max(age - 1, 0)))

    @lemma(cases=True, hiding=order.BOTH, given=lambda self: [self._place])
    def _holds(self, t: Clock, cell: int) -> Steps:
        """A cell holds the tag of the sample of its rank, unless that is a zero from the reset."""
        window, then = self.spec.window, t - self._late
        yield every(
            ((self._taken(t) > age) & (rank == cell)).implies(
                t[self._cells[cell]] == self._tags.word(then, age)
            )
            for age, rank in enumerate(order.ranks(self._window(t)))
        )
        yield from (self._holds(t - 1, n) for n in range(max(cell - 1, 0), min(cell + 2, window)))
        if window > 1:  # A single cell always takes the new tag, so the Verilog has no count.
            yield from (self._placed(t - 1), self._drops(t - 1))
        yield from order.sliding(self.history.latest(then, window + 1))

    @lemma(hiding=order.BOTH)
    def _drops(self, t: Clock) -> Steps:
        """The first cell that `leaves` marks is the oldest sample's."""
        oldest, leaves = order.ranks(self._window(t))[-1], t[self._leaves]
        marked = every(leaves[: n + 1].any() == (oldest <= n) for n in range(len(leaves)))
        yield self._moves(t).implies(marked)
        yield self._drops_a_zero(t)
        yield from (self._matches(t, cell) for cell in range(len(leaves)))
        keys = order.keys(self._window(t))
        yield order.place(keys, keys[-1], keys[-1])

    @lemma()
    def _drops_a_zero(self, t: Clock) -> Steps:
        """Until the window has filled, the oldest sample is the least, and its cell is marked."""
        lowest = (order.ranks(self._window(t))[-1] == 0) & t[self._leaves][0]
        yield (self._taken(t) < self.spec.window).implies(lowest)
        yield self.history.blank(t - self._late, self.spec.window - 1)

    @lemma(hiding=order.BOTH)
    def _matches(self, t: Clock, cell: int) -> Steps:
        """In a full window, only the oldest sample has the tag that leaves."""
        window = self._window(t)
        right = t[self._leaves][cell] == (order.ranks(window)[-1] == cell)
        yield (self._moves(t) & (self._taken(t) >= len(window))).implies(right)
        yield from (self._holds(t, cell), order.permutation(window, cell))
        yield from (self._tagged(t - self._late, age) for age in range(len(window)))

    @lemma()
    def _reads(self, t: Clock, number: int, age: int) -> Steps:
        """A sample's tag picks that sample."""
        known, tag = self._tags.known(t - self._late, age)
        asked = known & (t[self._cells[self.spec.ranks[number]]] == tag)
        yield asked.implies(t[self._picked[number]] == self._window(t)[age])
        yield self._tagged(t - self._late, age)

    def selection(self, t: Clock, number: int) -> Iterator[Fact]:
        yield self._holds(t, self.spec.ranks[number])
        yield from (self._reads(t, number, age) for age in range(self.spec.window))


class CompactEngine(StillEngine, architecture=Compact):
    """Each sample is written once, and is compared, counted and sorted within one clock.

    See `StillEngine`. This form has a slot and a register less, a latency of 1 and a slower clock.
    """

    form = Compact
    ripple = 4  # Longer ripples came out no smaller in standard cells.


def _gray(number: Word) -> Word:
    return number ^ number[1:]
