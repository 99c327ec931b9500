"""A side's cells in rings that turn once for each step, so that a ring's cells share its logic."""

from collections.abc import Sequence

from amaranth import Cat, Module, Mux, Signal, Value

from ...golden.families import Family
from ..parts.memory import delay_line
from ..parts.registers import reset_register, wire
from ..parts.select import split

#: A word for each ring of each side. The leading side and the newest cells come first.
Lanes = list[list[Value]]


class Turn:
    """The `depth` clocks after `load`, in which each ring shows its cells, oldest first.

    Ring n of a side then shows the cell of age n * depth + `place`, counted within that side.
    """

    def __init__(self, m: Module, load: Value, depth: int) -> None:
        self.load, self.depth = load, depth
        self.turning = Signal(name="turning")
        self.place = Signal(range(depth), name="place", reset_less=True)
        next_is_last = self.turning & (self.place == 1) if depth > 1 else load
        self.last = reset_register(m, next_is_last, "turn_ends")
        m.d.sync += self.turning.eq(load | self.turning & ~self.last)
        m.d.sync += self.place.eq(Mux(self.turning, self.place - 1, depth - 1))

    def within(self, m: Module, cells: int | Value, lanes: int, name: str) -> list[Value]:
        """For each ring, whether the cell that it shows is among the side's newest `cells`."""
        starts = range(0, lanes * self.depth, self.depth)
        if isinstance(cells, int):
            whole = [start + self.depth <= cells for start in starts]
            return [
                Value.cast(is_whole or self.place < cells - start)
                for start, is_whole in zip(starts, whole, strict=True)
            ]
        room = Signal(
            range(1 - self.depth, lanes * self.depth + 1), name=f"{name}_room", reset_less=True
        )
        m.d.sync += room.eq(Mux(self.turning, room + 1, cells - (self.depth - 1)))
        return [wire(m, room > start, f"{name}{n}_within") for n, start in enumerate(starts)]


def ring_words(bits: int, lanes: int, sides: int, name: str) -> Lanes:
    """Signals for what the rings show."""
    return [[Signal(bits, name=f"{name}{s}_{n}") for n in range(lanes)] for s in range(sides)]


def moved_on(shown: Lanes, entering: Sequence[Value], load: Value, turned: Lanes) -> Value:
    """What enters all rings: `turned`; or with `load`, the oldest cell of the ring before each."""
    return Cat(
        Mux(load, before, word)
        for side, first, words in zip(shown, entering, turned, strict=True)
        for before, word in zip([first, *side], words, strict=False)
    )


def close_rings(m: Module, shown: Lanes, words: Value) -> None:
    """Drive the signals of `ring_words`."""
    flat = [word for side in shown for word in side]
    m.d.comb += [to.eq(word) for to, word in zip(flat, split(words, len(flat[0])), strict=True)]


def cell_rings(
    m: Module, turn: Turn, entering: Sequence[Value], lanes: int, family: Family
) -> Lanes:
    """Turn the rings of cells, and load each side's `entering` cell at each step.

    Returns the cells that they show.
    All rings are one wide delay line, so they share its addresses if it is a RAM.
    """
    shown = ring_words(len(entering[0]), lanes, len(entering), "cell")
    moving = wire(m, turn.load | turn.turning, "moving")
    words = moved_on(shown, entering, turn.load, shown)
    close_rings(m, shown, delay_line(m, words, turn.depth, moving, "rings", family))
    return shown


def running_count(m: Module, addend: Value, counting: Value, bits: int, name: str) -> Value:
    """Add up a count over one turn.

    The sum of `addend` over a run of clocks with `counting` is there for one clock after that run.
    """
    count = Signal(bits, name=name, reset_less=True)
    m.d.sync += count.eq(Mux(counting, count + addend, 0))
    return count
