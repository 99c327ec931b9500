"""The merge sorter's comparing cell, and the row of them that makes the first sorted runs."""

from collections.abc import Callable

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.utils import ceil_log2

from ...golden.families import Family
from ..base.stage import Stage, Transfer
from ..parts.compare import add_with_carry, exceeds, reaches
from ..parts.counters import frame_position
from ..parts.registers import delayed, reset_register, wire

#: Below this many bits, the table that joins two carry chains takes longer than it saves.
SHORTEST_SPLIT_CHAIN = 12


class Cell:
    """Holds the greatest word of a run so far, and passes the others on, a clock later.

    It takes and gives `word`, and `closes`, which is high only with a run's last word. The held
    word follows the others two clocks after that last word, with no need of further input.
    """

    def __init__(
        self,
        m: Module,
        name: str,
        i: Transfer,
        key_bits: int,
        family: Family,
        wins_ties: Callable[[Value], Value] | None,
        late_input: bool = False,
    ) -> None:
        """A cell that holds one word, and compares each input with it.

        `wins_ties` says of the held word whether it goes before an equal key. It is None if nothing
        tells equal keys apart, which saves the comparator's carry input.
        `late_input` asks for a faster comparator, since the input comes from a RAM.
        """
        inverted = family.comparator != "lut"
        stored = Signal(len(i.word), name=f"{name}_held" + "_n" * inverted, reset_less=True)
        held = ~stored if inverted else stored
        key, held_n = i.word[:key_bits], ~held[:key_bits]
        tie = wins_ties(held) if wins_ties else Const(0)
        above = _follows(key, held_n, tie, family, late_input)
        is_open = Signal(name=f"{name}_open")
        m.d.sync += is_open.eq((is_open | i.valid) & ~i.closes)
        #: Whether the held word is its run's last, and leaves now.
        self.closed = closed = reset_register(m, i.closes, f"{name}_closed")
        #: Whether the input takes the held word's place.
        self.swaps = swaps = wire(m, ~is_open | (i.valid & above), f"{name}_swaps")
        load_late(m, family, (stored, ~i.word if inverted else i.word, swaps))
        passed = Transfer(
            closed | (i.valid & is_open), word=Mux(swaps, held, i.word), closes=closed
        )
        self.o = passed.later(m, name, strobes=["closes"])


class FirstRuns(Stage):
    """Sorts the first runs in a row of cells, each of which makes one pass of a bubble sort.

    A run has `run` words, or fewer at the end of a batch. With `index`, a word gains its place in
    its run.
    """

    in_step = False

    def __init__(self, run: int, key_bits: int, bits: int, family: Family, *, index: bool) -> None:
        self._run, self._key_bits, self._family = run, key_bits, family
        self._index_bits = ceil_log2(run) * index
        gives = {"word": bits + self._index_bits, "end": 1}
        super().__init__({"word": bits, "end": 1}, gives, run - 1)

    def build(self, m: Module, i: Transfer) -> Transfer:
        place, is_full = place_in_run(m, self._run, i.valid, i.end, "place")
        word = Cat(i.word, place[: self._index_bits])
        passing = Transfer(i.valid, word=word, closes=i.valid & (i.end | is_full))
        wins_ties = (lambda _: Const(1)) if len(word) > self._key_bits else None
        for number in range(self._run - 1):
            passing = Cell(m, f"cell{number}", passing, self._key_bits, self._family, wins_ties).o
        return passing.having(end=passing.closes & delayed(m, i.end, 2 * (self._run - 1), "end"))


def place_in_run(m: Module, run: int, step: Value, end: Value, name: str) -> tuple[Value, Value]:
    """Count the words of a run, which `end` cuts short. Also gives whether this word fills it."""
    is_full = Signal(name=f"{name}_full")
    wraps_itself = run.bit_count() == 1
    place = frame_position(m, ceil_log2(run), step, end if wraps_itself else end | is_full, name)
    m.d.comb += is_full.eq(place == run - 1)
    return place, is_full


def _follows(key: Value, other_n: Value, tie: Value, family: Family, hurry: bool) -> Value:
    """Whether `key` is greater than the other one, given inverted; or `tie` if they are equal."""
    if family.comparator != "adder":
        if isinstance(tie, Const):
            return (reaches if tie.value else exceeds)(key, other_n, family)
        return exceeds(Cat(tie, key), Cat(Const(1), other_n), family)
    if not hurry or len(key) < SHORTEST_SPLIT_CHAIN:
        return add_with_carry(key, other_n, tie)[-1]
    # Two carry chains work side by side. The upper one has a look-up table more behind it, and
    # so gets fewer bits.
    low, high = slice(len(key) // 2 + 2), slice(len(key) // 2 + 2, None)
    lower = add_with_carry(key[low], other_n[low], tie)[-1]
    return Mux((key[high] ^ other_n[high]).all(), lower, exceeds(key[high], other_n[high], family))


def load_late(m: Module, family: Family, *loads: tuple[Signal, Value, Value]) -> None:
    """Load the registers that wait for the comparison.

    Each load is a register, its next value, and an enable that comes late in the clock. Beside a
    carry chain the look-up table has an input to spare, and the way to that is shorter than the way
    to a clock enable. Written as gates, the choice is not turned into an enable by synthesis.
    """
    for stored, value, enable in loads:
        if family.comparator == "adder":
            mask = enable.replicate(len(stored))
            m.d.sync += stored.eq((value & mask) | (stored & ~mask))
        else:
            with m.If(enable):
                m.d.sync += stored.eq(value)
