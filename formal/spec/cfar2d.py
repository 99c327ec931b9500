"""What is claimed of `cfar2d`: each cell comes out with its noise estimate and its verdict."""

import functools
import itertools

import numpy as np

from ...golden.configs.cfar2d import Cfar2dConfig
from ...golden.errors import Refusal
from ...golden.logic import Time, Word
from .base import Result, Witnesses
from .bus import Transfers
from .detectors import Detector
from .video import Geometry, Video


class Cfar2dSpec(Detector[Cfar2dConfig], Video[Cfar2dConfig]):
    def __init__(self, config: Cfar2dConfig, transfers: Transfers, small: bool) -> None:
        super().__init__(config, transfers, small)
        if config.list or config.iq:
            raise Refusal("--formal has no specification of --list or --iq: drop it")
        above, beside = config.reach
        words = config.line_width if config.padding else beside  # A circle needs its whole line.
        self.scan(Geometry(above, words, above > 0), config.line_width, 2 * beside + 1, small)
        self.statement = self.claim(
            "with tuser and tlast in place, in well-formed maps of any height and of up to "
            f"{self.longest} cells a line"
        )

    def result(self, t: Time, later: Word) -> Result:
        config, witnesses, place = self.config, Witnesses(t), self.place(t, later)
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
        among = t.graph.constant(-1, len(references))
        noise = self.estimate(witnesses, references, among, self.k(t))
        detect = self.beats(cell, noise, self.scale(t))
        if config.peaks:
            for at in itertools.product(*((-1, 0, 1) if n else (0,) for n in config.reach)):
                detect &= cell > near(*at) if at > (0, 0) else cell >= near(*at)
        margin = beside - config.padding
        tested = (place.up >= above) & (place.down >= above)
        tested &= (place.x >= margin) & (place.right >= margin)
        fields = self.verdict(tested, cell, noise, detect) | self.framing(place, self.at(t).ended)
        return Result(witnesses.right, fields)
