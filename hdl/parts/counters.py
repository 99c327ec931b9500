"""Counters."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.utils import ceil_log2

from ...golden.families import Family
from ...golden.logic import Word, joined
from ..lemmas.history import phase, transfers, transfers_in_frame
from ..lemmas.language import Clock, describe
from .compare import add_with_carry
from .registers import reset_register, wire

LONGEST_SHIFT_COUNTER = 4  # Up to this, a shift register is no larger than a binary counter.


def fill_counter(
    m: Module, window: int | Value, step: Value, name: str, restart: Value | None = None
) -> Value:
    """Count the samples until the window is full.

    The result says whether the present sample is at least the `window`-th. `step` counts that
    sample. With `restart` beside `step`, the next sample is the first again.
    """

    def steps(t: Clock) -> Word:
        return transfers(t, step) if restart is None else transfers_in_frame(t, step, restart)

    if isinstance(window, Value):
        count = Signal(len(window), name=name, init=1)
        full = wire(m, count == window, f"{name}_full")
        following = Mux(full, count, count + 1)
    elif window == 1:
        return Const(1)
    elif window - 1 <= LONGEST_SHIFT_COUNTER:
        count = Signal(window - 1, name=name)
        full, following = count[-1], Cat(1, count)
        describe(count, lambda t: joined(steps(t) > n for n in range(len(count))))
    else:
        # The count starts `window - 1` below a power of two, so its top bit is the answer. That bit
        # stays set while the others run on, so the clock enable need not depend on the answer.
        bits = ceil_log2(window - 1)
        start = (1 << bits) - (window - 1)
        count = Signal(bits + 1, name=name, init=start, reset_less=restart is not None)
        full = count[-1]
        following = (count[:-1] + 1) | (full << bits)
        least, most = int(restart is not None), window - 1
        describe(count[-1], lambda t: (steps(t) >= least, steps(t) >= most))
        describe(count[:-1], lambda t: ((steps(t) >= least) & (steps(t) < most), steps(t) + start))
        if restart is not None:
            # The count restarts one sample late, from a flag, so it needs no reset of its own.
            first = reset_register(m, restart, f"{name}_first", step, init=1)
            describe(first, lambda t: steps(t) == 0)
            with m.If(step):
                m.d.sync += count.eq(Mux(first, start + 1, following))
            return full & ~first
    with m.If(step):
        m.d.sync += count.eq(following if restart is None else Mux(restart, count.init, following))
    return full


def frame_position(m: Module, bits: int, step: Value, last: Value, name: str) -> Signal:
    """The steps since the latest one with `last`. The count wraps."""
    position = Signal(bits, name=name)
    with m.If(step):
        m.d.sync += position.eq(Mux(last, 0, position + 1))
    return position


def ring_pointer(m: Module, depth: int, advance: Value, name: str, init: int = 0) -> Signal:
    """An address that wraps at `depth`."""
    pointer = Signal(range(depth), name=name, init=init)
    describe(pointer, phase, advance, depth, init)
    wraps_itself = depth == 1 << len(pointer)
    with m.If(advance):
        m.d.sync += pointer.eq(
            pointer + 1 if wraps_itself else Mux(pointer == depth - 1, 0, pointer + 1)
        )
    return pointer


def up_down(count: Value, up: Value, down: Value, family: Family) -> Value:
    """`count + up - down`, wrapping around."""
    if len(count) >= family.shortest_chain:
        return add_with_carry(count, down.replicate(len(count)), up)[: len(count)]
    # A bit toggles if all below it are about to wrap. For a few bits that needs no carry chain.
    wraps = Cat(up ^ down, count ^ down.replicate(len(count)))
    return count ^ Cat(wraps[: bit + 1].all() for bit in range(len(count)))
