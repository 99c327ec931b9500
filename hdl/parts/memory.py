"""Block RAM, and the delay lines and queues that are built from it."""

from dataclasses import dataclass

from amaranth import Module, Signal, Value
from amaranth.lib.memory import Memory
from amaranth.utils import ceil_log2

from ...golden.families import RAM_SHAPES, Family
from ...golden.logic import Word
from ..lemmas.history import History, phase
from ..lemmas.language import Clock, Steps, describe, lemma
from .counters import ring_pointer
from .registers import register


class Ram:
    """One write port and any number of clocked read ports.

    A word that is read at the edge that writes it is undefined, as in real block RAM. Promising
    never to use such a read spares the logic that synthesis would add to define it. With
    `read_first`, such a read gives the old word, which a RAM with one address can do by itself.
    """

    def __init__(
        self, m: Module, name: str, width: int, depth: int, *, read_first: bool = False
    ) -> None:
        attributes = {} if read_first else {"no_rw_check": 1}
        self._m = m
        self._name = name
        self._memory = Memory(shape=width, depth=max(depth, 2), init=[], attrs=attributes)
        m.submodules[name] = self._memory

    def write(self, address: Value, value: Value, enable: Value | int) -> None:
        port = self._memory.write_port()
        self._m.d.comb += [port.addr.eq(address), port.data.eq(value), port.en.eq(enable)]

    def read(self, address: Value, enable: Value | int = 1) -> Signal:
        """RAM, with a clocked read.

        The result is the word at `address` from the clock after `enable`, until the next read.
        """
        port = self._memory.read_port()
        word = Signal(len(port.data), name=f"{self._name}_word")
        self._m.d.comb += [port.addr.eq(address), port.en.eq(enable), word.eq(port.data)]
        return word


@dataclass(frozen=True)
class Ring:
    """The invariant of a RAM that takes each word of a history at its next address."""

    port: Value  # Any of its read ports.
    history: History
    ages: int  # How many words it must keep.
    depth: int
    start: int = 0
    downward: bool = False

    def address(self, t: Clock, age: Word) -> Word:
        back = phase(t, self.history.valid, self.depth, self.start - 1) - age
        address = back[-1].choose(back + self.depth, back)[: ceil_log2(self.depth)]
        return ~address if self.downward else address

    @lemma()
    def keeps(self, t: Clock, age: Word) -> Steps:
        history, word = self.history, t.stored(self.port, self.address(t, age))
        kept = (age < self.ages) & (age < history.count(t))
        yield kept.implies(word == age.select(history.latest(t, self.ages)))
        yield from (self.keeps(t - 1, each) for each in (age, (age - 1)[:-1]))

    @lemma()
    def oldest(self, t: Clock) -> Steps:
        """Describes a port that reads the oldest word as each new one comes."""
        yield self.history.known(t, self.ages)
        yield self.keeps(t - 1, t.graph.constant(self.ages - 1, ceil_log2(self.depth)))


def ring_depth(words: int) -> int:
    """A depth of at least `words`: a power of two, which wraps for free, if that costs no RAM."""
    rounded = max(1 << ceil_log2(words), 2)
    return rounded if rounded <= RAM_SHAPES[0][0] or rounded - words < 16 else words


def delay_line(
    m: Module,
    value: Value,
    samples: int,
    enable: Value,
    name: str,
    family: Family,
    *,
    registered: bool = True,
) -> Value:
    """A delay line, in registers or in RAM, whichever is smaller.

    The result is `value` as it was `samples` enables ago. A RAM's own output is slow, so the line
    ends in a register unless `registered` is off.
    """
    in_ram, history = samples - int(registered), History(value, enable)
    if in_ram < 2 or family.line_area(len(value), in_ram) <= family.ram_area(len(value), samples):
        line = [value]
        for stage in range(1, samples + 1):
            line.append(register(m, line[-1], f"{name}_{stage}", enable))
        history.fills(line[1:])
        return line[-1]
    depth = ring_depth(in_ram)
    ram = Ram(m, name, len(value), depth)
    ram.write(ring_pointer(m, depth, enable, f"{name}_head", init=in_ram - 1), value, enable)
    word = ram.read(ring_pointer(m, depth, enable, f"{name}_tail"), enable)
    describe(word, Ring(word, history, in_ram - 1, depth, start=in_ram - 1).oldest)
    if not registered:
        return word
    out = register(m, word, f"{name}_out_1", enable)
    describe(out, history.known, in_ram)
    return out


def queue(m: Module, value: Value, push: Value, pop: Value, words: int, name: str) -> Signal:
    """A queue in RAM.

    The result is the word that was popped in the last clock. The caller must never let the queue
    hold more than `words`.
    """
    depth = ring_depth(words + 1)
    ram = Ram(m, name, len(value), depth)
    ram.write(ring_pointer(m, depth, push, f"{name}_head"), value, push)
    return ram.read(ring_pointer(m, depth, pop, f"{name}_tail"))
