"""The image filter."""

from typing import Any

from amaranth import Cat, Module, Mux

from ..golden.configs.median2d import Median2dConfig
from ..golden.median2d import Ranking
from .image.lines import stack_lines
from .image.networks import NetworkSelection
from .image.radix import RadixSelection
from .image.raster import count_words, follow_raster
from .image.video import Video, as_unsigned, split
from .image.window import Window
from .old_core import Core
from .parts.registers import delayed, register

Selection = NetworkSelection | RadixSelection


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

    config: Median2dConfig

    def __init__(self, config: Median2dConfig) -> None:
        lanes = config.lanes
        super().__init__(config, lanes=(lanes, lanes), user_bits=(1, 1), settings=config.settings)
        self._selections = [self._selection(ranking) for ranking in config.rankings]
        self._spare_pixels = 2 * config.reach[1] % config.pixels * (config.border == "valid")
        # The marks come straight from the ports, too late for a window's control.
        self._window_first = len(self._selections) > 1 or not config.reach[0]
        self.latency = (
            1
            + self._window_first
            + sum(reach > 0 for reach in config.reach)
            + (len(self._selections) > 1)
            + sum(selection.latency for selection in self._selections)
            + (config.border == "pass" or self._spare_pixels > 0)
        )
        self.facts["selection"] = ", ".join(selection.name for selection in self._selections)

    def _selection(self, ranking: Ranking) -> Selection:
        radix = RadixSelection(self.config, ranking)
        if not NetworkSelection.suits(ranking):
            return radix
        network = NetworkSelection(self.config, ranking)
        if network.cells > radix.cells:
            return radix
        if not network.is_correct():
            raise AssertionError("a selection network failed its 0-1 check")
        return network

    def datapath(self, m: Module, i: Any, o: Any) -> None:
        config = self.config
        marks, index = follow_raster(m, config, i, self.cfg_height)
        word = register(m, as_unsigned(config, i.payload.data), "word")
        video = Video(marks, [[sample] for sample in split(word, config.width)], word)
        if self._window_first:
            video = video.later(m, "taken")

        if len(self._selections) > 1:
            video = self._rank(m, video, self._selections[0], "rows")
            index = count_words(m, config, video.marks, "rows_index")
            video = video.later(m, "rows_ranked")
        if config.reach[0]:
            video = stack_lines(m, config, video, index)
        video = self._rank(m, video, self._selections[-1], "window")

        marks, word = video.marks.later(m, 1, "ranked"), video.word
        pixels = split(word, config.width * config.channels)
        if config.border == "pass":
            centres = split(video.centre, len(pixels[0]))
            word = Cat(Mux(*choice) for choice in zip(marks.rim, centres, pixels, strict=True))
        word = as_unsigned(config, word)
        if self._spare_pixels:
            used = len(word) - self._spare_pixels * len(pixels[0])
            word = Cat(word[:used], Mux(marks.last, 0, word[used:]))
        if config.border == "pass" or self._spare_pixels:
            marks, word = marks.later(m, 1, "bordered"), delayed(m, word, 1, name="bordered")
        m.d.comb += [
            o.valid.eq(marks.valid),
            o.payload.data.eq(word),
            o.payload.last.eq(marks.last),
            o.payload.user.eq(marks.start),
        ]

    def _rank(self, m: Module, video: Video, selection: Selection, name: str) -> Video:
        """Turn each column into the result of the window that is centred on it."""
        config, channels = self.config, self.config.channels
        window = Window(m, config, video.marks, selection.footprint.shape[1] // 2)
        by_channel = [
            selection.build(m, window, video.columns[channel::channels], f"{name}_ch{channel}")
            for channel in range(channels)
        ]
        centre = video.centre
        if config.border == "pass":
            centres = split(centre, config.width * channels)
            slid = window.slide(centres, centres[0], 0, f"{name}_centre")
            centre = Cat(slid(window.reach + pixel) for pixel in range(config.pixels))
            centre = delayed(m, centre, selection.latency, name=f"{name}_centre")
        return Video(
            window.marks.later(m, selection.latency, name),
            [[sample] for pixel in zip(*by_channel, strict=True) for sample in pixel],
            centre,
        )
