"""A row of cells that stays sorted, and moves data only between neighbours."""

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ...golden.families import Family
from .compare import exceeds, reaches
from .memory import delay_line
from .registers import register, wire


class SortedRow:
    """In one move the row drops one word and takes in the pending one.

    A word's key is its low `key_bits` bits. Two thermometer codes steer a move: `after` marks the
    cells that sort after the pending word, and `gone` the dropped cell and all above it. With no
    cell marked in `after` nothing comes in; with none in `gone` the top word falls out.

    Comparing and moving take a clock each, yet the row takes a word on every clock. A new key is
    compared with the cells while they are still moving, and `follow` moves the answers likewise.
    Cells hold their words inverted, as the comparators need them.
    """

    def __init__(
        self, m: Module, cells: int, key_bits: int, word_bits: int, family: Family
    ) -> None:
        self._m, self._key_bits, self._family = m, key_bits, family
        self.cells = [Signal(word_bits, name=f"cell{n}_n", reset_less=True) for n in range(cells)]
        self.pending = Signal(word_bits, name="pending_n", reset_less=True)
        self.after = Signal(cells, name="after")
        self.gone = Signal(cells, name="gone")

    def above(self, key: Value, or_equal: bool = False) -> tuple[Value, Value]:
        """Which cells are above `key`, and whether the pending word is."""
        passes = exceeds if or_equal else reaches
        words = (*self.cells, self.pending)
        answers = [~passes(key, word[: self._key_bits], self._family) for word in words]
        return Cat(answers[:-1]), answers[-1]

    def follow(
        self, marks: Value, pending: Value, name: str, enable: Value, clear: Value, init: bool
    ) -> Value:
        """A thermometer code over the cells and the pending word, as it stands after this move.

        Reset and `clear` make every bit `init`.
        """
        m, count = self._m, len(self.cells)
        blank = ((2 << count) - 1) * init
        kept = Signal(count + 1, name=name, init=blank)
        survivors = (self.gone & Cat(marks[1:], Const(1))) | (~self.gone & marks)
        with m.If(enable):
            m.d.sync += kept.eq(Mux(clear, blank, Cat(survivors, pending)))
        return Cat(Const(0), kept)[:count] | (kept[:count] & kept[count].replicate(count))

    def move(self, enable: Value, clear: Value) -> None:
        """With `clear`, the cells that move become the least key."""
        m, cells = self._m, self.cells
        after, gone = [Const(0), *self.after], [Const(0), *self.gone]
        for n, cell in enumerate(cells):
            word: Value = self.pending
            if n > 0:
                word = Mux(after[n] & ~gone[n], cells[n - 1], word)
            if n < len(cells) - 1:
                word = Mux(gone[n + 1] & ~after[n + 2], cells[n + 1], word)
            with m.If(enable & Mux(after[n + 1], ~gone[n], gone[n + 1])):
                m.d.sync += cell.eq(Mux(clear, -1, word))

    def merged(self, rank: int) -> Value:
        """The word of this rank among the cells and the pending word."""
        word: Value = self.pending
        if rank < len(self.cells):
            word = Mux(self.after[rank], word, self.cells[rank])
        if rank > 0:
            word = Mux(self.after[rank - 1], self.cells[rank - 1], word)
        return ~word


def sorted_window(
    m: Module,
    window: int,
    word: Value,
    key_bits: int,
    valid: Value,
    full: Value,
    family: Family,
    oldest: Value | None = None,
) -> SortedRow:
    """A row whose `merged` words are the sorted window, from the clock after each sample.

    The pending word is the newest, so `window - 1` cells are enough. The oldest is found by its
    key, so no cell needs an age; equal keys keep their order, and the first of them is the oldest.
    Until `full`, the row drops the least keys with which it starts.
    """
    row = SortedRow(m, window - 1, key_bits, len(word), family)
    m.d.comb += row.pending.eq(register(m, ~word, "newest_n", valid))
    if window == 1:
        return row
    key = word[:key_bits]
    if oldest is None:
        oldest = delay_line(m, key, window - 1, valid, "history", family)
    empty = Signal(init=1)
    with m.If(valid):
        m.d.sync += empty.eq(0)
    filling = wire(m, empty | ~full, "filling")
    m.d.comb += [
        row.after.eq(row.follow(*row.above(key), "above_newest", valid, empty, False)),
        row.gone.eq(row.follow(*row.above(oldest, True), "from_oldest", valid, filling, True)),
    ]
    row.move(valid, empty)
    return row
