"""Queues that show their oldest word before it is popped, in registers or in RAM.

Neither knows when it is full or empty: the caller keeps it within `words`.
"""

from amaranth import Cat, Module, Mux, Signal, Value

from ...golden.families import Family
from .counters import ring_pointer
from .memory import Ram, ring_depth
from .registers import wire

#: From a push until `queue_in_ram` shows that word: one clock to write it, and one to read it.
RAM_QUEUE_CLOCKS = 2


def ram_is_smaller(family: Family, width: int, words: int) -> bool:
    """Whether `queue_in_ram` takes less area than `queue_in_registers`."""
    return family.ram_area(width, words) < (width * family.mux_area(2) + 2) * words


def queue_in_registers(
    m: Module, value: Value, push: Value, pop: Value, words: int, name: str
) -> Value:
    """The oldest word, from the clock after its push. Each pop moves all words up by one place."""
    used = Signal(words, name=f"{name}_used")  # A thermometer code, from the oldest word.
    with m.If(push != pop):
        m.d.sync += used.eq(Mux(push, Cat(1, used), used[1:]))
    places = [Signal(len(value), name=f"{name}_{n}", reset_less=True) for n in range(words)]
    for n, place in enumerate(places):
        # Every free place loads the input, so `used` alone has to know about a push.
        behind = Mux(used[n + 1], places[n + 1], value) if n + 1 < words else value
        with m.If(pop | ~used[n]):
            m.d.sync += place.eq(behind)
    return places[0]


def queue_in_ram(m: Module, value: Value, push: Value, pop: Value, words: int, name: str) -> Value:
    """The oldest word, from `RAM_QUEUE_CLOCKS` after its push."""
    depth = ring_depth(words)
    ram = Ram(m, name, len(value), depth)
    ram.write(ring_pointer(m, depth, push, f"{name}_head"), value, push)
    # A pop reads the next word at once. Its address is kept ready, so that no adder comes first.
    following = ring_pointer(m, depth, pop, f"{name}_following", init=1)
    tail = Signal(range(depth), name=f"{name}_tail")
    address = wire(m, Mux(pop, following, tail), f"{name}_address")
    m.d.sync += tail.eq(address)
    return ram.read(address)
