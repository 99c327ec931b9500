"""The merge sorter: a row of stages, each of which doubles the length of the sorted runs.

A *batch* is what is sorted together: a packet, or `depth` keys of a longer one. Between the stages
a `word` has the key lowest, then the payload, then as much of the index as is known, and `end`
marks the last word of a batch. No stage ever refuses a word.
"""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.utils import ceil_log2

from ...golden.families import Family
from ..base.pipeline import Pipeline
from ..base.stage import Stage, Transfer
from ..parts.compare import add_with_carry, exceeds, reaches
from ..parts.memory import Ram, queue
from ..parts.registers import delayed, register, reset_register, wire

#: `MergePairs` borrows the third word of its second run's RAM, and runs are powers of two.
SHORTEST_RUN = 4
#: The area of `MergePairs` for each address bit: eight counters and pointers, and their logic.
POINTER_AREA = 14


class SortByMerging(Stage):
    """Sorts batches of up to `depth` keys at one key per clock, whatever their lengths.

    Logic grows with log(depth), and the RAMs hold about 2 * depth words. The latency counts from
    the last key of a full batch that came without gaps to its first output.
    """

    in_step = False

    def __init__(
        self, depth: int, width: int, payload: int, family: Family, *, index: bool = False
    ) -> None:
        self._depth, self._width, self._payload = depth, width, payload
        bits = width + payload
        run = first_run(depth, bits, family)
        stages: dict[str, Stage] = {"first": FirstRuns(run, width, bits, family, index=index)}
        while run < depth:
            word = bits + ceil_log2(run) * index
            second = min(run, depth - run)
            stages[f"merge{2 * run}"] = MergePairs(run, second, width, word, family, index=index)
            run *= 2
        self._merges = len(stages) > 1
        self._stages = Pipeline({"word": bits, "end": 1}, ["word", "end"], **stages)
        # A batch that falls short of a power of two gets to the last merge no sooner for that.
        latency = self._stages.latency + run - depth + 1
        takes = {"data": width, "last": 1} | ({"payload": payload} if payload else {})
        super().__init__(
            takes, takes | ({"index": max(ceil_log2(depth), 1)} if index else {}), latency
        )

    def build(self, m: Module, i: Transfer) -> Transfer:
        depth, width = self._depth, self._width
        word = Cat(i.data, i.fields.get("payload", ()))
        last: Value
        if self._merges:
            end = i.last | _completes(m, depth, i.valid, i.last, "batch_fill")
            given = self.nest(m, "stages", self._stages, Transfer(i.valid, word=word, end=end))
            # Sorting leaves each packet at its place in the stream, so `last` only keeps its turn.
            # Beside its runs, the row holds fewer than two words for each clock of its latency.
            most = (1 << ceil_log2(depth)) + 2 * self._stages.latency
            last = queue(m, i.last, i.valid, given.valid, (1 << most.bit_length()) - 1, "lasts")
        else:  # The first runs are the batches.
            given = self.nest(m, "stages", self._stages, Transfer(i.valid, word=word, end=i.last))
            last = register(m, given.end, "sorted_last")
        given = Transfer(given.valid, word=given.word).later(m, "sorted")
        key, rest = given.word[:width], given.word[width:]
        payload, index = rest[: self._payload], rest[self._payload :]
        return Transfer(given.valid, data=key, last=last, payload=payload, index=index)


def first_run(depth: int, bits: int, family: Family) -> int:
    """The length up to which a row of cells sorts in less area than merges in RAM do."""
    cell = bits * 2 * family.mux_area(2) + family.compare_area(bits)
    run = SHORTEST_RUN
    while run < depth:
        pointers = family.logic_area(POINTER_AREA * run.bit_length())
        if min(run, depth - run) * cell > cell + pointers + family.ram_area(bits, 2 * run):
            break
        run *= 2
    return min(run, depth)


