"""The window's sizes and the threshold's factor: constants, or registers set for each frame."""

from typing import TypeAlias

from amaranth import Const, Module, Mux, Signal, Value

from ...golden.cfar_rates import cells_used
from ...golden.configs.cfar import CfarConfig
from ..parts.registers import register

Size: TypeAlias = int | Value

SETTLING_CLOCKS = 3  # From `apply` until `reach` is right. All the rest is one clock later.


class Settings:
    """With `--runtime`, the ports are read on `capture` and take effect on `apply`.

    `done` says that the frame's last result has left, and `idle` holds from then until `apply`.
    A size out of range counts as the nearest one in range.
    """

    def __init__(self, m: Module, config: CfarConfig, ports: dict[str, Value]) -> None:
        self._m = m
        self.capture = Signal()
        self.apply = Signal()
        self.done = Signal()
        self.idle = Signal(init=1)
        self.train: Size = config.train
        self.guard: Size = config.guard
        self.k: Size = config.rank
        self.scale: Size = config.factor.q
        if config.runtime:
            self._follow(config, ports)
        self.reach = self.derived(self.train + self.guard, "reach")
        #: The age of the newest lagging cell, and of the oldest.
        self.lag_start = self.derived(self.train + 2 * self.guard + 1, "lag_start")
        self.span = self.derived(2 * self.reach, "span")

    def derived(self, size: Size, name: str) -> Size:
        """A constant as it is, and anything else a clock later."""
        return size if isinstance(size, int) else register(self._m, size, name)

    def _follow(self, config: CfarConfig, ports: dict[str, Value]) -> None:
        m = self._m
        with m.If(self.apply | self.done):
            m.d.sync += self.idle.eq(~self.apply)
        read = {
            name: register(m, port, f"{name}_read", self.capture) for name, port in ports.items()
        }
        if config.edge == "wrap":  # One frame is read while the one before it is worked on.
            read = {
                name: register(m, port, f"{name}_held", self.apply) for name, port in read.items()
            }
        train = register(m, _limited(read["cfg_train"], 1, config.train), "train")
        self.train, self.scale = train, read["cfg_scale"]
        self.guard = register(m, _limited(read["cfg_guard"], 0, config.guard), "guard")
        cells = train.shift_left(cells_used(config.method, 1) - 1)
        self.k = register(m, _limited(read["cfg_k"], 1, cells), "k")


def _limited(value: Value, low: int, high: Size) -> Value:
    limited = Mux(value > high, high, value)
    return (Mux(value == 0, Const(1), limited) if low else limited)[: len(value)]
