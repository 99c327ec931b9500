"""The one signature of all rank engines."""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from amaranth import Cat, Module, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out


@dataclass(frozen=True)
class Selection:
    """Which ranks of which window, for unsigned samples. With `runtime`, the longest window."""

    width: int
    window: int
    ranks: tuple[int, ...]
    runtime: bool = False

    @property
    def depth(self) -> int:
        """How many samples from the nearer end of the sorted window reach all of the ranks."""
        return min(max(self.ranks) + 1, self.window - min(self.ranks))


class Cost(NamedTuple):
    """A forecast for the iCE40 HX8K: logic cells plus 240 per RAM, and samples per microsecond."""

    area: float
    rate: float

    @property
    def merit(self) -> float:
        return 1000 * self.rate / self.area


class RankEngine(wiring.Component):
    """From the window's last sample after reset on, each input gives the selected ranks.

    Results come `latency` clocks after their input, whether or not more arrives. An engine whose
    `interval` is above 1 gives its result in the clock in which it is ready again.

    With `runtime` there are two more inputs, which may change only with a reset. `window` must be
    settled one clock after the first sample's transfer, and `ranks` two clocks after it.
    """

    #: Whether it can have run-time settings, and whether it takes any rank past the window for
    #: the minimum, so that the caller need not limit it.
    adjustable: ClassVar[bool] = False
    limits_ranks: ClassVar[bool] = False
    #: Engines with logic for every sample stop far beyond what any chip holds.
    longest_window: ClassVar[int] = 4096
    #: What it is good for, as `generate` says when it picks it.
    strength: ClassVar[str] = ""

    latency: int
    interval: int = 1

    def __init__(self, selection: Selection, *, always_ready: bool = True) -> None:
        self.selection = selection
        width, count = selection.width, len(selection.ranks)
        members = {
            "i": In(stream.Signature(width, always_ready=always_ready)),
            "o": Out(stream.Signature(data.ArrayLayout(width, count), always_ready=True)),
        }
        if selection.runtime:
            bits = selection.window.bit_length()
            members |= {"window": In(bits), "ranks": In(data.ArrayLayout(bits, count))}
        super().__init__(members)

    @classmethod
    def obstacle(cls, selection: Selection) -> str | None:
        """Why this engine cannot build `selection`, if it cannot."""
        if selection.window > cls.longest_window:
            return f"takes windows of up to {cls.longest_window}"
        return "has no --runtime" if selection.runtime and not cls.adjustable else None

    @classmethod
    def forecast(cls, selection: Selection) -> Cost | None:
        """A fit to measured designs, for `--arch auto`. None if it is never to be picked."""
        return None

    @property
    def present_window(self) -> int | Value:
        return self.window if self.selection.runtime else self.selection.window

    @property
    def present_ranks(self) -> list[int | Value]:
        return list(self.ranks if self.selection.runtime else self.selection.ranks)

    def build(self, m: Module) -> tuple[Value, list[Value]]:
        """The results' valid flag, and one result for each rank."""
        raise NotImplementedError

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        valid, results = self.build(m)
        m.d.comb += [self.o.valid.eq(valid), self.o.payload.eq(Cat(results))]
        return m
