"""Synthetic vowels, whose formants are known."""

from collections.abc import Sequence

import numpy as np

from .running import Floats

#: The first three formants in hertz, typical of a man's voice, by a word that has the vowel.
VOWELS = {
    "heed": (270, 2290, 3010),
    "hid": (390, 1990, 2550),
    "head": (530, 1840, 2480),
    "had": (660, 1720, 2410),
    "hod": (730, 1090, 2440),
    "hawed": (570, 840, 2410),
    "hood": (440, 1020, 2240),
    "who'd": (300, 870, 2240),
    "hud": (640, 1190, 2390),
    "heard": (490, 1350, 1690),
}
UPPER_FORMANTS = (3600, 4500)
BANDWIDTHS = (60, 90, 120, 175, 250)
#: The voice's source and the lips together make the spectrum fall from about here.
TILT_HZ = 100


def synthetic_vowel(
    formants: Sequence[float], pitch: float, rate: float, seconds: float = 0.3
) -> Floats:
    """The harmonics of `pitch` through a resonator for each formant, with a peak of 1."""
    harmonics = np.arange(pitch, rate / 2, pitch)
    delay = np.exp(-2j * np.pi * harmonics / rate)
    gains = 1 / (1 - np.exp(-2 * np.pi * TILT_HZ / rate) * delay)
    for formant, bandwidth in zip((*formants, *UPPER_FORMANTS), BANDWIDTHS, strict=False):
        if formant < rate / 2:
            pole = np.exp((2j * np.pi * formant - np.pi * bandwidth) / rate)
            gains /= (1 - pole * delay) * (1 - pole.conjugate() * delay)
    time = np.arange(round(seconds * rate)) / rate
    voice: Floats = (np.exp(2j * np.pi * np.outer(time, harmonics)) @ gains).real
    return voice / float(np.abs(voice).max())


def formant_tolerance(formants: Sequence[float], pitch: float) -> Floats:
    """How far off an estimate may be: 10%, or half the pitch where that is larger."""
    return np.array([max(0.1 * formant, pitch / 2) for formant in formants])
