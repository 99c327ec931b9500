"""A row of cells that stays sorted, and moves data only between neighbours."""

from math import isqrt

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ...golden.families import Family
from ...golden.logic import COUNT, Word, every, joined
from ..lemmas import order
from ..lemmas.history import History, phase
from ..lemmas.language import Clock, Steps, describe, lemma
from .compare import exceeds, reaches
from .counters import ring_pointer
from .memory import delay_line
from .registers import register, reset_register, wire
from .select import and_or

TAG_HANDICAP = 1.5  # Tags take more levels of look-up tables, so they must be clearly smaller.


class SortedRow:
    """In one move the row drops one word and takes in the pending one.

    A word's key is its low `key_bits` bits. Two thermometer codes steer a move: `after` marks the
    cells that sort after the pending word, and `gone` the dropped cell and all above it. With no
    cell marked in `after` nothing comes in; with none in `gone` the top word falls out.

    Comparing and moving take a clock each, yet the row takes a word on every clock. A new key is
    compared with the cells while they are still moving, and `follow` moves the answers likewise.
    Cells hold their words inverted, as the comparators need them.
    """

    def __init__(self, m: Module, cells: int, key_bits: int, word: Value, family: Family) -> None:
        """`word` is pending a clock later."""
        self._m, self._key, self._family = m, word[:key_bits], family
        self.cells = [Signal(len(word), name=f"cell{n}_n", reset_less=True) for n in range(cells)]
        self.pending = register(m, ~word, "pending_n")
        self.after = Signal(cells, name="after")
        self.gone = Signal(cells, name="gone")

    def above(self, key: Value | None = None) -> tuple[Value, Value]:
        """Compare the cells and the pending word with a key.

        Returns a bit for each cell, and one for the pending word. A bit says that the word is above
        the new key or, if `key` is given, that it is at least `key`.
        """
        passes, key = (reaches, self._key) if key is None else (exceeds, key)
        words = (*self.cells, self.pending)
        answers = [~passes(key, word[: len(key)], self._family) for word in words]
        return Cat(answers[:-1]), answers[-1]

    def follow(self, marks: Value, pending: Value, name: str, valid: Value) -> Value:
        """Register a key's comparisons with the cells, and shift them as the cells move.

        `marks` and `pending` are a thermometer code over the cells and the pending word. The result
        is that code over the cells after this move. Without `valid` it is empty. `pending` must be
        set if there is no pending word.
        """
        m, count = self._m, len(self.cells)
        gone: Value = self.gone
        # In gates a comparison fills its clock, so there the drop is allowed for in the next one.
        late = self._family.comparator == "gates"
        if late:
            marks, gone = register(m, marks, f"{name}_compared"), register(m, gone, "was_gone")
            pending = register(m, pending, f"{name}_pending")
        survivors = marks | (gone & Cat(marks[1:], Const(1)))
        kept = (wire if late else register)(m, Cat(survivors, pending), name)
        code = Cat(Const(0), kept)[:count] | (kept[:count] & kept[count].replicate(count))
        return code & reset_register(m, valid, f"{name}_valid").replicate(count)

    def move(self, clear: Value, flags: Value | None = None) -> Value:
        """Move the words: each cell keeps its own, or takes a neighbour's or the pending one.

        With `clear`, all cells become the least key. `flags` has a bit for each cell, and a last
        for the pending word. Returns the bit of each cell's word after the move.
        """
        m, count = self._m, len(self.cells)
        flags = Const(0, count + 1) if flags is None else flags
        after, gone = [Const(0), *self.after, Const(1)], [Const(0), *self.gone]
        moved = []
        for n, cell in enumerate(self.cells):
            below, above = max(n - 1, 0), min(n + 1, count - 1)
            changes = wire(m, Mux(after[n + 1], ~gone[n], gone[n + 1]), f"cell{n}_changes")
            rises, falls = after[n], ~after[n + 2]
            words = self.cells[below], self.cells[above], self.pending
            if self._family.gates_clocks:
                # Clearing the three selects takes fewer gates than clearing each bit.
                sources = Mux(clear, 0, Cat(rises, falls, ~rises & ~falls))
                word = ~and_or(wire(m, sources, f"cell{n}_source"), [~each for each in words])
            else:
                word = Mux(clear, -1, Mux(rises, words[0], Mux(falls, *words[1:])))
            with m.If(changes | clear):
                m.d.sync += cell.eq(word)
            flag = Mux(rises, flags[below], Mux(falls, flags[above], flags[count]))
            moved.append(Mux(changes, flag, flags[n]))
        return Cat(moved)

    def merged(self, rank: int) -> Value:
        """The word of this rank among the cells and the pending word."""
        word = self.pending
        if rank < len(self.cells):
            word = Mux(self.after[rank], word, self.cells[rank])
        if rank > 0:
            word = Mux(self.after[rank - 1], self.cells[rank - 1], word)
        return ~word


