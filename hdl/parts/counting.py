"""Counting samples and counting bits."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.utils import ceil_log2

from .pipeline import flag, register, wire

LONGEST_SHIFT_COUNTER = 4
LEVELS_PER_CLOCK = 2


def window_full(
    m: Module, window: int | Value, step: Value, name: str, restart: Value | None = None
) -> Value:
    """Whether the present sample is at least the `window`-th. `step` counts it.

    With `restart` beside `step`, the next sample is the first again.
    """
    if isinstance(window, Value):
        count = Signal(len(window), name=name, init=1)
        full = wire(m, count == window, f"{name}_full")
        following = Mux(full, count, count + 1)
    elif window == 1:
        return Const(1)
    elif window - 1 <= LONGEST_SHIFT_COUNTER:
        count = Signal(window - 1, name=name)
        full, following = count[-1], Cat(1, count)
    else:
        # It starts so far below a power of two that the carry is the answer. That bit sticks and
        # the rest run on, which keeps the answer out of the clock enable.
        bits = ceil_log2(window - 1)
        start = (1 << bits) - (window - 1)
        count = Signal(bits + 1, name=name, init=start, reset_less=restart is not None)
        full = count[-1]
        following = (count[:-1] + 1) | (full << bits)
        if restart is not None:
            # Restarting a sample late, from a register, keeps the reset out of the enable too.
            first = flag(m, restart, f"{name}_first", step, init=1)
            with m.If(step):
                m.d.sync += count.eq(Mux(first, start + 1, following))
            return full & ~first
    with m.If(step):
        m.d.sync += count.eq(following if restart is None else Mux(restart, count.init, following))
    return full


def population_clocks(bits: int) -> int:
    """The registers on the way through `population_count`."""
    return max(-(-bits // 4) - 1, 0).bit_length() // LEVELS_PER_CLOCK


def population_count(m: Module, bits: Value, width: int, name: str) -> Value:
    """How many bits are set, modulo `2**width`, after `population_clocks(len(bits))` clocks.

    The last adders are left unregistered, for the caller's own register.
    """
    bits = wire(m, bits, f"{name}_bits")  # Amaranth would rebuild an expression for each slice.
    terms = [_count_four(bits[start : start + 4])[:width] for start in range(0, len(bits), 4)]
    level = 1
    while len(terms) > 1:
        if level % LEVELS_PER_CLOCK == 0:
            terms = [register(m, term, f"{name}_{level}_{n}") for n, term in enumerate(terms)]
        sums = [(a + b)[:width] for a, b in zip(terms[::2], terms[1::2], strict=False)]
        terms, level = sums + terms[2 * len(sums) :], level + 1
    return terms[0] if terms else Const(0, width)


def _count_four(bits: Value) -> Value:
    """Written as gates, so that each output bit is one look-up table and not a carry chain."""
    a, b, c, d = (bits[n] if n < len(bits) else Const(0) for n in range(4))
    twos = (a & b) ^ (c & d) ^ ((a ^ b) & (c ^ d))
    return Cat(a ^ b ^ c ^ d, twos, a & b & c & d)[: len(bits).bit_length()]
