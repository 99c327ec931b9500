"""Frames of speech, and the pitch of the voiced ones."""

import numpy as np

from .running import Floats, Indices

LOWEST_PITCH, HIGHEST_PITCH = 60, 450
FRAME_SECONDS = 0.05
#: The pitch is taken from the harmonics below this frequency.
PITCH_BAND_HZ = 1500
#: A frame is voiced if its correlation with itself one period later exceeds `MIN_PERIODICITY`, and
#: its power exceeds `MIN_POWER` times that of the loudest frame.
MIN_PERIODICITY, MIN_POWER = 0.5, 1e-3
FRAMES_AT_ONCE = 256


def frames_at(signal: Floats, centres: Indices, size: int) -> Floats:
    """A row of `size` samples about each centre, without its mean. The ends are repeated."""
    frames = signal.take(centres[:, np.newaxis] + np.arange(size) - size // 2, mode="clip")
    centred: Floats = frames - frames.mean(axis=1, keepdims=True)
    return centred


def track_pitch(signal: Floats, rate: float, centres: Indices) -> Floats:
    """The pitch in hertz about each centre, or NaN where the signal is quiet or not periodic."""
    parts = np.array_split(centres, -(-len(centres) // FRAMES_AT_ONCE))
    pitch, periodicity, power = np.hstack([_measure(signal, rate, part) for part in parts])
    voiced = (periodicity > MIN_PERIODICITY) & (power > MIN_POWER * power.max())
    return np.where(voiced, pitch, np.nan)


def _measure(signal: Floats, rate: float, centres: Indices) -> Floats:
    """Rows of pitch, periodicity and power."""
    size = round(FRAME_SECONDS * rate)
    length = 1 << (2 * size).bit_length()
    taper = np.hanning(size)
    spectra = np.abs(np.fft.rfft(frames_at(signal, centres, size) * taper, length))
    shortest, longest = int(rate / HIGHEST_PITCH), int(rate / LOWEST_PITCH)
    # Magnitudes, not powers, so that one strong formant is not taken for the pitch.
    low_band = spectra[:, : int(PITCH_BAND_HZ / rate * length)]
    lag = shortest + np.fft.irfft(low_band, length)[:, shortest : longest + 1].argmax(axis=1)
    correlation = np.fft.irfft(low_band**2, length)
    of_taper = np.fft.irfft(np.abs(np.fft.rfft(taper, length)) ** 2, length)
    power = correlation[:, 0]
    at_lag = correlation[np.arange(len(lag)), lag] * of_taper[0] / of_taper[lag]
    return np.array([rate / lag, at_lag / np.where(power > 0, power, 1), power])
