"""The one signature of all rank engines."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from amaranth import Const, Module, Mux, Signal, Value

from ...golden.engines import Architecture, RankSpec
from ..base.stage import STROBE, Fields, Stage, Transfer
from ..parts.counters import fill_counter
from ..parts.registers import reset_register

ENGINES: dict[type[Architecture], Callable[[RankSpec], "RankEngine"]] = {}


class RankEngine(Stage):
    """Each sample gives the selected ranks of the window that it ends.

    Takes `data`. Gives `data`, and `lower` if there are two ranks; and the strobe `full`, which
    says that a whole window has come since reset. An engine whose `interval` is above 1 gives its
    result in the clock in which it is ready again.

    With channels, a window is every `channels`-th sample, so an engine needs no channel number.
    With lanes, each field holds one word for each, and `full` speaks of the first lane.

    With `runtime` it has the settings `window`, `rank` and perhaps `lower_rank`, which may change
    only with a reset. `window` must be settled one clock after the first sample's transfer, and
    the ranks two clocks after it.
    """

    #: Whether it takes any rank past the window for the minimum, so that none need be limited.
    limits_ranks = False
    architecture: ClassVar[type[Architecture]]

    def __init_subclass__(cls, architecture: type[Architecture] | None = None) -> None:
        if architecture:
            ENGINES[architecture], cls.architecture = cls, architecture

    def __init__(self, spec: RankSpec, latency: int, *, stalls: bool = False) -> None:
        self.spec, count = spec, len(spec.ranks)
        self.startup = self.architecture.startup(spec)
        self._results, self._ranks = ("lower", "data")[-count:], ("lower_rank", "rank")[-count:]
        settings = dict.fromkeys(("window", *self._ranks) * spec.runtime, spec.window.bit_length())
        bits = spec.width * spec.lanes
        gives: Fields = {**dict.fromkeys(self._results, bits), "full": STROBE}
        super().__init__({"data": bits}, gives, latency, settings=settings, stalls=stalls)

    @property
    def window(self) -> int | Value:
        return self.setting("window", self.spec.window)

    @property
    def ranks(self) -> list[int | Value]:
        return [self.setting(*each) for each in zip(self._ranks, self.spec.ranks, strict=True)]

    def named(self, results: Sequence[Value]) -> dict[str, Value]:
        """One result for each rank, by the name of its field."""
        return dict(zip(self._results, results, strict=True))

    def idle(self, m: Module, done: Value) -> Value:
        """Drive the ready, which is low from a transfer until the clock after `done`."""
        busy = Signal(init=self.spec.bare)
        waking = reset_register(m, Const(0), "waking", init=self.spec.bare)
        m.d.sync += busy.eq((busy | self.i.valid) & ~done & ~waking)
        m.d.comb += self.i.ready.eq(~busy)
        return ~busy

    def count_channels(self, m: Module, step: Value) -> tuple[Value, Value]:
        """The present channel, counted by `step`, and whether it is the last of its round."""
        channels = self.spec.channels
        if channels == 1:
            return Const(0, 0), Const(1)
        channel = Signal(range(channels))
        last = reset_register(m, channel == channels - 2, "last_channel", step)
        with m.If(step):
            m.d.sync += channel.eq(Mux(last, 0, channel + 1))
        return channel, last

    def count_fill(self, m: Module, step: Value) -> Value:
        """Whether the present word's window is full. `step` counts it."""
        spec = self.spec
        if spec.runtime:
            return fill_counter(m, self.window, step & self.count_channels(m, step)[1], "fill")
        return fill_counter(
            m, -(-(spec.window - 1) * spec.channels // spec.lanes) + 1, step, "fill"
        )

    def output(
        self, m: Module, valid: Value, results: Sequence[Value], full: Value | None = None
    ) -> Transfer:
        """Register the flags that say when a result is valid, and from a full window.

        `valid` and `full` come a clock before the results. By default `full` is counted here.
        """
        full = self.count_fill(m, valid) if full is None else full
        return Transfer(
            reset_register(m, valid, "result_valid"),
            full=reset_register(m, valid & full, "result_full"),
            **self.named(results),
        )