class Cell:
    """Holds the greatest word of a run so far, and passes the others on, a clock later.

    The held word follows them two clocks after the run's last, with no need of further input.
    """

    def __init__(self, m: Module, name: str, bits: int, key_bits: int, family: Family) -> None:
        self._m, self._name, self._key_bits, self._family = m, name, key_bits, family
        self._held_n = Signal(bits, name=f"{name}_held_n", reset_less=True)
        self.held = ~self._held_n

    def step(self, i: Transfer, held_wins_ties: Value | None = None) -> Transfer:
        """From `word`, and `closes` on a run's last word, to the same. Sets `loads`."""
        m, name = self._m, self._name
        key, held_n = i.word[: self._key_bits], self._held_n[: self._key_bits]
        if held_wins_ties is None:
            above = reaches(key, held_n, self._family)
        elif self._family.comparator == "adder":
            above = add_with_carry(key, held_n, held_wins_ties)[-1]
        else:
            above = exceeds(Cat(held_wins_ties, key), Cat(Const(1), held_n), self._family)
        is_open = reset_register(m, ~i.closes, f"{name}_open", i.valid)
        closed = reset_register(m, i.valid & i.closes, f"{name}_closed")
        swaps = wire(m, ~is_open | above, f"{name}_swaps")
        #: Whether the input takes the place of the held word.
        self.loads = i.valid & swaps
        with m.If(self.loads):
            m.d.sync += self._held_n.eq(~i.word)
        passed = Mux(swaps, self.held, i.word)
        return Transfer(closed | (i.valid & is_open), word=passed, closes=closed).later(m, name)


class FirstRuns(Stage):
    """Sorts each `run` words of a batch, and the rest at its end, in a row of `run - 1` cells.

    Each cell makes one pass of a bubble sort. With `index`, a word gains its place in its run.
    """

    in_step = False

    def __init__(self, run: int, key_bits: int, bits: int, family: Family, *, index: bool) -> None:
        self._run, self._key_bits, self._family = run, key_bits, family
        self._index_bits = ceil_log2(run) * index
        gives = {"word": bits + self._index_bits, "end": 1}
        super().__init__({"word": bits, "end": 1}, gives, run - 1)

    def build(self, m: Module, i: Transfer) -> Transfer:
        place = Signal(range(self._run))
        closes = i.end | (place == self._run - 1)
        with m.If(i.valid):
            m.d.sync += place.eq(Mux(closes, 0, place + 1))
        word = Cat(i.word, place[: self._index_bits])
        passing = Transfer(i.valid, word=word, closes=closes)
        for number in range(self._run - 1):
            passing = Cell(m, f"cell{number}", len(word), self._key_bits, self._family).step(
                passing
            )
        end = passing.closes & delayed(m, i.end, 2 * (self._run - 1), "end")
        return passing.having(end=end)


