"""The packet sorter for chips that gate their clocks: a ring in which few keys move."""

from amaranth import Cat, Module, Mux, Signal

from ...golden.families import Family
from ..base.stage import Transfer
from ..parts.compare import reaches
from ..parts.registers import register, reset_register, wire
from ..parts.select import and_or
from .row import SortPackets

#: A shorter or narrower row saves no more energy than the ring's read multiplexer takes.
FEWEST_CELLS, FEWEST_BITS = 6, 6


def suits_ring(depth: int, bits: int, family: Family) -> bool:
    """Whether so many words of so many bits take less energy in a ring than in a row."""
    return family.gates_clocks and depth >= FEWEST_CELLS and bits >= FEWEST_BITS


class SortPacketsInRing(SortPackets):
    """`SortPackets` with its row bent into a ring, so that no key moves when another leaves.

    Finished packets are read where they lie, at the one-hot pointer `head`. The open packet
    follows them, sorted, from the pointer `first`. A new key moves only the greater keys of its own
    packet, each up one cell. On full packets of noise that is a quarter of the cells, where a row
    moves three quarters.

    A key is compared in the clock in which it comes, while the key before it is being moved in.
    Cells hold their words inverted, as the comparators need them.
    """

    def build(self, m: Module, i: Transfer) -> Transfer:
        depth, word = self._depth, self.word(m, i)
        self.cells = [Signal(len(word), name=f"cell{n}_n", reset_less=True) for n in range(depth)]
        self.pending = register(m, ~word, "pending_n")
        entering = reset_register(m, i.valid, "entering")
        closing = reset_register(m, i.valid & i.last, "closing")
        head, first = Signal(depth, init=1), Signal(depth, init=1)
        # For each cell: whether its key is of the open packet, and whether it ends a finished one.
        is_open, ends = Signal(depth), Signal(depth)
        leaving = self.leaving = Signal()
        self.marks = {"head": head, "first": first, "open": is_open, "ends": ends}

        # The cell above the open packet is free, or its key leaves in this clock. If the open
        # packet fills the ring, there is no such cell, and the greatest key is overwritten.
        vacant = wire(m, (is_open.rotate_left(1) | first) & ~is_open, "vacant")
        grown = wire(m, is_open | Mux(entering, vacant, 0), "grown")
        top = wire(m, grown & (first | ~grown).rotate_right(1), "top")
        later_ends = wire(m, ends & ~head, "later_ends")
        m.d.sync += [
            is_open.eq(Mux(closing, 0, grown)),
            ends.eq(later_ends | Mux(closing, top, 0)),
            leaving.eq(closing | later_ends.any()),
        ]
        with m.If(closing):
            m.d.sync += first.eq(top.rotate_left(1))
        with m.If(leaving):
            m.d.sync += head.eq(head.rotate_left(1))

        *cells_above, pending_above = (
            ~reaches(i.data, each[: self.width], self._family)
            for each in (*self.cells, self.pending)
        )
        # The cell that the pending key adds to the packet counts as above the new key.
        above = Mux(closing, 0, grown & (Cat(cells_above) | ~is_open))
        compared = register(m, above, "compared")
        # If the key before went in below this one, each key above this one has since moved up.
        moved = register(m, entering & ~pending_above, "moved")
        shifted = compared.rotate_left(1) & ~first
        displaced = self.displaced = wire(m, Mux(moved, shifted, compared), "displaced")
        rises = wire(m, displaced.rotate_left(1) & ~first, "rises")
        # Only one cell selects the pending word, so that it does not stir the others' inputs.
        changes = wire(m, Mux(entering, displaced | vacant, 0), "changes")
        takes = wire(m, (displaced | vacant) & ~rises, "takes")
        for n, cell in enumerate(self.cells):
            with m.If(changes[n]):
                m.d.sync += cell.eq(and_or([rises[n], takes[n]], [self.cells[n - 1], self.pending]))
        least = wire(m, ~and_or(head, self.cells), "least")
        return self.output(leaving, [least], (ends & head).any())
