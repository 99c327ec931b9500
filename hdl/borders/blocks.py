"""One median per block: alone, held (FCMF), or joined by straight lines (IMF)."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ..parts.division import divide_seldom, seldom_clocks
from ..parts.pipeline import flag, register
from .base import Beat, Border, retag, staged


class Decimate(Border):
    """Keeps the windows that are whole blocks. The last sample fills up a short last block."""

    lead = 1

    @property
    def rest(self) -> int:
        """Clocks without input after a frame, in which its outputs catch up."""
        return 0

    def feed(self, m: Module, i: Any, step: Value) -> tuple[Beat, Value]:
        window = self.config.window
        frame_ends = i.payload.last if self.config.framed else Const(0)
        place = Signal(range(window))
        resting = Signal(range(self.rest + 1))
        completes = Signal(init=window == 1)
        filling = Signal()
        awake = resting == 0
        valid = step & awake & (i.valid | filling)
        ended = filling | frame_ends
        m.d.comb += i.ready.eq(step & awake & ~filling)
        with m.If(valid):
            m.d.sync += [
                place.eq(Mux(completes, 0, place + 1)),
                completes.eq(Mux(completes, window == 1, place == window - 2)),
                filling.eq(ended & ~completes),
                resting.eq(Mux(ended & completes, self.rest, 0)),
            ]
        with m.Elif(~awake):
            m.d.sync += resting.eq(resting - 1)
        tag = retag(m, 0, "arriving", keep=completes, last=ended & completes, real=~filling)
        beat = staged(m, Beat(valid, i.payload.data, tag), "block", load=~filling)
        return beat, beat.valid


class HeldBlocks(Decimate):
    """Gives each median once for each of its block's inputs, on successive clocks."""

    trail = 1

    def deliver(self, m: Module, fed: Beat, result: Beat, in_flight: int) -> Beat:
        start = result.valid & result.tag.keep
        value = register(m, result.data, "block_median", start)
        return self._burst(m, start, self._inputs(m, result), result.tag.last, value)

    def _inputs(self, m: Module, result: Beat) -> Value:
        """With a block's median, how many inputs it had."""
        earlier = Signal(range(self.config.window + 1))
        with m.If(result.valid):
            m.d.sync += earlier.eq(Mux(result.tag.keep, 0, earlier + result.tag.real))
        return (earlier + result.tag.real)[: len(earlier)]

    def _burst(self, m: Module, start: Value, count: Value, last: Value, value: Value) -> Beat:
        """`count` outputs, from the clock after `start`."""
        left = Signal(len(count), reset_less=True)
        active = Signal()
        final = Signal(reset_less=True)
        m.d.sync += [
            left.eq(Mux(start, count, left - 1)),
            final.eq(Mux(start, count == 1, left == 2)),
            active.eq(start | (active & ~final)),
        ]
        ends = register(m, last, "block_ends_frame", start)
        return Beat(active, value, retag(m, 0, "burst", keep=1, last=ends & final))


class InterpolatedBlocks(HeldBlocks):
    """Each median gives the outputs from the previous block's centre to its own.

    The rise between two medians is divided by the window once. Each output then adds the quotient,
    and one more whenever the remainders add up to a window, which is exact.
    """

    @property
    def trail(self) -> int:  # type: ignore[override]
        return 3 + seldom_clocks(self.config.width, self.config.window)

    @property
    def rest(self) -> int:
        return self.extent.after if self.config.framed else 0

    def deliver(self, m: Module, fed: Beat, result: Beat, in_flight: int) -> Beat:
        width, (window, _, after) = self.config.width, self.extent
        arrives, last = result.valid & result.tag.keep, result.tag.last
        first = flag(m, last, "first_block", arrives, init=1)
        previous = register(m, result.data, "block_median", arrives)
        rise = register(m, result.data - previous, "rise")
        count = Mux(first, 0, after) + Mux(last, self._inputs(m, result), window - after)
        count = count[: (window + after).bit_length()]
        riders = Cat(register(m, Cat(first, last, count), "block_facts"), previous)
        start, quotient, remainder, riders = divide_seldom(
            m, flag(m, arrives, "rise_valid"), rise, window, riders, "slope"
        )
        is_first, is_last, count, median = riders[0], riders[1], riders[2:-width], riders[-width:]

        # `steps` stops the line at the last centre, from where the frame's end is flat.
        steps = Signal(range(window + 1), reset_less=True)
        value = Signal(width, reset_less=True)
        error = Signal(range(window), reset_less=True)
        whole, part = register(m, quotient, "whole", start), register(m, remainder, "part", start)
        anchored = register(m, start & is_first, "anchored")
        anchor = register(m, median, "anchor")
        m.d.sync += steps.eq(Mux(start, window, steps - (steps != 0)))
        excess = error + part - window
        with m.If(anchored):
            m.d.sync += [value.eq(anchor), error.eq(0)]
            with m.If(~start):
                m.d.sync += steps.eq(0)
        with m.Elif(steps != 0):
            m.d.sync += [
                value.eq(value + whole + ~excess[-1]),
                error.eq(Mux(excess[-1], error + part, excess)),
            ]
        outputs = staged(m, self._burst(m, start, count, is_last, value), "line")
        return outputs._replace(data=value)
