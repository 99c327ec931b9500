"""One doubling of the merge sorter: two sorted runs in, one out."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.utils import ceil_log2

from ...golden.families import Family
from ..base.stage import Stage, Transfer
from ..parts.memory import Ram
from ..parts.registers import delayed, register, reset_register, wire
from .bubbles import Cell, load_late, place_in_run

#: The first word of B borrows the place of the third, and runs are powers of two.
SHORTEST_RUN = 4


class MergePairs(Stage):
    """Merges each pair of sorted runs, A and then B, in one RAM.

    A has `run` words and B up to `second`. Once B begins, a word is read in each clock and meets
    the held word of a `Cell`. The lesser goes out, and the next word is read from its run. With
    `index`, a word gains a bit that says whether it was in B.

    A batch may end within A. Such a *lone* run is in order already, and only waits for its turn.
    Any number of them can wait, yet the RAM needs no bit for `end`, because later stages must know
    only where the batch of the latest pair ends. Each word from there to the next pair is given as
    a batch of its own, which they leave in its place.

    A word is read in every clock, unless the stage holds only an unfinished run or pair. So it
    never has more than `run` unread words, and once an A is full, all before it has been read.
    """

    in_step = False

    def __init__(
        self, run: int, second: int, key_bits: int, bits: int, family: Family, *, index: bool
    ) -> None:
        self._run, self._second, self._key_bits, self._family = run, second, key_bits, family
        # A clock each to write the first word of B, to read it and to compare it.
        super().__init__({"word": bits, "end": 1}, {"word": bits + index, "end": 1}, 3)

    def build(self, m: Module, i: Transfer) -> Transfer:
        ram = Ram(m, "runs", len(i.word), self._run + max(self._second, 3))
        written = _Writer(m, i, ram, self._run)
        reader = _Reader(m, written, self._run, self._family)
        merged = self._merge(m, ram, reader)
        return merged.having(end=merged.closes & _batch_is_read(m, i, written, reader))

    def _merge(self, m: Module, ram: Ram, reader: "_Reader") -> Transfer:
        """Pass on the lesser word, and read the next from its run."""
        address = Signal(len(reader.a_tail), name="read_address")
        fetched = reset_register(m, reader.reading, "fetched")
        from_b = register(m, reader.side, "from_b")
        word = Cat(ram.read(address), from_b)
        # Of equal keys, those of A go first. That matters only if more than the key comes out.
        is_bare = len(self.o.payload.word) == self._key_bits
        cell = Cell(
            m,
            "cell",
            Transfer(fetched, word=word, closes=fetched & reader.between_runs),
            self._key_bits,
            self._family,
            None if is_bare else lambda held: from_b | ~held[-1],
        )

        def side_if(above: Value) -> Value:
            """Whether B is next. While both runs last, the held word is from the other one."""
            return reader.b_goes_on & (~reader.a_waits | (from_b ^ cell.swaps_if(above)))

        m.d.comb += reader.side.eq(side_if(cell.above))
        if self._family.comparator == "adder":
            # The way from the RAM through the carry chain and back sets the clock rate, so the
            # comparison only chooses between two addresses that are ready.
            ready = (reader.address(side_if(Const(above))) for above in (1, 0))
            m.d.comb += address.eq(Mux(cell.above, *ready))
        else:
            m.d.comb += address.eq(reader.address(reader.side))
        return cell.o


class _Writer:
    """Writes each word to A or to B.

    A is a ring with one word to spare, so that no word is read while it is written. That word is
    the first of B's half of the RAM. B's own first word is read at once, and so can borrow the
    place of its third.
    """

    def __init__(self, m: Module, i: Transfer, ram: Ram, run: int) -> None:
        self.in_b = in_b = Signal(name="in_b")
        self.place, is_full = place_in_run(m, run, i.valid, i.end, "place")
        to_a, self.to_b = i.valid & ~in_b, i.valid & in_b
        self.ends_lone = to_a & i.end
        self.ends_pair = wire(m, self.to_b & (is_full | i.end), "ends_pair")
        fills_a = wire(m, to_a & is_full & ~i.end, "fills_a")
        m.d.sync += in_b.eq(fills_a | (in_b & ~self.ends_pair))
        #: The clock after A is full, in which its first word is read.
        self.starting = reset_register(m, fills_a, "starting")
        self.a_head = Signal(range(run + 1), name="a_head")
        with m.If(to_a):
            m.d.sync += self.a_head.eq(_next_in_ring(self.a_head))
        self.first_of_b = register(m, ~in_b, "writes_first_of_b", i.valid)
        ram.write(Mux(in_b, _b_address(self.place, self.first_of_b), self.a_head), i.word, i.valid)


class _Reader:
    """Keeps track of the words that wait in A and in B. `side` says whether to read B next."""

    def __init__(self, m: Module, written: _Writer, run: int, family: Family) -> None:
        starting, in_b = written.starting, written.in_b
        self.side, self.reading = Signal(name="side"), Signal(name="reading")
        reads_a, reads_b, self.reads_lone = Signal(), Signal(), Signal(name="reads_lone")
        self.a_tail = Signal(range(run + 1), name="a_tail")
        self._b_tail = b_tail = Signal(ceil_log2(run), reset_less=True)
        a_count = Signal(ceil_log2(run), reset_less=True)
        load_late(m, self.a_tail, _next_in_ring(self.a_tail), reads_a, family)
        load_late(m, a_count, a_count + 1, reads_a, family)
        load_late(m, b_tail, b_tail + 1, reads_b, family)
        with m.If(starting):
            m.d.sync += [a_count.eq(1), b_tail.eq(0)]
        self._first_of_b = register(m, written.to_b & written.first_of_b, "reads_first_of_b")

        self.a_waits = a_waits = Signal(name="a_waits")
        m.d.sync += a_waits.eq(starting | (a_waits & ~(reads_a & a_count.all())))
        b_waits = _waiting(m, "b", written.to_b, written.place, reads_b, b_tail)
        lone_waits = _waiting(
            m, "lone", written.ends_lone, written.a_head, self.reads_lone, self.a_tail
        )
        pair_is_read = wire(m, ~a_waits & ~b_waits & ~in_b, "pair_is_read")
        #: Whether the word that was read last is the last of a pair, or lone.
        self.between_runs = pair_is_read | starting
        #: Whether B has words left, written or not. A's first word goes before them all.
        self.b_goes_on = wire(m, b_waits | (in_b & ~starting), "b_goes_on")
        m.d.comb += [
            # While B is being written, either run is read only if B has a word, since the
            # comparison that chooses between them comes too late to hold a read back.
            self.reading.eq(starting | b_waits | (~in_b & (a_waits | lone_waits))),
            reads_a.eq(self.reading & ~self.side),
            reads_b.eq(b_waits & self.side),
            self.reads_lone.eq(pair_is_read & lone_waits),
        ]

    def address(self, side: Value) -> Value:
        return Mux(side, _b_address(self._b_tail, self._first_of_b), self.a_tail)


def _batch_is_read(m: Module, i: Transfer, written: _Writer, reader: _Reader) -> Value:
    """Find the end of the latest pair's batch: with that pair, or with the first lone run."""
    batch_open, batch_read = Signal(), Signal(init=1)
    at_end = reader.a_tail == register(m, written.a_head, "batch_last", batch_open)
    m.d.sync += [
        batch_open.eq(Mux(written.ends_pair, ~i.end, batch_open & ~written.ends_lone)),
        batch_read.eq(Mux(written.ends_pair, i.end, batch_read | (reader.reads_lone & at_end))),
    ]
    return delayed(m, batch_read, 2, "batch_read")  # As long as the cell keeps a run's last word.


def _waiting(m: Module, name: str, writes: Value, head: Value, reads: Value, tail: Value) -> Value:
    """Track whether the word that was written last is still to be read.

    That word was at `head` with the latest `writes`, and is read at `tail`.
    """
    last = register(m, head, f"{name}_last", writes)
    waits = Signal(name=f"{name}_waits")
    m.d.sync += waits.eq(writes | (waits & ~(reads & (tail == last))))
    return waits


def _next_in_ring(address: Value) -> Value:
    """The ring ends at a power of two, from which only the top bit has to fall to reach 0."""
    following = address[:-1] + 1
    return Cat(following[0] & ~address[-1], following[1:])


def _b_address(place: Value, is_first: Value) -> Value:
    return Cat(place[0], place[1] | is_first, place[2:], Const(1))
