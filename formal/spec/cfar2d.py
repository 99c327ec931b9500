"""What is claimed of `cfar2d`: each cell comes out with its noise estimate and its verdict."""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from ...golden.configs.cfar2d import Cfar2dConfig
from ...golden.logic import Time, Word
from .base import Result, Witnesses
from .bus import Transfers
from .detectors import Detector
from .video import Geometry, Video


class Window(NamedTuple):
    """A cell, and what its verdict rests on."""

    cell: Word
    references: list[Word]
    tested: Word  # The map has all of them.
    is_peak: Word  # Always 1 without `--peaks`.


class Cfar2dSpec(Detector[Cfar2dConfig], Video[Cfar2dConfig]):
    def __init__(self, config: Cfar2dConfig, transfers: Transfers, small: bool) -> None:
        super().__init__(config, transfers, small)
        above, beside = config.reach
        words = config.line_width if config.padding else beside  # A circle needs its whole line.
        geometry = Geometry(above, words, above > 0 or config.list)  # A list needs the map's end.
        self.scan(geometry, config.line_width, 2 * beside + 1, small)
        self.statement = self.claim(
            "with tuser and tlast in place, in well-formed maps of any height and of up to "
            f"{self.longest} cells a line"
        )

    def window(self, t: Time, later: Word) -> Window:
        config, place = self.config, self.place(t, later)
        (above, beside), length = config.reach, self.at(t).x + 1

        @functools.cache
        def along(right: int) -> Word:
            turns = length * beside if config.padding else 0  # So that no place is negative.
            x = (place.x + turns + (beside + right)).less_by(beside)
            return (divmod(x, length)[1] if config.padding else x).resized(len(place.x))

        def near(down: int, right: int) -> Word:
            return self.column(t, along(right), above - down)

        cell = place.down.select([near(above - up, 0) for up in range(above + 1)])
        references = [near(*at) for at in (np.argwhere(config.footprint) - config.reach).tolist()]
        is_peak = t.graph.constant(1)
        if config.peaks:
            for at in itertools.product(*((-1, 0, 1) if n else (0,) for n in config.reach)):
                is_peak &= cell > near(*at) if at > (0, 0) else cell >= near(*at)
        margin = beside - config.padding
        tested = (place.up >= above) & (place.down >= above)
        tested &= (place.x >= margin) & (place.right >= margin)
        return Window(cell, references, tested, is_peak)

    def noise(self, t: Time, witnesses: Witnesses, window: Window) -> Word:
        among = t.graph.constant(-1, len(window.references))
        return self.estimate(self.config.method, witnesses, window.references, among, self.k(t))

    def result(self, t: Time, later: Word) -> Result:
        witnesses, window = Witnesses(t), self.window(t, later)
        noise = self.noise(t, witnesses, window)
        detect = self.beats(window.cell, noise, self.scale(t)) & window.is_peak
        fields = self.verdict(window.tested, window.cell, noise, detect)
        return Result(
            witnesses.right, fields | self.framing(self.place(t, later), self.at(t).ended)
        )
