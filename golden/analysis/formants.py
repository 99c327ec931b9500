"""Speech formants from the median-smoothed short-time spectrum, and from linear prediction.

A median across frequency, one harmonic spacing wide, takes the pitch's ripple out of a spectrum.
Close formants merge into one hump there, so resonances are fitted to it instead of picking peaks.
"""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import Refusal
from ..windows import extend
from .pitch import FRAME_SECONDS, frames_at, track_pitch
from .running import Floats, Indices, as_signal, full_ranks, half_window

MIN_RATE, MAX_RATE, MAX_SECONDS = 6000, 384_000, 3600
DEFAULT_WINDOW, MAX_WINDOW = 5, 101
HOP_SECONDS = 0.01
MAX_FORMANTS = 5
LOWEST_HZ, HIGHEST_HZ = 180, 5000
#: A second formant is seldom lower than this.
LOWEST_SECOND_HZ = 800
#: A resonance is a formant if its bandwidth is below the pitch plus this.
BANDWIDTH_HZ = 200
#: Spectra are lifted by 6 dB per octave from here, to offset the fall of the voice's spectrum.
EMPHASIS_HZ = 400
#: The length of a frame: in pitch periods for the median, in seconds for linear prediction.
PERIODS, PREDICTION_SECONDS = 3, 0.025
#: The lines of a spectrum are closer together than this.
RESOLUTION_HZ = 16


@dataclass(frozen=True)
class Formants:
    """One row per frame. Frequencies are in hertz, and NaN where there are none."""

    times: Floats
    pitch: Floats
    tracks: Floats

    @property
    def counts(self) -> Indices:
        """The number of formants in each frame."""
        counts: Indices = np.count_nonzero(~np.isnan(self.tracks), axis=1)
        return counts

    def typical(self) -> Floats:
        """The median of each formant that at least half the voiced frames have."""
        voiced = self.tracks[~np.isnan(self.pitch)]
        if not len(voiced):
            return np.empty(0)
        medians: Floats = np.nanmedian(voiced[:, np.isnan(voiced).mean(axis=0) <= 0.5], axis=0)
        return medians


def find_formants(
    samples: ArrayLike, rate: float, window: int = DEFAULT_WINDOW, method: str = "median"
) -> Formants:
    """Track the formants every 10 ms, and smooth the tracks by a median over `window` frames.

    With `method="lpc"` the resonances are fitted to the raw spectrum, which is linear prediction.
    """
    half_window(window, MAX_WINDOW)
    if method not in SPECTRA:
        raise Refusal(f"method {method!r} is unknown: choose from {', '.join(SPECTRA)}")
    signal = _as_speech(samples, rate)
    margin = round(FRAME_SECONDS * rate) // 2
    centres = np.arange(margin, len(signal) - margin + 1, HOP_SECONDS * rate).astype(np.intp)
    pitch = _median_over_time(track_pitch(signal, rate, centres), window)
    found = np.full((len(centres), MAX_FORMANTS), np.nan)
    for n in np.flatnonzero(~np.isnan(pitch)):
        found[n] = _resonances(SPECTRA[method](signal, rate, centres[n], pitch[n]), rate, pitch[n])
    tracks = np.column_stack([_median_over_time(track, window) for track in found.T])
    tracks[np.isnan(pitch)] = np.nan
    return Formants(centres / rate, pitch, tracks)


def spectrum_frequencies(rate: float) -> Floats:
    """The frequencies at which the functions in `SPECTRA` give the power."""
    frequencies: Floats = np.fft.rfftfreq(_transform_length(rate), 1 / rate).astype(float)
    return frequencies[frequencies <= HIGHEST_HZ]


