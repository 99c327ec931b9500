"""From the core's input to lines that the window can step over.

A map may enter while the one before it is still in the pipeline, so settings travel as fields.
"""

from collections.abc import Sequence

from amaranth import EnableInserter, Module, Signal

from ...golden.configs.median2d import HEIGHT_BITS
from ...golden.configs.settings import Setting
from ...golden.families import Family
from ..base.settings import latch_settings
from ..base.stage import Behind, Fields, Stage, Transfer
from ..cfar.framing import Replay
from ..cfar.window import Window
from ..median2d.raster import REST_CLOCKS, Raster, at_bottom, lines_left
from ..parts.registers import register, reset_register


class SettingsAsFields(Stage):
    """Puts each setting's port beside the cells, as a field of the same name."""

    def __init__(self, settings: Fields) -> None:
        super().__init__({}, settings, 0, settings=settings)

    def build(self, m: Module, i: Transfer) -> Transfer:
        return i.having(None, **{name: self.port(name) for name in self.settings})


class WrapLines(Stage):
    """Extends each line on both sides by `reach` cells from its other end.

    The one-dimensional detector's replay does it, and freezes while the next stage is not ready.
    The fields in `header` are read only with `start`. If `start` comes in the middle of a line, the
    part of that line that has been stored is dropped.
    """

    in_step = False

    def __init__(
        self, width: int, reach: int, line_width: int, header: Fields, family: Family
    ) -> None:
        self._replay = Replay(Window(width, reach, 0, family), line_width, restarts=True)
        self._header, fields = header, {**self._replay.takes, **header}
        super().__init__(fields, fields, self._replay.latency, stalls=True, waits=True)

    def longest_wait(self, behind: Behind) -> int:
        # The replay of a line freezes while the line before it is flushed. It may freeze for a rest
        # too, if the raster ends it early for being longer than its map's first line.
        frozen = behind.longest_wait + REST_CLOCKS if behind.longest_wait else 0
        return self._replay.longest_wait(Behind()) + frozen

    def build(self, m: Module, i: Transfer) -> Transfer:
        inner, replay = Module(), self._replay
        o = self.nest(inner, "replay", replay, i)
        m.submodules.frozen = EnableInserter(self.o.ready)(inner)
        m.d.comb += self.i.ready.eq(replay.i.ready & self.o.ready)

        # One copy belongs to the line that is being stored, and one to the line that is replayed.
        starting = i.valid & replay.i.ready & i.start
        stored = {n: register(inner, i.fields[n], f"stored_{n}", starting) for n in self._header}
        stored["start"] = reset_register(inner, starting, "stored_start", starting | replay.starts)
        header = {n: register(inner, v, f"played_{n}", replay.starts) for n, v in stored.items()}
        first = reset_register(inner, o.final, "first", o.valid, init=1)
        return o.having(None, **header | {"start": header["start"] & first})


class MapRaster(Stage):
    """The image filter's raster, with the height and the `settings` as fields, read at `start`.

    It gives those settings, in range, with every cell of their map. Latency is 1.
    With `marks_final` it takes a clock more, gives `final` with a map's last cell, and drops any
    further cells until the next map starts.
    """

    in_step = False

    def __init__(self, raster: Raster, settings: Sequence[Setting], marks_final: bool) -> None:
        self._raster, self._held = raster, settings
        held = {setting.name: setting.width for setting in settings}
        takes = {**raster.takes, **held, "height": HEIGHT_BITS}
        gives = {**raster.gives, **held} | ({"final": 1} if marks_final else {})
        super().__init__(takes, gives, 1 + marks_final, stalls=True)

    def longest_wait(self, behind: Behind) -> int:
        return self._raster.longest_wait(behind)

    def build(self, m: Module, i: Transfer) -> Transfer:
        m.submodules.raster = raster = self._raster
        i.drive(m, raster.i)
        m.d.comb += [raster.port("height").eq(i.height), self.i.ready.eq(raster.i.ready)]
        cell = Transfer.on(raster.o)
        ports = {setting.port: i.fields[setting.name] for setting in self._held}
        held = latch_settings(m, self._held, ports, cell.new_frame)
        o = cell.later(m, "cell", 1, ["new_frame"]).having(None, **held)
        if "final" not in self.gives:
            return o
        o = o.later(m, "counted", 1, ["new_frame"])
        left_n = lines_left(m, i.height, cell.valid & cell.first, cell.start)
        final = o.last & at_bottom(m, left_n)
        ended = Signal(reset_less=True)
        with m.If(o.valid):
            m.d.sync += ended.eq(final | ended & ~o.start)
        return o.having(o.valid & (o.start | ~ended), final=final)
