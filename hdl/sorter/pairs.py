"""One doubling of the merge sorter: two sorted runs in, one out."""

from collections.abc import Callable

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.utils import ceil_log2

from ...golden.families import Family
from ..base.stage import Stage, Transfer
from ..parts.memory import Ram
from ..parts.registers import register, reset_register, wire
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
        return self._merge(m, ram, reader)

    def _merge(self, m: Module, ram: Ram, reader: "_Reader") -> Transfer:
        """Pass on the lesser word, and read the next from its run."""
        fetched = reset_register(m, reader.reading, "fetched")
        from_b = reader.from_b
        word = Cat(ram.read(reader.address), from_b)
        # Of equal keys, those of A go first. That matters only if more than the key comes out.
        is_bare = len(self.o.payload.word) == self._key_bits
        cell = Cell(
            m,
            "cell",
            Transfer(fetched, word=word, closes=fetched & reader.between_runs),
            self._key_bits,
            self._family,
            None if is_bare else lambda held: from_b | ~held[-1],
            late_input=True,
        )
        m.d.comb += reader.swaps.eq(cell.swaps)
        # The cell gives a run's last word two clocks after it has taken it.
        end = cell.closed & register(m, reader.batch_is_read, "batch_was_read")
        return cell.o.having(end=register(m, end, "end"))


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
        self.end, self.ends_lone = i.end, to_a & i.end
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
    """Keeps track of the words that wait in A and in B, and picks the run to read next.

    The caller drives `swaps`, which says that the word just read has replaced the held one.
    """

    def __init__(self, m: Module, written: _Writer, run: int, family: Family) -> None:
        starting, in_b = written.starting, written.in_b
        self.swaps, self.reading = Signal(name="swaps"), Signal(name="reading")
        self.from_b = from_b = Signal(name="from_b", reset_less=True)
        a_waits, b_waits = Signal(), Signal()
        # Whether B has words left, written or not. A's first word goes before them all.
        b_goes_on = wire(m, b_waits | (in_b & ~starting), "b_goes_on")

        def by_side(value: Callable[[Value], Value]) -> Value:
            """A value that depends on whether B is read next."""

            def given(swaps: Value) -> Value:
                # While both runs last, the held word is from the run that is not read next.
                return value(b_goes_on & (~a_waits | (from_b ^ swaps)))

            if family.comparator != "adder":
                return given(self.swaps)
            # A carry chain answers late, so both outcomes are worked out while it runs.
            return Mux(self.swaps, given(Const(1)), given(Const(0)))

        m.d.sync += from_b.eq(by_side(lambda side: side))
        reads_a = wire(m, by_side(lambda side: self.reading & ~side), "reads_a")
        reads_b = wire(m, by_side(lambda side: b_waits & side), "reads_b")

        a_tail = Signal(range(run + 1))
        a_count = Signal(ceil_log2(run), reset_less=True)
        b_tail = Signal(ceil_log2(run), reset_less=True)
        load_late(
            m,
            family,
            (a_tail, _next_in_ring(a_tail), reads_a),
            (b_tail, b_tail + 1, reads_b),
        )
        # The count of A's words runs a clock late, which keeps it off the comparison's path.
        read_a = register(m, reads_a, "read_a")
        m.d.sync += a_count.eq(a_count + read_a)
        with m.If(starting):
            m.d.sync += [a_count.eq(0), b_tail.eq(0)]
        first_of_b = register(m, written.to_b & written.first_of_b, "reads_first_of_b")
        self.address = by_side(lambda side: Mux(side, _b_address(b_tail, first_of_b), a_tail))

        b_last = register(m, written.place, "b_last", written.to_b)
        at_last_of_a = Cat(a_count[0] | read_a, a_count[1:]).all()
        a_runs_out = wire(m, self.reading & at_last_of_a, "a_runs_out")
        b_runs_out = wire(m, b_tail == b_last, "b_runs_out")
        m.d.sync += [
            a_waits.eq(by_side(lambda side: starting | (a_waits & (side | ~a_runs_out)))),
            b_waits.eq(by_side(lambda side: written.to_b | (b_waits & ~(side & b_runs_out)))),
        ]
        pair_is_read = wire(m, ~a_waits & ~b_waits & ~in_b, "pair_is_read")
        lone_waits, self.batch_is_read = _lone_runs(m, written, a_tail, pair_is_read)
        #: Whether the word that was read last is the last of a pair, or lone.
        self.between_runs = pair_is_read | starting
        # While B is being written, either run is read only if B has a word, since the comparison
        # that chooses between them comes too late to hold a read back.
        m.d.comb += self.reading.eq(starting | b_waits | (~in_b & (a_waits | lone_waits)))


def _lone_runs(m: Module, written: _Writer, a_tail: Value, may_read: Value) -> tuple[Value, Value]:
    """Remember where the first of the lone runs ends, and where the latest does.

    Returns whether any waits, and whether the end of the latest pair's batch has been read. That
    batch ends with the pair, or else with the first lone run.
    """
    lone_waits, more_wait, batch_is_read = Signal(), Signal(), Signal(init=1)
    first_end = Signal(len(a_tail), reset_less=True)
    latest_end = register(m, written.a_head, "latest_end", written.ends_lone)
    at_first_end = wire(m, lone_waits & may_read & (a_tail == first_end), "at_first_end")
    moves_up = wire(m, ~lone_waits | at_first_end, "ends_move_up")
    with m.If(moves_up):
        m.d.sync += first_end.eq(Mux(more_wait, latest_end, written.a_head))
    m.d.sync += [
        lone_waits.eq(~moves_up | more_wait | written.ends_lone),
        more_wait.eq(Mux(moves_up, more_wait & written.ends_lone, more_wait | written.ends_lone)),
        batch_is_read.eq(Mux(written.ends_pair, written.end, batch_is_read | at_first_end)),
    ]
    return lone_waits, batch_is_read


def _next_in_ring(address: Value) -> Value:
    """The ring ends at a power of two, from which only the top bit has to fall to reach 0."""
    following = address[:-1] + 1
    return Cat(following[0] & ~address[-1], following[1:])


def _b_address(place: Value, is_first: Value) -> Value:
    return Cat(place[0], place[1] | is_first, place[2:], Const(1))