class SortedWindow(SortedRow):
    """A row for `sorted_window`, and its invariants.

    The cells hold the latest words as of the clock before, each at its stable rank.
    """

    clearing: Value

    def __init__(
        self,
        m: Module,
        window: int,
        parts: tuple[Value, Value, Value],
        valid: Value,
        family: Family,
    ) -> None:
        """A word's `parts` are its key, its payload and its tag."""
        super().__init__(m, window - 1, len(parts[0]), Cat(parts), family)
        self._size, self._valid, self._tag = window - 1, valid, parts[2]
        self.keys, self.payloads, self._tags = (History(part, valid) for part in parts)
        describe(self.after, self._after)
        describe(self.gone, self._gone)

    def _words(self, t: Clock, count: int) -> list[Word]:
        parts = self.keys, self.payloads, self._tags
        return [joined(part.word(t, age) for part in parts) for age in range(count)]

    def _from(self, t: Clock, limit: Word) -> Word:
        """After a sample, a mark on each cell that is not below the limit."""
        count = order.below(order.keys(self.keys.latest(t - 1, self._size)), limit)
        return joined((t - 1)[self._valid] & (count <= n) for n in range(self._size))

    @lemma(cases=True, hiding=order.BOTH)
    def _holds(self, t: Clock, cell: int) -> Steps:
        size = self._size
        ranks = order.ranks(self.keys.latest(t - 1, size))
        stands = order.stands_at(~t[self.cells[cell]], self._words(t - 1, size), ranks, cell)
        yield t[self.clearing] | stands
        yield from (self._holds(t - 1, n) for n in range(max(cell - 1, 0), min(cell + 2, size)))
        yield from order.sliding(self.keys.latest(t - 1, size + 1))

    @lemma(hiding=order.BOTH)
    def _splits(self, t: Clock, limit: Word, equal: bool) -> Steps:
        """As many cells are below a limit, or `equal` to it, as words are; and those are lowest."""
        samples, bound = self.keys.latest(t - 1, self._size), order.keyed(limit, -equal)
        cells = [~t[cell][: len(limit)] for cell in self.cells]
        count = order.below(order.keys(samples), bound)
        yield t[self.clearing] | every(
            order.less(order.keyed(cell, 1), bound) == (count > n) for n, cell in enumerate(cells)
        )
        for n, cell in enumerate(cells):
            yield from (self._holds(t, n), order.thresholds(cell, samples, n, limit, equal))

    def _following(self, t: Clock, limit: Word, equal: bool) -> Steps:
        """The facts by which `follow` finds that split after a move."""
        keys, bound = (
            order.keys(self.keys.latest(t - 1, self._size + 1)),
            order.keyed(limit, -equal),
        )
        yield self._splits(t - 1, limit, equal)
        yield from (order.ends(order.marks(keys, bound)), order.place(keys[1:], keys[-1], bound))

    @lemma(cases=True, hiding=(COUNT,))
    def _after(self, t: Clock) -> Steps:
        newest = (t - 1)[self._key]
        yield self._from(t, order.keyed(newest, -1))
        yield from self._following(t, newest, True)

    @lemma(cases=True, hiding=(COUNT,))
    def _gone(self, t: Clock) -> Steps:
        size = self._size
        oldest = self.keys.word(t - 1, size - 1)
        yield ~t[self.clearing], self._from(t, order.keyed(oldest, 0))
        yield self.keys.blank(t - 1, size - 1)
        yield from self._following(t, oldest, False)
        if len(self._tag):
            yield from (self._matches(t - 1, cell) for cell in range(size))
            yield from order.sliding(self.keys.latest(t - 1, size + 1))

    @lemma()
    def _tagged(self, t: Clock, age: int) -> Steps:
        known, tag = self._tags.known(t, age)
        yield tag == known.choose(phase(t, self._valid, self._size, -age), 0)
        yield from (self._tagged(t - 1, each) for each in (age, max(age - 1, 0)))

    @lemma(hiding=order.BOTH)
    def _matches(self, t: Clock, cell: int) -> Steps:
        """Only the word that will be the oldest after this clock's move has the next tag."""
        size, samples = self._size, self.keys.latest(t - 1, self._size)
        *_, next_oldest, oldest = order.ranks(samples)
        is_oldest = (t - 1)[self._valid].choose(next_oldest, oldest) == cell
        matches = ~t[self.cells[cell]][-len(self._tag) :] == t[self._tag]
        yield (self.keys.count(t) >= size).implies(matches == is_oldest)
        yield from (self._holds(t, cell), order.permutation(samples, cell))
        yield from (self._tagged(t - 1, age) for age in range(size))
        yield self._first_round(t - 1)

    @lemma()
    def _first_round(self, t: Clock) -> Steps:
        count = self.keys.count(t)
        yield (count < self._size).implies(phase(t, self._valid, self._size) == count)
        yield self._first_round(t - 1)

    @lemma(cases=True, hiding=order.BOTH)
    def merges(self, t: Clock, rank: int) -> Steps:
        """In the clock after a sample, `merged` gives the word of that stable rank."""
        size, samples = self._size, self.keys.latest(t, self._size + 1)
        word, words = t[self.merged(rank)], self._words(t, size + 1)
        yield (t - 1)[self._valid].implies(order.stands_at(word, words, order.ranks(samples), rank))
        if size:
            yield from (self._holds(t, n) for n in (max(rank - 1, 0), min(rank, size - 1)))
            yield from order.sliding(samples)


