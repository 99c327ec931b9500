"""The median filter's response to test signals, beside a moving average of the same length."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import Refusal, require_range
from ..windows import Samples
from .running import Floats, as_signal, moving_average, running_rank

MAX_WINDOW = 1023
FREQUENCY_POINTS = 96
#: The sweep ends at this many cycles per window, or at half the sample rate.
MAX_CYCLES_PER_WINDOW = 4
HARMONICS = (2, 3, 5, 7)
SEGMENT = 1024

FILTERS: dict[str, Callable[[Samples, int], Samples]] = {
    "median": running_rank,
    "average": moving_average,
}
#: Each maps a phase in cycles, from 0 to 1, to a value from -1 to 1.
WAVEFORMS: dict[str, Callable[[Floats], Floats]] = {
    "sine": lambda phase: np.sin(2 * np.pi * phase),
    "square": lambda phase: np.where(phase < 0.5, 1.0, -1.0),
    "triangle": lambda phase: 4 * np.abs((phase - 0.25) % 1 - 0.5) - 1,
}


@dataclass(frozen=True)
class Sweep:
    """One filter's output for one waveform, at each frequency."""

    #: The output's fundamental over the input's: negative where the filter inverts it.
    gain: Floats
    #: The amplitude of each of `HARMONICS`, over that of the input's fundamental.
    harmonics: dict[int, Floats]


@dataclass(frozen=True)
class Response:
    """Outputs by the names in `FILTERS`. Frequencies are in cycles per sample."""

    impulse: dict[str, Floats]
    step: dict[str, Floats]
    frequencies: Floats
    #: By waveform, then by filter.
    sweeps: dict[str, dict[str, Sweep]]

    def cutoff(self, waveform: str, filter_name: str) -> float | None:
        """The frequency at which the gain first falls to -3 dB, if it does."""
        gain = np.r_[1, self.sweeps[waveform][filter_name].gain]
        below = np.flatnonzero(gain < np.sqrt(0.5))
        if not len(below):
            return None
        pair = [below[0], below[0] - 1]
        return float(np.interp(np.sqrt(0.5), gain[pair], np.r_[0, self.frequencies][pair]))


@dataclass(frozen=True)
class SubtractedSpectrum:
    """Amplitude spectra of an input, and of input minus output for each of `FILTERS`."""

    frequencies: Floats
    input: Floats
    subtracted: dict[str, Floats]
    #: The mean square of input minus output, over the input's variance.
    power_share: dict[str, float]


def filter_response(window: int) -> Response:
    """Filter an impulse, a step, and whole periods of each waveform at many frequencies."""
    require_range("--window", window, 1, MAX_WINDOW)
    time = np.arange(-window - 1, window + 2)
    length = _period(window)
    highest = min(0.5, MAX_CYCLES_PER_WINDOW / window) * length
    # The length is a power of two. With an odd number of cycles in it, the samples fall on every
    # phase of the wave, and no two harmonics alias to the same frequency.
    cycles = np.linspace(0, highest - 1, FREQUENCY_POINTS + 1)[1:].astype(int) | 1
    return Response(
        impulse={name: apply((time == 0) * 1.0, window) for name, apply in FILTERS.items()},
        step={name: apply((time >= 0) * 1.0, window) for name, apply in FILTERS.items()},
        frequencies=cycles / length,
        sweeps={
            waveform: {name: _sweep(waveform, name, window, cycles) for name in FILTERS}
            for waveform in WAVEFORMS
        },
    )


def wave(waveform: str, frequency: float, length: int) -> Floats:
    """A test signal, shifted so that no sample falls on a jump. `frequency` is in cycles/sample."""
    if not 0 < frequency < 0.5:
        raise Refusal(
            f"--frequency {frequency} is out of range: give cycles per sample, between 0 and 0.5"
        )
    return WAVEFORMS[waveform]((np.arange(length) * frequency + 0.5 / length) % 1)


def subtracted_spectrum(samples: ArrayLike, window: int) -> SubtractedSpectrum:
    """What each filter takes out of a signal, averaged over overlapping Hann-windowed segments."""
    from scipy.signal import welch

    require_range("--window", window, 1, MAX_WINDOW)
    signal = as_signal(samples).astype(float)
    segment = min(len(signal), max(SEGMENT, _period(window) // 4))
    removed = {name: signal - apply(signal, window) for name, apply in FILTERS.items()}

    def amplitudes(values: Floats) -> Floats:
        power: Floats = welch(values, nperseg=segment, scaling="spectrum")[1]
        return np.sqrt(2 * power)

    variance = float(signal.var()) or np.inf
    return SubtractedSpectrum(
        frequencies=np.arange(segment // 2 + 1, dtype=float) / segment,
        input=amplitudes(signal),
        subtracted={name: amplitudes(values) for name, values in removed.items()},
        power_share={name: float(np.mean(part**2)) / variance for name, part in removed.items()},
    )


def _period(window: int) -> int:
    return max(4096, 64 << (window - 1).bit_length())


def _sweep(waveform: str, filter_name: str, window: int, cycles: Samples) -> Sweep:
    length = _period(window)
    lines = np.empty((len(cycles), 1 + len(HARMONICS)), dtype=complex)
    for row, count in zip(lines, cycles, strict=True):
        signal = wave(waveform, count / length, length)
        output = FILTERS[filter_name](np.pad(signal, window, mode="wrap"), window)[window:-window]
        bins = count * np.array([1, *HARMONICS]) % length
        row[:] = np.fft.rfft(output)[np.minimum(bins, length - bins)] / np.fft.rfft(signal)[count]
    gain = np.copysign(np.abs(lines[:, 0]), lines[:, 0].real)
    return Sweep(gain, dict(zip(HARMONICS, np.abs(lines[:, 1:].T), strict=True)))
