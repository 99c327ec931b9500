"""The threshold factor that meets a false-alarm rate on a recording of noise."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..cfar import detect_among
from ..cfar2d import detect_in_map
from ..cfar_rates import Floats
from ..configs.cfar import CfarConfig
from ..configs.cfar2d import Cfar2dConfig
from ..errors import Refusal
from ..windows import Samples

#: With fewer false alarms than this, chance alone moves the rate by more than a third.
FEWEST_ALARMS = 10


@dataclass(frozen=True)
class Margins:
    """By how much the cells of a recording exceed their noise estimates."""

    #: In falling order, each cell divided by its noise estimate, or under `log` minus it. Cells
    #: that no threshold would detect are left out.
    margins: Floats
    tested: int

    def alarms(self, factor: float) -> int:
        """The count of cells that this factor detects."""
        return int((self.margins > factor).sum())

    def factor(self, rate: float) -> float:
        """The lowest factor that detects no more than this share of the tested cells."""
        allowed = math.floor(rate * self.tested * (1 + 1e-12))
        if allowed < FEWEST_ALARMS:
            needed, lowest = math.ceil(FEWEST_ALARMS / rate), FEWEST_ALARMS / max(self.tested, 1)
            raise Refusal(
                f"the recording is too short for a rate of {rate:g}: {self.tested:,} of its cells "
                f"are tested, and {FEWEST_ALARMS} false alarms take {needed:,}. Record more"
                + f", or give a --pfa from {1.01 * lowest:.3g}"
                * (lowest < 0.5)
            )
        factor = float(self.margins[allowed]) if allowed < len(self.margins) else 0.0
        if math.isinf(factor):
            raise Refusal(
                f"no factor meets a rate of {rate:g}, since {np.isinf(self.margins).sum():,} cells "
                "stand over a noise estimate of 0: record with more gain or more bits"
            )
        return factor


def margins_of(frames: Iterable[Samples], config: CfarConfig | Cfar2dConfig) -> Margins:
    """Test each frame or map of cells with the window of `config`, whatever its threshold."""
    margins, tested, settings = [], 0, {"cfg_scale": 0}
    for cells in frames:
        if config.detector != "log" and cells.min() < 0:
            raise Refusal(
                "some cells are negative, which no power or magnitude is: "
                "for decibels, add --detector log"
            )
        found = (
            detect_among(cells, config, settings)
            if isinstance(config, CfarConfig)
            else detect_in_map(cells, config, settings)
        )
        above, noise = (each[found.detect].astype(float) for each in (cells, found.noise))
        with np.errstate(divide="ignore"):
            margins.append(above - noise if config.detector == "log" else above / noise)
        tested += int(found.tested.sum())
    return Margins(np.sort(np.concatenate(margins))[::-1], tested)
