"""Choosing a window for a recording, from what each size removes and keeps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import Refusal, require_range
from .running import (
    MAX_WINDOW,
    Floats,
    Indices,
    as_signal,
    half_window,
    robust_deviation,
    running_rank,
)

WINDOWS = (3, 5, 7, 9, 11, 15, 21, 31, 45, 63)
MAX_WINDOWS = 64
#: A step is the difference of two neighbours. To count as a jump, it must exceed both this many
#: standard deviations of the steps' noise and this share of the signal's range.
JUMP_DEVIATIONS, JUMP_SHARE = 5, 0.05
#: A steep slope is no jump, so each step is compared with the median of this many steps around it.
TREND_WINDOW = 7
#: Without `--keep`, a pulse narrower than `NARROWEST_SIGNAL` is always a spike, and a pulse of
#: `WIDEST_SPIKE` samples or more never is.
NARROWEST_SIGNAL, WIDEST_SPIKE = 6, 32
#: Pulses that fill this share of a recording are its signal.
SIGNAL_SHARE = 0.25
#: A larger window is not worth its area if it lowers the prediction error, or the count of spikes
#: that are left, by less than these shares.
ERROR_TOLERANCE, SPIKE_TOLERANCE = 0.05, 0.001


@dataclass(frozen=True)
class WindowEffect:
    """What one window does. Amounts are in the samples' units."""

    window: int
    #: Pulses up to this many samples wide are removed, and wider ones kept.
    removes_width: int
    spikes_left: int
    changed_share: float
    removed_rms: float
    removed_peak: float
    minimum: float
    maximum: float
    #: The mean distance of a sample from the median of the others in its window.
    prediction_error: float


@dataclass(frozen=True)
class WindowAdvice:
    """The effect of each window, and the one to choose."""

    effects: list[WindowEffect]
    #: A row of start and stop for each spike.
    spikes: Indices
    #: Pulses of this many samples or more count as signal, and limit the window.
    keep: int | None
    recommended: int
    reason: str


def choose_window(
    samples: ArrayLike, windows: Sequence[int] = WINDOWS, keep: int | None = None
) -> WindowAdvice:
    """Recommend the smallest window that removes the spikes or, without any, the noise.

    A spike is a jump and a jump back within fewer than `keep` samples. By default, `keep` is the
    first clear gap in the widths of such pulses.
    """
    require_range("the number of sizes in --window", len(windows), 1, MAX_WINDOWS)
    narrowest = min(half_window(window) for window in windows)
    require_range("--window", min(windows), 3, MAX_WINDOW)
    if keep is not None and keep <= narrowest:
        raise Refusal(
            f"every window removes pulses of --keep {keep} samples: give {narrowest + 1} or more"
        )
    signal = as_signal(samples).astype(float)
    pulses = find_pulses(signal)
    widths = pulses[:, 1] - pulses[:, 0]
    keep = keep or _narrowest_wanted(widths, len(signal))
    spikes = pulses[widths < (keep or WIDEST_SPIKE)]
    fitting = [window for window in sorted(set(windows)) if window <= len(signal)]
    effects = [_effect(signal, window, spikes) for window in fitting or [min(windows)]]
    allowed = [effect for effect in effects if keep is None or effect.removes_width < keep]
    return WindowAdvice(effects, spikes, keep, *_recommend(allowed or effects[:1], len(spikes)))


def find_pulses(signal: Floats) -> Indices:
    """A row of start and stop for each pulse.

    A pulse lies between two successive jumps of opposite sign, unless one of the two has a closer
    opposite jump on its other side.
    """
    steps = np.diff(signal, prepend=signal[0])
    sudden = steps - running_rank(steps, TREND_WINDOW)
    # Second differences ignore a slope. For white noise they have 3 times the variance of a step.
    noise = robust_deviation(np.diff(signal, 2)) / np.sqrt(3) if len(signal) > 2 else 0
    spread = np.ptp(running_rank(signal, TREND_WINDOW))
    threshold = max(JUMP_DEVIATIONS * noise, JUMP_SHARE * spread)
    jumps = np.flatnonzero(np.minimum(np.abs(sudden), np.abs(steps)) > threshold)
    opposite = np.diff(steps[jumps] > 0)
    gaps = np.r_[np.inf, np.where(opposite, np.diff(jumps), np.inf), np.inf]
    is_pulse = opposite & (gaps[1:-1] <= gaps[:-2]) & (gaps[1:-1] <= gaps[2:])
    return np.column_stack([jumps[:-1][is_pulse], jumps[1:][is_pulse]])


def spikes_left(signal: Floats, output: Floats, spikes: Indices) -> int:
    """How many spikes survive in `output`: both their jumps keep more than half their height."""
    jumps_kept = (output[spikes] - output[spikes - 1]) / (signal[spikes] - signal[spikes - 1])
    return int((jumps_kept > 0.5).all(axis=1).sum())


def _narrowest_wanted(widths: Indices, length: int) -> int | None:
    """The default of `--keep`: the least width that is more than twice the next smaller one.

    The smallest width has none below it. It is taken for signal only if it is over half of
    `WIDEST_SPIKE`, or if pulses make up `SIGNAL_SHARE` of the recording.
    """
    distinct = np.unique(widths)
    sparse = widths.sum() < SIGNAL_SHARE * length
    narrower = np.r_[WIDEST_SPIKE // 4 if sparse else 0, distinct[:-1]]
    apart = (distinct > 2 * narrower) & (distinct >= NARROWEST_SIGNAL)
    return int(distinct[apart][0]) if apart.any() else None


def _effect(signal: Floats, window: int, spikes: Indices) -> WindowEffect:
    half = window // 2
    ranks = half - 1, half, half + 1
    below, median, above = (running_rank(signal, window, rank) for rank in ranks)
    # Leave the sample out of its window, and the two middle values of the rest are among these.
    lower, upper = (
        np.where(signal < median, median, below),
        np.where(signal > median, median, above),
    )
    removed = signal - median
    return WindowEffect(
        window=window,
        removes_width=half,
        spikes_left=spikes_left(signal, median, spikes),
        changed_share=float(np.mean(removed != 0)),
        removed_rms=float(np.sqrt(np.mean(removed**2))),
        removed_peak=float(np.abs(removed).max()),
        minimum=float(median.min()),
        maximum=float(median.max()),
        prediction_error=float(np.mean(np.abs(signal - (lower + upper) / 2))),
    )


def _recommend(effects: list[WindowEffect], spikes: int) -> tuple[int, str]:
    fewest = min(effect.spikes_left for effect in effects)
    if fewest < spikes:
        chosen = next(e for e in effects if e.spikes_left <= fewest + SPIKE_TOLERANCE * spikes)
        left = f"all but {chosen.spikes_left:,} of " if chosen.spikes_left else ""
        return chosen.window, f"the smallest that removes {left}the spikes"
    least = min(effect.prediction_error for effect in effects)
    chosen = next(e for e in effects if e.prediction_error <= least * (1 + ERROR_TOLERANCE))
    return chosen.window, f"the smallest whose error is within {ERROR_TOLERANCE:.0%} of the least"
