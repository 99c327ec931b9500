"""The few cells of the window that a step needs, from one RAM, for steps that are clocks apart."""

from collections.abc import Sequence

from amaranth import Const, Module
from amaranth.utils import ceil_log2

from ..base.stage import Stage, Transfer
from ..parts.counters import ring_pointer
from ..parts.memory import Ram
from ..parts.registers import register, valid_chain
from ..parts.select import one_hot_mux
from .window import Window

#: The cells that can be recalled: the size that gives each one's age, and what is added to it.
AGES = {
    "centre": ("reach", 0),
    "leaves_leading": ("train", 0),
    "enters_lagging": ("lag_start", 0),
    "leaves_lagging": ("span", 1),
}


class Recall(Stage):
    """Stores each step's `data`, and gives the named ones of `AGES`, at one read a clock.

    A cell from before the frame is undefined. Steps must be a clock apart for each cell given.
    """

    def __init__(self, window: Window, cells: Sequence[str]) -> None:
        self._window = window
        gives = dict.fromkeys(cells, window.width)
        # After the write come an address, a read and a register, each a clock later.
        super().__init__({"data": window.width}, gives, len(cells) + 3, settings=window.settings)

    def build(self, m: Module, i: Transfer) -> Transfer:
        window, clock = self._window, valid_chain(m, i.valid, self.latency, "clock")
        oldest = max(getattr(window, AGES[cell][0]) + AGES[cell][1] for cell in self.gives)
        bits = ceil_log2(oldest + 2)  # The next step's cell may be written during the last read.
        ram = Ram(m, "window", window.width, 1 << bits)
        head = ring_pointer(m, 1 << bits, i.valid, "head")
        ram.write(head, i.data, i.valid)

        # `head` has moved on by one, and `~age` is one less than `-age`.
        ages_n = [
            ~(Const(plus, bits) + window.sizes(self, size)[0])[:bits]
            for size, plus in (AGES[cell] for cell in self.gives)
        ]
        age_n = register(m, one_hot_mux(clock[: len(ages_n)], ages_n), "age_n")
        word = ram.read(register(m, (head + age_n)[:bits], "address"))
        cells = {cell: register(m, word, cell, clock[n]) for n, cell in enumerate(self.gives, 3)}
        return Transfer(clock[-1], **cells)
