"""Stages that give each result together with the input sample at its window's centre."""

from amaranth import Cat, Module, Mux, Value

from ..base.stage import STROBE, Stage, Transfer, Wrapper
from ..parts.counters import fill_counter
from ..parts.memory import queue
from ..parts.registers import delayed, register
from .base import BorderSpec


class Originals(Wrapper):
    """Gives the window's centre sample as `original`, beside the result of that window.

    The centre lies a fixed number of steps behind the newest sample, whatever the border. It waits
    in registers, or in a queue if that is smaller. This adds a clock.
    """

    def __init__(self, inner: Stage, spec: BorderSpec) -> None:
        super().__init__(inner, gives={"original": spec.width * spec.lanes}, clocks=1)
        self.spec = spec

    def build(self, m: Module, i: Transfer) -> Transfer:
        o = self.through(m, i)
        strobes = [field for field, shape in self.gives.items() if shape is STROBE]
        original = self._original(m, i.having(i.valid & self.i.ready), o)
        return o.later(m, "filtered", strobes=strobes).having(original=original)

    def _original(self, m: Module, i: Transfer, o: Transfer) -> Value:
        spec, word = self.spec, i.data
        words, lanes = divmod((spec.window - 1) // 2 * spec.channels, spec.lanes)
        if lanes:
            both = Cat(register(m, word, "previous_word", i.valid), word)
            word = both[len(word) - lanes * spec.width :][: len(word)]
        depth = words + self._under_way
        size = len(word), depth
        in_registers = spec.family.line_area(*size) <= spec.family.ram_area(*size)
        # A longest window of 1 is treated as fixed: its first result may come before `reach` is
        # known, and no setting can change it.
        if spec.runtime and spec.window > 1:
            rounds = spec.rounds(m, "result")
            rounds.count(o.valid)
            window = self.port("window")
            reach = register(m, (window + 1)[1:], "centre_reach")
            reached = fill_counter(m, reach, o.valid & rounds.closing, "centre_fill")
        elif in_registers and self.interval == 1:
            return delayed(m, delayed(m, word, words, "centre", i.valid), self.latency, "original")
        elif in_registers:
            centre = delayed(m, word, words + 1, "centre", i.valid)
            return register(m, centre, "original")
        else:
            reached = fill_counter(m, words + 1, o.valid, "centre_fill")
        return queue(m, word, i.valid, o.valid & reached, depth, "originals")

    @property
    def _under_way(self) -> int:
        """The most steps that are inside the inner stage at once."""
        return self.latency if self.interval == 1 else 2


class HeldOriginals(Originals):
    """Keeps each input in a queue until its output, and repeats the results marked `repeat`.

    This is for `Hold`, whose outputs keep no fixed distance from the inputs.
    """

    def build(self, m: Module, i: Transfer) -> Transfer:
        spec, o = self.spec, self.through(m, i)
        words = (spec.window + 1) * spec.channels + self._under_way
        original = queue(m, i.data, i.valid & ~i.repeat, o.keep, words, "originals")
        rounds = spec.rounds(m, "result")
        rounds.count(o.valid)
        data = rounds.repeating(o.data, o.valid, o.valid & ~o.repeat, "result")
        return o.later(m, "filtered", strobes=["keep"]).having(data=data, original=original)


class Restore(Stage):
    """Puts the original sample in place of a result that is marked `raw`."""

    def __init__(self, width: int) -> None:
        super().__init__({"data": width, "original": width, "raw": 1}, {"data": width}, 1)

    def build(self, m: Module, i: Transfer) -> Transfer:
        return Transfer(i.valid, data=Mux(i.raw, i.original, i.data)).later(m, "chosen")
