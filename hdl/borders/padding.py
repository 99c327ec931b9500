"""Borders that need no memory: `valid`, `nearest`, `constant` and `shrink`."""

from typing import Any

from amaranth import Const, Module, Mux, Signal, Value, signed

from ..parts.counting import window_full
from ..parts.pipeline import wire
from .base import Beat, Border, retag, staged


def keep_full_windows(m: Module, beat: Beat, window: Any) -> Beat:
    """Mark the beats from a frame's `window`-th on."""
    full = window_full(m, window, beat.valid, "frame_fill", restart=beat.tag.last)
    return beat._replace(tag=retag(m, beat.tag, "kept", keep=full))


class Valid(Border):
    """No padding: outputs begin when the window is full."""

    def feed(self, m: Module, i: Any, step: Value) -> tuple[Beat, Value]:
        m.d.comb += i.ready.eq(step)
        beat = Beat(i.valid & step, i.payload.data, retag(m, 0, "arriving", last=i.payload.last))
        return keep_full_windows(m, beat, self.extent.window), Const(0)


class Nearest(Border):
    """Repeats the first and the last sample, and refuses input meanwhile."""

    lead = 1

    def feed(self, m: Module, i: Any, step: Value) -> tuple[Beat, Value]:
        window, before, after = self.extent
        has_head, has_tail = Value.cast(before != 0), Value.cast(after != 0)
        accepting = Signal(init=1)
        fresh = Signal(init=1)
        in_head = Signal()
        ended = Signal(reset_less=True)
        # Repeats left, less two, so that its sign marks the final one.
        left = Signal(signed((self.config.window // 2).bit_length() + 1), reset_less=True)
        final = left[-1]

        m.d.comb += i.ready.eq(accepting & step)
        take = accepting & i.valid
        to_head = take & fresh & has_head
        real = (take & ~to_head) | (in_head & final)
        real_last = real & Mux(accepting, i.payload.last, ended)
        to_tail = real_last & has_tail
        last = (real_last & ~has_tail) | (~accepting & ~in_head & final)
        with m.If(step):
            reload = Mux(accepting & fresh & has_head, before - 2, after - 2)
            m.d.sync += [
                accepting.eq((accepting | final) & ~to_head & ~to_tail),
                in_head.eq(to_head | (in_head & ~final)),
                fresh.eq(Mux(take, i.payload.last, fresh)),
                ended.eq(Mux(accepting, i.payload.last, ended)),
                left.eq(Mux(accepting | final, reload, left - 1)),
            ]
        tag = retag(m, 0, "arriving", last=last, real=real)
        beat = Beat(step & (i.valid | ~accepting), i.payload.data, tag)
        beat = staged(m, beat, "nearest", load=accepting)
        return keep_full_windows(m, beat, window), beat.valid


class Constant(Nearest):
    """Puts `--cval` in place of the repeats."""

    lead = 2

    def feed(self, m: Module, i: Any, step: Value) -> tuple[Beat, Value]:
        beat, busy = super().feed(m, i, step)
        padding, tag = self.padding(m, beat)
        padded = Beat(beat.valid, Mux(beat.tag.real, beat.data, padding), tag)
        padded = staged(m, padded, "padded")
        return padded, busy | padded.valid

    def padding(self, m: Module, beat: Beat) -> tuple[Value, Any]:
        """The sample for this beat if it is not real, and the beat's tag."""
        config = self.config
        return Const(config.cval - config.sample_range[0], config.width), beat.tag


class Shrink(Constant):
    """Pads with the least and the greatest value by turns, which keeps the median in place.

    Counted outward from the frame, the pads alternate. The exception is a frame shorter than the
    window: a pad that comes in while another one leaves must be of the same kind.
    """

    def padding(self, m: Module, beat: Beat) -> tuple[Value, Any]:
        window, before, _ = self.extent
        valid, tag = beat.valid, beat.tag
        window_odd, before_odd = Value.cast(window & 1)[0], Value.cast(before & 1)[0]
        beats_odd = Signal()
        tail_odd = Signal()
        reals_odd = Signal()
        begun = Signal()
        # From the frame's first sample on, a pad leaves with each beat until the window is full.
        counted = valid & (tag.real | begun)
        full = window_full(m, window, counted, "sample_fill", restart=tag.last)
        real_leaves = Signal()
        is_tail = begun & ~tag.real
        # Whether this pad, or the one that it replaces, is an odd number of places from the frame.
        odd_place = Mux(
            ~begun,
            before_odd ^ beats_odd,
            Mux(real_leaves, ~tail_odd, window_odd ^ before_odd ^ beats_odd),
        )
        now_odd = wire(m, reals_odd ^ tag.real ^ real_leaves, "count_odd")
        with m.If(valid):
            m.d.sync += [
                beats_odd.eq(~beats_odd & ~tag.last),
                tail_odd.eq((tail_odd ^ is_tail) & ~tag.last),
                reals_odd.eq(now_odd & ~tag.last),
                begun.eq((begun | tag.real) & ~tag.last),
                real_leaves.eq(full & ~tag.last),
            ]
        nearest_is_high = window_odd ^ (self.config.even == "lower")
        high = odd_place == nearest_is_high
        return high.replicate(self.config.width), retag(m, tag, "shrunk", odd=now_odd)
