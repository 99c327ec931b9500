"""One median per block: alone, held (FCMF), or joined by straight lines (IMF)."""

from amaranth import Cat, Module, Mux, Signal, Value

from ..base.stage import STROBE, Behind, Fields, Stage, Transfer
from ..parts.division import divide_serially, serial_division_clocks
from ..parts.registers import register, reset_register
from .base import Border, BorderSpec, Flow


class Blocks(Border):
    """Keeps the windows that are whole blocks. The last sample fills up a short last block."""

    clocks = 1
    marks = ("real",)

    def __init__(self, spec: BorderSpec, rest: int = 0) -> None:
        """After a frame it takes no input for `rest` clocks, in which the outputs catch up."""
        super().__init__(spec)
        self._rest = rest

    @property
    def own_rounds(self) -> int:
        return (self.spec.window - 1) * self.spec.framed

    def longest_wait(self, behind: Behind) -> int:
        # The rest overlaps with the last step's interval.
        return super().longest_wait(behind) + max(self._rest + 1 - behind.interval, 0)

    def feed(self, m: Module, i: Transfer, flow: Flow) -> tuple[Transfer, Value]:
        (step, ready, rounds), window = flow, self.spec.window
        place = Signal(range(window))
        resting = Signal(range(self._rest + 1))
        completes = Signal(init=window == 1)
        filling = Signal()
        awake = resting == 0
        valid = step & awake & (i.valid | filling)
        ended = filling | i.last
        m.d.comb += ready.eq(step & awake & ~filling)
        with m.If(valid & rounds.closing):
            m.d.sync += [
                place.eq(Mux(completes, 0, place + 1)),
                completes.eq(Mux(completes, window == 1, place == window - 2)),
                filling.eq(ended & ~completes),
                resting.eq(Mux(ended & completes, self._rest, 0)),
            ]
        with m.Elif(~awake):
            m.d.sync += resting.eq(resting - 1)
        o = Transfer(valid, keep=valid & completes, last=ended & completes, real=~filling)
        o = rounds.counted(o).later(m, "block", strobes=["keep"])
        if self.spec.framed:
            sample = rounds.repeating(i.data, valid, ~filling, "block_data")
        else:
            sample = register(m, i.data, "block_data")
        return o.having(data=sample), o.valid


class HeldBlocks(Stage):
    """Gives each median once for each of its block's inputs, on successive clocks."""

    in_step = False

    def __init__(self, width: int, window: int, latency: int = 1) -> None:
        fields: Fields = {"data": width, "keep": STROBE, "last": 1}
        super().__init__({**fields, "real": 1}, fields, latency)
        self._width, self._window = width, window

    def build(self, m: Module, i: Transfer) -> Transfer:
        burst = self._burst(m, i.keep, self._inputs(m, i), i.last)
        return burst.having(data=register(m, i.data, "block_median", i.keep))

    def _inputs(self, m: Module, i: Transfer) -> Value:
        """Count a block's real inputs. The count is right in the clock that brings its median."""
        earlier = Signal(range(self._window + 1))
        with m.If(i.valid):
            m.d.sync += earlier.eq(Mux(i.keep, 0, earlier + i.real))
        return (earlier + i.real)[: len(earlier)]

    def _burst(self, m: Module, start: Value, count: Value, last: Value) -> Transfer:
        """Give a block's outputs in one burst.

        There are `count` of them, from the clock after `start`.
        """
        left = Signal(len(count), reset_less=True)
        active = Signal()
        final = Signal(reset_less=True)
        m.d.sync += [
            left.eq(Mux(start, count, left - 1)),
            final.eq(Mux(start, count == 1, left == 2)),
            active.eq(start | (active & ~final)),
        ]
        ends = register(m, last, "block_ends_frame", start)
        return Transfer(active, keep=active, last=ends & final)


class InterpolatedBlocks(HeldBlocks):
    """Draws a straight line from the previous block's centre to that of each new block.

    The rise between two medians is divided by the window once. Each output then adds the quotient,
    and one more whenever the remainders add up to a window. So no rounding error builds up.
    """

    def __init__(self, width: int, window: int) -> None:
        super().__init__(width, window, 3 + serial_division_clocks(width, window))

    def build(self, m: Module, i: Transfer) -> Transfer:
        width, window = self._width, self._window
        after = (window - 1) // 2
        first = reset_register(m, i.last, "first_block", i.keep, init=1)
        previous = register(m, i.data, "block_median", i.keep)
        rise = register(m, i.data - previous, "rise")
        count = Mux(first, 0, after) + Mux(i.last, self._inputs(m, i), window - after)
        count = count[: (window + after).bit_length()]
        beside = Cat(register(m, Cat(first, i.last, count), "block_facts"), previous)
        start, quotient, remainder, beside = divide_serially(
            m, reset_register(m, i.keep, "rise_valid"), rise, window, beside, "slope"
        )
        is_first, is_last, count, median = beside[0], beside[1], beside[2:-width], beside[-width:]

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
        outputs = self._burst(m, start, count, is_last).later(m, "line", strobes=["keep"])
        return outputs.having(data=value)