def tag_bits(window: int, key_bits: int, family: Family) -> int:
    """The bits by which `sorted_window` finds its oldest word; 0 where its key is cheaper."""
    bits = (window - 2).bit_length()
    # What each cell pays for a bit that moves with it and is then matched.
    moving = (family.mux_area(3) + 0.75) * (TAG_HANDICAP if family.lut_inputs else 1)
    history = min(family.line_area(key_bits, window), family.ram_area(key_bits, window)) / window
    cheaper = moving * (bits + 1) < family.compare_area(key_bits) + history
    return bits if window > 2 and cheaper else 0


def sorted_window(
    m: Module,
    window: int,
    word: Value,
    key_bits: int,
    valid: Value,
    full: Value,
    family: Family,
    oldest: Value | None = None,
) -> "SortedWindow":
    """Keep the window sorted: each new sample goes in, and the oldest comes out.

    In the clock after each sample, the row's `merged` words are the sorted window. The pending word
    is the newest, so `window - 1` cells are enough. Until `full`, the row drops the least keys with
    which it starts. Then it finds its oldest word in the cheaper of two ways. Either each word
    carries its number in the stream as a tag, in its top bits. Or the key comes back from a delay
    line, or as `oldest`: equal keys keep their order, so the first is the oldest.
    """
    bits = tag_bits(window, key_bits, family) if oldest is None else 0
    # Cleared cells have tag 0, and the last of them is still leaving when the first tag is sought.
    tag = ring_pointer(m, window - 1, valid, "tag", init=1) if bits else Const(0, 0)
    row = SortedWindow(m, window, (word[:key_bits], word[key_bits:], tag), valid, family)
    if window == 1:
        return row
    clearing = row.clearing = reset_register(m, Const(0), "clearing", init=1)
    entering = reset_register(m, valid, "entering")
    cells, pending = row.above()
    after = row.follow(cells, pending | ~entering, "above_newest", valid & ~clearing)
    m.d.comb += row.after.eq(after)
    if bits:
        # Tags repeat after `window - 1` samples, so the new word's tag is also the oldest's.
        matches = wire(
            m, Cat(valid & (~cell[-bits:] == tag) for cell in row.cells), "has_oldest_tag"
        )
        moved = row.move(clearing, Cat(matches, Const(0)))
        m.d.comb += row.gone.eq(_from_oldest(m, matches, moved, valid & ~full))
        return row
    if oldest is None:
        oldest = delay_line(m, word[:key_bits], window - 1, valid, "history", family)
    cells, pending = row.above(oldest)
    filling = wire(m, ~full, "filling")
    marks, pending = Mux(filling, -1, cells)[: len(cells)], pending | filling | ~entering
    m.d.comb += row.gone.eq(row.follow(marks, pending, "from_oldest", valid))
    row.move(clearing)
    return row


def _from_oldest(m: Module, before: Value, moved: Value, filling: Value) -> Value:
    """Mark the cell of the oldest word and all cells above it, a clock later.

    `before` and `moved` mark that word's cell before and after this clock's move. An OR along the
    whole row would be slow, so each group is told if the word lies below it. A word moves by one
    cell at most, so that can be seen before the move, but for the nearest two cells.
    """
    size = max(isqrt(len(moved)), 3)
    is_oldest, gone = register(m, moved, "is_oldest"), []
    for start in range(0, len(moved), size):
        below = register(m, Cat(filling, before[: max(start - 1, 0)]).any(), f"oldest_below{start}")
        ends = range(start + 1, min(start + size, len(moved)) + 1)
        gone += [below | is_oldest[max(start - 2, 0) : end].any() for end in ends]
    return Cat(gone)
