"""Whether a Hampel filter would serve a recording better than a median."""

from dataclasses import dataclass

import numpy as np

from ..hampel import hampel_filter, least_step
from ..windows import Samples
from .running import running_rank
from .window import SPIKE_TOLERANCE, WindowAdvice, spikes_left

#: A Hampel filter is worth its area if it changes at most this share as many good samples as the
#: median does.
WORTHWHILE = 0.5
#: Under the default, `nearest`, a spike at either end of a frame would pass.
BORDER = "reflect"


@dataclass(frozen=True)
class HampelAdvice:
    """A Hampel filter that removes the spikes, and the share of good samples that each changes."""

    window: int
    floor: int
    spikes_left: int
    changed_share: float
    median_changed_share: float


def choose_hampel(counts: Samples, advice: WindowAdvice) -> HampelAdvice | None:
    """The smallest Hampel filter that serves better than the recommended median, if one does.

    It must remove as many spikes and change far fewer good samples, which are those outside the
    spikes. `counts` is the signal that `advice` was made for, as integers.
    """
    signal, spikes = counts.astype(float), advice.spikes
    good = np.ones(len(counts), bool)
    for start, stop in spikes:
        good[start:stop] = False
    median = running_rank(signal, advice.recommended)
    by_median, left = float(np.mean((median != signal)[good])), spikes_left(signal, median, spikes)
    if left == len(spikes) or not by_median:
        return None
    # A window of 3 is the last resort, since no border lets it see a spike at a frame's end.
    for effect in sorted(advice.effects, key=lambda effect: effect.window == 3):
        if effect.window < advice.recommended or effect.removes_width >= (advice.keep or np.inf):
            continue
        for floor in (least_step(counts), 0):
            output = hampel_filter(counts, effect.window, floor=floor, border=BORDER).output
            missed = spikes_left(signal, output.astype(float), spikes)
            changed = float(np.mean((output != counts)[good]))
            if missed <= left + SPIKE_TOLERANCE * len(spikes) and changed <= WORTHWHILE * by_median:
                return HampelAdvice(effect.window, floor, missed, changed, by_median)
    return None
