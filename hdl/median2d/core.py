"""The image filter."""

from collections.abc import Mapping

from amaranth import Cat, Const, Module, Mux, Value

from ...golden.configs.median2d import Median2dConfig
from ...golden.median2d import other_pixels
from ..base.core import Core
from ..base.pipeline import Pipeline
from ..base.stage import Stage, Transfer
from ..parts.select import split
from ..stages.basic import Delay
from ..stages.order import from_keys, to_keys
from .defects import DefectTest
from .lines import LineBuffers
from .raster import PixelWord, Raster
from .selection import choose_selection
from .window import CentrePixel, EachRow, ImageWindow, Kernel


class Median2d(Core):
    """The pixel of a given rank in a window that slides over video frames.

    Line buffers turn each pixel into a column, and make the top and bottom borders. A window of
    columns travels along the line, and makes the left and right ones. The pixel is then found by a
    selection network or by a radix selection, whichever is smaller. A separable filter ranks the
    rows before the line buffers.
    The planes of a mosaic take turns at the same stages, or are channels if a word holds both.

    The latency is 1 clock for the input (2 for a window of one row, 3 if separable), 1 for each
    direction in which the window extends, the selection's own, and 1 for `pass`, for `defects`
    or for a part-filled word under `valid`. Logic grows with the footprint, and memory with the
    window's rows times the line width.
    """

    def __init__(self, config: Median2dConfig) -> None:
        word, passes = _word(config), config.border == "pass"
        spare = (config.sides[1] - 1) % word.pixels * (config.border == "valid")
        restores, rests = passes or config.defects is not None, config.sides[0] > 1
        selections = [
            choose_selection(*ranking, word.width, word.pixels, config.chip)
            for ranking in config.rankings
        ]
        raster = Raster(word.bits, word.pixels, config.line_words, config.flushed_lines, rests)
        stages = Pipeline(
            raster.takes,
            list(raster.takes),
            encode=to_keys(config.ports.input),
            raster=raster,
            **_filter(config, *selections),
            restore=RestoreCentre(word, passes, config.defects is not None) if restores else None,
            decode=from_keys(config.ports.output),
            clear=ClearSpare(word, spare) if spare else None,
            result=Delay() if restores or spare else None,
        )
        super().__init__(config, stages)
        self.facts["selection"] = ", ".join(selection.name for selection in selections)

    def awaits_frame(self, m: Module) -> Value:
        i = self.datapath.i
        return i.valid & i.ready & i.payload.start

    def read_settings(self, m: Module, ports: Mapping[str, Value]) -> Mapping[str, Value]:
        # The height needs no latch: the raster's line counter loads it with a frame's first word.
        return {**super().read_settings(m, ports), "height": ports["cfg_height"]}


def _word(config: Median2dConfig) -> PixelWord:
    planes = min(config.stride, config.pixels)
    return PixelWord(config.width, config.pixels // planes, config.channels * planes)


def _filter(
    config: Median2dConfig, first: Kernel, second: Kernel | None = None
) -> dict[str, Stage]:
    """The line buffers and the windows, in order, for a selection or for the two separable ones."""
    word, (rows, columns), border = _word(config), config.sides, config.border
    fill = config.sample_format.key_of(config.cval)
    stride = config.stride if config.pixels == 1 else 1
    kernels = {"data": first}
    if border == "pass" or config.defects is not None:
        kernels["centre"] = CentrePixel(word.width)
    if config.defects is not None:
        others = other_pixels(config.size, config.shape)
        margin = None if config.runtime else config.defects
        kernels["defective"] = DefectTest(others, word.width, margin, config.chip, config.cluster)

    def window(size: tuple[int, int], kernels: dict[str, Kernel]) -> ImageWindow:
        return ImageWindow(word, size, border, fill, {}, stride, **kernels)

    def lines(**options: bool) -> LineBuffers:
        size = rows, config.line_words
        return LineBuffers(word, *size, border, fill, {}, stride=config.stride, **options)

    # The position fields come from the ports through logic, too late in the clock for a window's
    # control. So a window that no line buffer precedes gets a register in front.
    if rows == 1:
        return {"taken": Delay(), "window": window((1, columns), kernels)}
    if second is None:
        return {"lines": lines(), "window": window((rows, columns), kernels)}
    if config.defects is None:
        along = {"taken": Delay(), "rows": window((1, columns), kernels)}
        along["lines"] = lines(indexed=False, keeps_centre=border == "pass")
    else:  # The test needs the whole window, so each of its rows is ranked.
        kernels["data"] = EachRow(first, rows)
        along = {"lines": lines(), "rows": window((rows, columns), kernels)}
    return along | {"window": window((rows, 1), {"data": second})}


class RestoreCentre(Stage):
    """Puts the unfiltered sample back where the window overhangs, or where it is not defective."""

    def __init__(self, word: PixelWord, passes: bool = True, tested: bool = False) -> None:
        self._word = word
        takes = {"data": word.bits, "centre": word.bits}
        takes |= {"overhang": word.pixels} if passes else {}
        takes |= {"defective": word.pixels * word.channels} if tested else {}
        super().__init__(takes, {"data": word.bits}, 0)

    def build(self, m: Module, i: Transfer) -> Transfer:
        width, pixels, channels = self._word
        overhang = i.fields.get("overhang", Const(0, pixels))
        defective = i.fields.get("defective", ~Const(0, pixels * channels))
        replaced = defective & ~Cat(bit.replicate(channels) for bit in overhang)
        choices = zip(replaced, split(i.data, width), split(i.centre, width), strict=True)
        return i.having(data=Cat(Mux(*choice) for choice in choices))


class ClearSpare(Stage):
    """Fills the spare pixels of each line's last word with zeros."""

    def __init__(self, word: PixelWord, spare: int) -> None:
        self._used = word.bits // word.pixels * (word.pixels - spare)
        super().__init__({"data": word.bits, "last": 1}, {"data": word.bits}, 0)

    def build(self, m: Module, i: Transfer) -> Transfer:
        return i.having(data=Cat(i.data[: self._used], Mux(i.last, 0, i.data[self._used :])))