def median_spectrum(signal: Floats, rate: float, centre: int, pitch: float) -> Floats:
    """The emphasised power about `centre`, through a median one harmonic spacing wide."""
    period = rate / pitch
    # Two frames, half a period apart: their mean power does not depend on the voice's phase.
    centres = centre + np.rint([-period / 4, period / 4]).astype(np.intp)
    power = _power(frames_at(signal, centres, round(PERIODS * period)), rate)
    spacing = round(_transform_length(rate) / period)
    smooth = full_ranks(extend(power, spacing // 2, "mirror"), spacing | 1) * _emphasis(rate)
    # There is no power below the first harmonic, which would then look like a resonance.
    smooth[:spacing] = smooth[spacing]
    return smooth


def raw_spectrum(signal: Floats, rate: float, centre: int, pitch: float) -> Floats:
    """The emphasised power about `centre`, in a frame of fixed length whatever the pitch."""
    frame = frames_at(signal, np.array([centre]), round(PREDICTION_SECONDS * rate))
    return _power(frame, rate) * _emphasis(rate)


SPECTRA = {"median": median_spectrum, "lpc": raw_spectrum}


def check_rate(rate: float) -> None:
    """Refuse a sample rate that is too low for three formants, or absurdly high."""
    if not MIN_RATE <= rate <= MAX_RATE:
        raise Refusal(f"--rate {rate:g} is out of range: give {MIN_RATE} to {MAX_RATE} Hz")


def _as_speech(samples: ArrayLike, rate: float) -> Floats:
    check_rate(rate)
    signal: Floats = as_signal(samples).astype(float)
    if not round(FRAME_SECONDS * rate) <= len(signal) <= MAX_SECONDS * rate:
        raise Refusal(
            f"the speech lasts {len(signal) / rate:.3g} s: give {FRAME_SECONDS} to {MAX_SECONDS} s"
        )
    return signal / (float(np.abs(signal).max()) or 1)


def _median_over_time(track: Floats, window: int) -> Floats:
    """A running median in which NaN ranks highest: it bridges short gaps and drops lone values."""
    ranked = extend(np.where(np.isnan(track), np.inf, track), window // 2, "mirror")
    medians: Floats = full_ranks(ranked, window)
    return np.where(np.isinf(medians), np.nan, medians)


def _transform_length(rate: float) -> int:
    return 1 << int(rate / RESOLUTION_HZ).bit_length()


@functools.lru_cache(maxsize=1)
def _emphasis(rate: float) -> Floats:
    return 1 + (spectrum_frequencies(rate) / EMPHASIS_HZ) ** 2


def _power(frames: Floats, rate: float) -> Floats:
    taper = np.hanning(frames.shape[1] + 2)[1:-1]
    spectra = np.fft.rfft(frames * taper, _transform_length(rate))
    power: Floats = (np.abs(spectra[:, : len(_emphasis(rate))]) ** 2).mean(axis=0)
    return power


def _resonances(power: Floats, rate: float, pitch: float) -> Floats:
    """The narrow poles of an all-pole fit, lowest first, filled up with NaN."""
    from scipy.linalg import solve_toeplitz

    top = (len(power) - 1) * rate / _transform_length(rate)
    order = 2 * round(top / 1000) + 3  # A pair per kilohertz, and three poles for the slope.
    correlation = np.fft.irfft(power + (power.max() * 1e-9 or 1))[: order + 1]
    poles = np.roots(np.append(1, -solve_toeplitz(correlation[:-1], correlation[1:])))
    poles = poles[poles.imag > 0]
    frequencies, bandwidths = np.angle(poles) * top / np.pi, -np.log(abs(poles)) * 2 * top / np.pi
    narrow = np.sort(frequencies[(frequencies > LOWEST_HZ) & (bandwidths < BANDWIDTH_HZ + pitch)])
    if len(narrow) > 1 and narrow[0] < 1.05 * pitch and narrow[1] < LOWEST_SECOND_HZ:
        narrow = narrow[1:]  # A strong first harmonic, with the true first formant above it.
    return np.append(narrow, [np.nan] * MAX_FORMANTS)[:MAX_FORMANTS]
