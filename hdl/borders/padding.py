"""The borders `valid`, `nearest`, `constant` and `shrink`."""

from typing import ClassVar

from amaranth import Const, Module, Mux, Signal, Value, signed

from ..base.stage import Transfer
from ..lemmas.history import History
from ..lemmas.language import describe
from ..parts.counters import fill_counter
from ..parts.registers import wire
from .base import Border, BorderSpec, Flow
from .rounds import closes_round


class Valid(Border):
    """No padding: outputs begin when the window is full."""

    clocks = 0
    pads = False

    def feed(self, m: Module, i: Transfer, flow: Flow) -> tuple[Transfer, Value]:
        m.d.comb += flow.ready.eq(flow.step)
        o = flow.rounds.counted(i.having(i.valid & flow.step))
        return self.keeping_full_windows(m, o), Const(0)


class Nearest(Border):
    """Repeats the first and the last sample, and refuses input meanwhile."""

    clocks = 1
    marks: ClassVar[tuple[str, ...]] = ("real",)

    @property
    def own_rounds(self) -> int:
        return self.spec.window - 1  # A frame of one sample has its head and its tail in a row.

    def feed(self, m: Module, i: Transfer, flow: Flow) -> tuple[Transfer, Value]:
        (step, ready, rounds), (_, before, after) = flow, self.extent
        has_head, has_tail = Value.cast(before != 0), Value.cast(after != 0)
        accepting = Signal(init=1)  # Not repeating a sample.
        fresh = Signal(init=1)  # The next input starts a frame.
        in_head = Signal()  # Repeating the first sample, and not the last.
        ended = Signal(reset_less=True)  # The sample being repeated is the frame's last.
        # The repeats that are left, less two. It is -1 for the final repeat, so its sign bit marks
        # that without a comparator.
        left = Signal(signed((self.spec.window // 2).bit_length() + 1), reset_less=True)
        final = left[-1]

        m.d.comb += ready.eq(accepting & step)
        take = accepting & i.valid
        to_head = take & fresh & has_head
        real = (take & ~to_head) | (in_head & final)
        real_last = real & Mux(accepting, i.last, ended)
        to_tail = real_last & has_tail
        last = (real_last & ~has_tail) | (~accepting & ~in_head & final)
        with m.If(step & rounds.closing):
            reload = Mux(accepting & fresh & has_head, before - 2, after - 2)
            m.d.sync += [
                accepting.eq((accepting | final) & ~to_head & ~to_tail),
                in_head.eq(to_head | (in_head & ~final)),
                fresh.eq(Mux(take, i.last, fresh)),
                ended.eq(Mux(accepting, i.last, ended)),
                left.eq(Mux(accepting | final, reload, left - 1)),
            ]
        o = rounds.counted(Transfer(step & (i.valid | ~accepting), last=last, real=real))
        sample = rounds.repeating(i.data, o.valid, accepting, "nearest_data")
        o = o.later(m, "nearest").having(data=sample)
        inputs = History(i.data, i.valid & ready)
        describe(in_head, lambda t: (t[accepting], t.graph.constant(0)))
        describe(sample, lambda t: (t[o.valid] | ~t[accepting], inputs.word(t, 0)))
        return self.keeping_full_windows(m, o), o.valid


class Constant(Nearest):
    """Puts the sample `fill` in place of the repeats."""

    clocks = 2

    def __init__(self, spec: BorderSpec, fill: int = 0) -> None:
        super().__init__(spec)
        self._fill = fill

    def feed(self, m: Module, i: Transfer, flow: Flow) -> tuple[Transfer, Value]:
        repeated, under_way = super().feed(m, i, flow)
        pad = self.padding(m, repeated)
        o = pad.having(data=Mux(pad.real, repeated.data, pad.data))
        o = o.later(m, "padded", strobes=["keep"])
        return o, under_way | o.valid

    def padding(self, m: Module, o: Transfer) -> Transfer:
        """The step with padding in `data`. `feed` uses that where the step is not `real`."""
        return o.having(data=Const(self._fill, self.spec.width))


class Shrink(Constant):
    """Pads with the least and the greatest value by turns, which keeps the median in place.

    Counted outward from the frame, the pads alternate. The exception is a frame shorter than the
    window: a pad that comes in while another one leaves must be of the same kind.
    """

    marks = ("real", "odd")

    def __init__(self, spec: BorderSpec, lower: bool = False) -> None:
        """`lower` says that the median of an even count is the lower of its middle samples."""
        super().__init__(spec)
        self._lower = lower

    def padding(self, m: Module, o: Transfer) -> Transfer:
        window, before, _ = self.extent
        window_odd, before_odd = Value.cast(window & 1)[0], Value.cast(before & 1)[0]
        steps_odd = Signal()
        tail_odd = Signal()
        reals_odd = Signal()
        begun = Signal()
        # From the frame's first sample on, a pad leaves with each step until the window is full.
        counted = closes_round(o) & (o.real | begun)
        full = fill_counter(m, window, counted, "sample_fill", restart=o.last)
        real_leaves = Signal()
        is_tail = begun & ~o.real
        # Whether this pad, or the one that it replaces, is an odd number of places from the frame.
        odd_place = Mux(
            ~begun,
            before_odd ^ steps_odd,
            Mux(real_leaves, ~tail_odd, window_odd ^ before_odd ^ steps_odd),
        )
        now_odd = wire(m, reals_odd ^ o.real ^ real_leaves, "count_odd")
        with m.If(closes_round(o)):
            m.d.sync += [
                steps_odd.eq(~steps_odd & ~o.last),
                tail_odd.eq((tail_odd ^ is_tail) & ~o.last),
                reals_odd.eq(now_odd & ~o.last),
                begun.eq((begun | o.real) & ~o.last),
                real_leaves.eq(full & ~o.last),
            ]
        nearest_is_high = window_odd ^ self._lower
        high = odd_place == nearest_is_high
        return o.having(data=high.replicate(self.spec.width), odd=now_odd)