class MergePairs(Stage):
    """Merges each pair of sorted runs: A, of `run` words, and B, of up to `second`.

    Both are written to one RAM. Once B begins, one word is read in each clock, from the run that
    the held word of a `Cell` is not from, and the cell passes on the lesser of the two. With
    `index`, a word gains a bit that says whether it was in B.

    A batch may end within A. Such a *lone* run is in order already, and only waits for its turn.
    Any number of them can wait, yet the RAM has no bit for `end`: the later stages need to know
    only where the batch of the latest pair ends. Each word from there to the next pair is given
    as a batch of its own, which they leave in its place.

    Something is read in every clock unless the stage holds only an unfinished run or pair. So it
    never has more than `run` unread words, and all before a full A are read when that is written.
    """

    in_step = False

    def __init__(
        self, run: int, second: int, key_bits: int, bits: int, family: Family, *, index: bool
    ) -> None:
        self._run, self._second, self._key_bits, self._family = run, second, key_bits, family
        # A clock each to write B's first word, to read it and to compare it.
        super().__init__({"word": bits, "end": 1}, {"word": bits + index, "end": 1}, 3)

    def build(self, m: Module, i: Transfer) -> Transfer:
        run, bits = self._run, ceil_log2(self._run)
        read_a, read_b, read_lone = Signal(), Signal(), Signal()

        # Which run the input is in.
        in_b = Signal()
        fills = wire(m, _completes(m, run, i.valid, i.end, "run_fill"), "fills")
        write_a, write_b = i.valid & ~in_b, i.valid & in_b
        pair_begins = wire(m, write_a & fills & ~i.end, "pair_begins")
        pair_written = wire(m, write_b & (fills | i.end), "pair_written")
        m.d.sync += in_b.eq(pair_begins | (in_b & ~pair_written))
        starting = reset_register(m, pair_begins, "starting")

        # A is a ring with one word to spare, so that no word is read while it is written. It takes
        # that word from B, whose first word is read at once and so can borrow the third's place.
        a_head, a_tail = _ring(m, run, write_a, "a_head"), _ring(m, run, read_a, "a_tail")
        b_written, b_read = Signal(bits + 1), Signal(bits + 1)
        a_read = Signal(bits + 1, init=run)
        with m.If(pair_begins):
            m.d.sync += [b_written.eq(0), b_read.eq(0), a_read.eq(0)]
        with m.Else():
            with m.If(write_b):
                m.d.sync += b_written.eq(b_written + 1)
            with m.If(read_b):
                m.d.sync += b_read.eq(b_read + 1)
            with m.If(read_a):  # The top bit sticks, while lone runs move the others on.
                m.d.sync += a_read.eq((a_read[:-1] + 1) | (a_read & run))
        writes_first_b = register(m, ~in_b, "writes_first_b", i.valid)
        reads_first_b = register(m, write_b & writes_first_b, "reads_first_b")
        b_head = Cat(b_written[:bits] | writes_first_b << 1)[:bits]
        b_tail = Cat(b_read[:bits] | reads_first_b << 1)[:bits]
        ram = Ram(m, "runs", len(i.word), run + max(self._second, 3))
        ram.write(Mux(in_b, Cat(b_head, 1), a_head), i.word, i.valid)
        word = ram.read(Mux(read_b, Cat(b_tail, 1), a_tail))

        # The lone runs: whether any waits, and where the latest ends.
        lone_written = write_a & i.end
        lone_end = register(m, a_head, "lone_end", lone_written)
        lone_waits = Signal()
        m.d.sync += lone_waits.eq(lone_written | (lone_waits & ~(read_lone & (a_tail == lone_end))))

        # Whether the end of the latest pair's batch is yet to be written, and whether it is read.
        batch_open, batch_read = Signal(), Signal(init=1)
        batch_end = register(m, a_head, "batch_end", batch_open)
        m.d.sync += [
            batch_open.eq(Mux(pair_written, ~i.end, batch_open & ~lone_written)),
            batch_read.eq(
                Mux(pair_written, i.end, batch_read | (read_lone & (a_tail == batch_end)))
            ),
        ]

        a_empty, b_empty = a_read[-1], wire(m, b_read == b_written, "b_empty")
        pair_read = wire(m, a_empty & b_empty & ~in_b, "pair_read")
        reading = starting | ~b_empty | (~in_b & (~a_empty | lone_waits))
        from_b = register(m, read_b, "from_b")
        fetched = Transfer(
            reset_register(m, reading, "fetched"),
            word=Cat(word, from_b),
            closes=pair_read | starting,
        )
        cell = Cell(m, "cell", len(word) + 1, self._key_bits, self._family)
        # Of equal keys A's goes first. That matters only if more than the key comes out.
        is_bare = len(self.o.payload.word) == self._key_bits
        merged = cell.step(fetched, None if is_bare else from_b | ~cell.held[-1])
        holds_b = Mux(cell.loads, from_b, cell.held[-1])
        m.d.comb += [
            read_b.eq(~b_empty & (a_empty | ~holds_b)),
            read_a.eq(reading & ~read_b),
            read_lone.eq(pair_read & lone_waits),
        ]
        return merged.having(end=merged.closes & delayed(m, batch_read, 2, "batch_read"))


def _completes(m: Module, length: int, step: Value, restart: Value, name: str) -> Value:
    """Whether this step is a `length`-th since the last one with `restart`."""
    count = Signal(range(length), name=name)
    full = count == length - 1
    wraps_itself = length == 1 << len(count)
    with m.If(step):
        m.d.sync += count.eq(Mux(restart if wraps_itself else restart | full, 0, count + 1))
    return full


def _ring(m: Module, last: int, advance: Value, name: str) -> Value:
    """An address from 0 to `last`, a power of two, so that the top bit says when to wrap."""
    pointer = Signal(range(last + 1), name=name)
    with m.If(advance):
        m.d.sync += pointer.eq(Mux(pointer[-1], 0, pointer[:-1] + 1))
    return pointer
