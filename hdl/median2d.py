"""The image filter."""

from collections.abc import Mapping

from amaranth import Cat, Module, Mux, Value

from ..golden.configs.median2d import Median2dConfig
from .core import Core
from .image.lines import LineBuffers
from .image.raster import Raster, Word
from .image.selection import choose_selection
from .image.window import Centre, Kernel, Window
from .parts.select import split
from .pipeline import Pipeline
from .stage import Stage, Transfer
from .stages.basic import Delay, sign_flipper


class Median2d(Core):
    """The pixel of a given rank in a window that slides over video frames.

    Line buffers turn each pixel into a column, and a window of columns travels along the line;
    each makes its own two borders. The pixel is then found by a selection network or by a radix
    selection, whichever is smaller. A separable filter ranks the rows before the line buffers.

    The latency is 1 clock for the input (2 for a window of one row, 3 if separable), 1 for each
    direction in which the window extends, the selection's own, and 1 for `pass` or for a
    part-filled word under `valid`. Logic grows with the footprint, and memory with the window's
    rows times the line width.
    """

    def __init__(self, config: Median2dConfig) -> None:
        width, pixels, border = config.width, config.pixels, config.border
        word, rows = Word(width, pixels, config.channels), 2 * config.reach[0] + 1
        fill, passes = config.cval - config.sample_range[0], border == "pass"
        spare = 2 * config.reach[1] % pixels * (border == "valid")
        selections = [choose_selection(*r, width, pixels, config.chip) for r in config.rankings]
        separable = len(selections) > 1

        def window(selection: int) -> Window:
            kernels: dict[str, Kernel] = {"data": selections[selection]}
            if passes and selection == 0:
                kernels["centre"] = Centre(width)
            return Window(word, selections[selection].footprint.shape, border, fill, {}, **kernels)

        def lines() -> LineBuffers:
            behind = {"indexed": not separable, "keeps_centre": separable and passes}
            return LineBuffers(word, rows, config.line_words, border, fill, {}, **behind)

        raster = Raster(word.bits, pixels, config.line_words, config.flushed_lines, rows > 1)
        stages = Pipeline(
            raster.takes,
            list(raster.takes),
            encode=sign_flipper(width, config.signed, config.lanes),
            raster=raster,
            # The position fields come straight from the ports, too late for a window's control.
            taken=Delay() if separable or rows == 1 else None,
            rows=window(0) if separable else None,
            lines=lines() if rows > 1 else None,
            window=window(separable),
            restore=RestoreCentre(word) if passes else None,
            decode=sign_flipper(width, config.signed, config.lanes),
            clear=ClearSpare(word, spare) if spare else None,
            result=Delay() if passes or spare else None,
        )
        super().__init__(config, stages)
        self.facts["selection"] = ", ".join(selection.name for selection in selections)

    def read_settings(self, m: Module, ports: Mapping[str, Value]) -> Mapping[str, Value]:
        return {"height": ports["cfg_height"]}  # The raster's line counter is its latch.


class RestoreCentre(Stage):
    """Puts the unfiltered pixel back where the window overhangs the image."""

    def __init__(self, word: Word) -> None:
        takes = {"data": word.bits, "centre": word.bits, "overhang": word.pixels}
        super().__init__(takes, {"data": word.bits}, 0)

    def build(self, m: Module, i: Transfer) -> Transfer:
        bits = len(i.data) // len(i.overhang)
        choices = zip(i.overhang, split(i.centre, bits), split(i.data, bits), strict=True)
        return i.having(data=Cat(Mux(*choice) for choice in choices))


class ClearSpare(Stage):
    """Fills the spare pixels of each line's last word with zeros."""

    def __init__(self, word: Word, spare: int) -> None:
        self._used = word.bits // word.pixels * (word.pixels - spare)
        super().__init__({"data": word.bits, "last": 1}, {"data": word.bits}, 0)

    def build(self, m: Module, i: Transfer) -> Transfer:
        return i.having(data=Cat(i.data[: self._used], Mux(i.last, 0, i.data[self._used :])))
