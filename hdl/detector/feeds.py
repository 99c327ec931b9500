"""From frames of cells to steps of the window: in line, or around a circle."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed

from ...golden.configs.cfar import CfarConfig
from ..parts.compare import flip_sign
from ..parts.memory import Ram
from ..parts.registers import delayed, register, reset_register, valid_chain, wire
from .peaks import slope
from .settings import SETTLING_CLOCKS, Settings
from .steps import Feed


def line_feed(m: Module, config: CfarConfig, settings: Settings, i: Any) -> tuple[Feed, int]:
    """Each cell as it comes, then `reach` fillers that push the last ones to the centre.

    Returns the feed and its latency.
    """
    taken = i.valid & i.ready
    sample = flip_sign(i.payload.data, config.signed)
    last = i.payload.last if config.framed else Const(0)
    flushing = Signal()
    wait = SETTLING_CLOCKS * config.runtime
    if config.runtime:
        # Settings serve the whole pipeline, so the next frame waits until this one has left it.
        closed = Signal()
        m.d.sync += closed.eq((closed | taken & last) & ~settings.done)
        m.d.comb += [
            i.ready.eq(~closed),
            settings.capture.eq(settings.idle),
            settings.apply.eq(taken),
        ]
        taken = valid_chain(m, taken, wait, "waiting")[-1]
        sample = delayed(m, sample, wait, "waiting_cell")
        last = delayed(m, last, wait, "waiting_last")
    else:
        m.d.comb += i.ready.eq(~flushing)

    sample = register(m, sample, "cell", taken)
    if not config.framed:
        never = Const(0)
        return Feed(
            reset_register(m, taken, "step"), sample, Const(1), never, never, Const(1)
        ), wait + 1
    fillers = Signal(range(config.reach + 1), reset_less=True)
    m.d.sync += fillers.eq(Mux(flushing, fillers + 1, 1))
    ending = wire(m, flushing & (fillers == settings.reach), "ending")
    m.d.sync += flushing.eq(taken & last | flushing & ~ending)
    valid, final = reset_register(m, taken | flushing, "step"), register(m, ending, "final")
    return Feed(valid, sample, register(m, ~flushing, "real"), final, final, Const(1)), wait + 1


def circle_feed(m: Module, config: CfarConfig, settings: Settings, i: Any) -> tuple[Feed, int]:
    """Each whole frame from memory, from `reach` cells before its first to as many after its last.

    One bank of the memory fills while the other is read. A frame longer than a bank is cut into
    circles. The latency runs from a frame's last cell to the step of its first result.
    """
    ram = Ram(m, "frames", config.width, 2 * config.max_frame)
    index_bits = (config.max_frame - 1).bit_length()
    sample = flip_sign(i.payload.data, config.signed)
    taken = wire(m, i.valid & i.ready, "cell_taken")

    bank = Signal()
    full = Signal()  # The bank being written holds a whole circle.
    playing = Signal()
    busy = Signal()  # The other bank is still needed.
    opening = Signal(init=1)  # The next cell is a frame's first.
    index = Signal(index_bits)
    handover = wire(m, full & ~busy, "handover")
    ram.write(Cat(bank, index), sample, taken)
    with m.If(taken):
        m.d.sync += opening.eq(i.payload.last)
        with m.If(i.payload.last | (index == config.max_frame - 1)):
            m.d.sync += full.eq(1)
        with m.Else():
            m.d.sync += index.eq(index + 1)
    with m.If(handover):
        m.d.sync += [full.eq(0), index.eq(0), bank.eq(~bank), busy.eq(1)]
    m.d.comb += [
        i.ready.eq(~full),
        settings.capture.eq(opening & ~full),
        settings.apply.eq(handover),
    ]
    top = register(m, index, "top", handover)
    ends_frame = register(m, opening, "ends_frame", handover)

    wait = SETTLING_CLOCKS if config.runtime else 1
    starts = valid_chain(m, handover, wait, "start")
    rising: Value = Const(1)
    if config.peaks:
        rising = register(m, slope(m, taken, sample, "stored").rising, "seam_rising", starts[1])

    # A frame shorter than the reach is added to the address until that is no longer negative.
    address = Signal(signed(max(index_bits, config.reach.bit_length()) + 1), reset_less=True)
    left = Signal(range(config.max_frame + 2 * config.reach), reset_less=True)
    real = Signal(reset_less=True)
    reading = wire(m, playing & ~address[-1], "reading")
    ending = wire(m, reading & (left == 0), "ending")
    with m.If(~playing):
        m.d.sync += [
            address.eq(top + (1 - settings.reach)),
            left.eq(top + 2 * settings.reach),
            real.eq(1),
        ]
    with m.Elif(address[-1]):
        m.d.sync += address.eq(address + top + 1)
    with m.Else():
        m.d.sync += [
            address.eq(Mux(address == top, 0, address + 1)),
            left.eq(left - 1),
            real.eq(real & (left != settings.reach)),
        ]
    m.d.sync += playing.eq(starts[-1] | playing & ~ending)
    with m.If(settings.done if config.runtime else ending):
        m.d.sync += busy.eq(0)

    feed = Feed(
        valid=valid_chain(m, reading, 2, "played")[-1],
        sample=register(m, ram.read(Cat(~bank, address[:index_bits])), "cell"),
        real=delayed(m, real, 2, "played_real"),
        final=delayed(m, ending, 2, "played_final"),
        last=delayed(m, ending & ends_frame, 2, "played_last"),
        rising=rising,
    )
    return feed, wait + 4 + 2 * config.reach
