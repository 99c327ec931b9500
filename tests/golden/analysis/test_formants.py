import numpy as np
import pytest
from scipy.signal import lfilter

from rankcore.golden.analysis.formants import find_formants
from rankcore.golden.analysis.vowels import VOWELS, formant_tolerance, synthetic_vowel


def assert_close(found, truth, pitch):
    assert (abs(found[:3] - truth) <= formant_tolerance(truth, pitch)).all(), (found, truth)


@pytest.mark.parametrize(
    ("pitch", "rate"), [(85, 16_000), (125, 8000), (170, 44_100), (210, 22_050), (245, 16_000)]
)
def test_the_first_three_formants_of_every_vowel(pitch, rate):
    for truth in VOWELS.values():
        found = find_formants(synthetic_vowel(truth, pitch, rate, 0.12), rate)
        assert np.allclose(found.pitch, pitch, rtol=0.02)
        assert_close(found.typical(), truth, pitch)


@pytest.mark.parametrize("truth", VOWELS.values(), ids=VOWELS)
@pytest.mark.parametrize("method", ["median", "lpc"])
def test_pulses_through_three_resonators_have_three_formants(truth, method):
    voice = (np.arange(2400) % 140 == 0).astype(float)
    for formant in truth:
        pole = np.exp((2j * np.pi * formant - np.pi * 90) / 16_000)
        voice = lfilter([1], np.poly([pole, pole.conjugate()]), voice)
    found = find_formants(voice, 16_000, method=method).typical()
    assert len(found) == 3
    assert_close(found, truth, 16_000 / 140)


def test_tracks_follow_the_vowels_and_stop_in_silence():
    first, second = (synthetic_vowel(VOWELS[word], 120, 8000, 0.2) for word in ("heed", "hod"))
    found = find_formants(np.r_[first, second, np.zeros(1600)], 8000)
    assert_close(found.tracks[np.searchsorted(found.times, 0.1)], VOWELS["heed"], 120)
    assert_close(found.tracks[np.searchsorted(found.times, 0.3)], VOWELS["hod"], 120)
    assert not found.counts[found.times > 0.45].any()


def test_the_median_over_time_removes_a_click():
    voice = synthetic_vowel(VOWELS["head"], 120, 8000, 0.4)
    voice[1600] += 12
    raw, smoothed = (find_formants(voice, 8000, window).tracks[:, 1] for window in (1, 7))
    assert not np.allclose(raw, 1840, rtol=0.03)
    assert np.allclose(smoothed, 1840, rtol=0.03)


@pytest.mark.parametrize("level", [0, 1])
def test_silence_and_white_noise_have_no_formants(level):
    found = find_formants(np.random.default_rng(0).normal(0, level, 8000), 16_000)
    assert not found.counts.any() and not len(found.typical())
