"""The k-th smallest reference cell, from a heap that takes two cells at each step."""

from amaranth import Module, Mux, Value

from ...golden.engines import RankSpec
from ..base.stage import Fields, Stage, Transfer
from ..engines import make_engine
from ..parts.paced import pulse_after
from ..parts.registers import register, reset_register
from .window import Window


class HeapRank(Stage):
    """Gives as `noise` the cell of one rank, from 0, among both sides' cells.

    At each step, one of the median's heaps takes the cell that enters the lagging side, and then
    the newest cell. Its window of 2 * train samples is then just the reference cells. Steps must be
    two of the engine's intervals apart.

    With `runtime`, a side has `window` cells, and the rank is the setting `wanted`. If it
    `switches`, the setting `apart` leaves the lagging side out. Logic grows with log(train).
    """

    def __init__(self, window: Window, rank: int, arch: str, switches: bool = False) -> None:
        spec = RankSpec(window.width, 2 * window.train, (rank,), window.runtime, window.family)
        self._engine = engine = make_engine(arch, spec)
        self._spacing = engine.architecture.interval(spec)
        takes = {"data": window.width, "enters_lagging": window.width, "past_lag_start": 1}
        settings: Fields = {}
        if window.runtime:
            settings = {"window": window.train.bit_length(), "wanted": range(2 * window.train)}
        # A register stands before the engine, and another behind it.
        super().__init__(
            takes,
            {"noise": window.width},
            1 + self._spacing + engine.latency + 1,
            settings={**settings, "apart": 1} if switches else settings,
        )

    def build(self, m: Module, i: Transfer) -> Transfer:
        m.submodules.engine = engine = self._engine
        pools = Value.cast(self.setting("apart", 0) == 0)
        if engine.settings:
            side = self.port("window")
            cells = register(m, Mux(pools, side << 1, side), "cells")
            m.d.comb += [
                engine.port("window").eq(cells),
                engine.port("rank").eq(self.port("wanted")),
            ]

        second = pulse_after(m, i.valid, self._spacing, "newest_enters")
        # A cell from before the frame is undefined. Its zero is gone by the time the side is whole.
        lagging = Mux(i.past_lag_start, i.enters_lagging, 0)
        cell = Mux(second, register(m, i.data, "newest", i.valid), lagging)
        enters = reset_register(m, i.valid & pools | second, "enters")
        Transfer(enters, data=register(m, cell, "entering")).drive(m, engine.i)

        ranked = pulse_after(m, second, 1 + engine.latency, "ranked")
        return Transfer(ranked, noise=Transfer.on(engine.o).data).later(m, "noise")
