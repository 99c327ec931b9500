"""The steps of the window over a frame, and what each stage may know about them."""

from typing import NamedTuple

from amaranth import Const, Module, Signal, Value

from ...golden.configs.cfar import CfarConfig
from ..parts.registers import register, reset_register
from .settings import Settings, Size


class Feed(NamedTuple):
    """One step: `sample` enters the window. The other fields count only with `valid`."""

    valid: Value
    sample: Value  # Unsigned, in the cells' order.
    real: Value  # False in the frame's last `reach` steps, whose samples never get to the centre.
    final: Value
    last: Value  # A final step whose result has `last`.
    rising: Value  # Whether the cell before the frame's first is on a rising slope.


class Steps:
    """A feed's flags, any number of clocks later. Clock 0 is that of the feed itself."""

    def __init__(self, m: Module, config: CfarConfig, settings: Settings, feed: Feed) -> None:
        self._m = m
        self.config, self.settings, self.feed = config, settings, feed
        self._chains: dict[str, list[Value]] = {}
        # The number of this step in its frame, from 1. It may wrap, since the flags stick.
        self._number = Signal(range(2 * config.reach + 2), name="step_number", init=1)
        with m.If(feed.valid):
            m.d.sync += self._number.eq(self._number + 1)
            with m.If(feed.final):
                m.d.sync += self._number.eq(1)

    def valid(self, clock: int) -> Value:
        return self.later("step", self.feed.valid, clock, reset=True)

    def valids(self, clocks: int) -> list[Value]:
        return [self.valid(clock) for clock in range(clocks + 1)]

    def after(self, count: Size, name: str, clock: int = 0) -> Value:
        """Whether at least `count` steps of the frame came before this one. `count` is from 1."""
        name = f"after_{name}"
        if name not in self._chains:
            m, feed = self._m, self.feed
            passed = Signal(name=name)
            with m.If(feed.valid):
                is_first = isinstance(count, int) and count == 1
                m.d.sync += passed.eq(~feed.final & (is_first or passed | (self._number == count)))
            self._chains[name] = [passed]
        return self.later(name, self._chains[name][0], clock)

    def lagging_whole(self, clock: int) -> Value:
        """Whether the centre cell has all of its lagging side."""
        return self.after(self.settings.span, "span", clock)

    def leading_whole(self, clock: int) -> Value:
        if self.config.edge == "wrap":
            return Const(1)
        return self.later("real", self.feed.real, clock)

    def later(self, name: str, value: Value, clock: int, *, reset: bool = False) -> Value:
        """`value`, `clock` clocks on. Calls with one name share their registers."""
        chain = self._chains.setdefault(name, [value])
        while len(chain) <= clock and not isinstance(value, Const):
            chain.append(
                (reset_register if reset else register)(self._m, chain[-1], f"{name}_{len(chain)}")
            )
        return chain[min(clock, len(chain) - 1)]
