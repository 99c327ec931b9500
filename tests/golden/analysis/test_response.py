import numpy as np
import pytest

from rankcore.golden.analysis.response import filter_response, subtracted_spectrum, wave


@pytest.fixture(scope="module")
def response():
    return filter_response(5)


def test_the_median_drops_an_impulse_and_keeps_a_step(response):
    assert not response.impulse["median"].any()
    assert response.step["median"].tolist() == [0] * 6 + [1] * 7
    assert np.allclose(response.impulse["average"], np.pad([0.2] * 5, 4))


@pytest.mark.parametrize("waveform", ["sine", "square", "triangle"])
def test_the_average_has_its_closed_form(response, waveform):
    expected = np.sinc(5 * response.frequencies) / np.sinc(response.frequencies)
    assert np.allclose(response.sweeps[waveform]["average"].gain, expected)


def test_only_the_median_distorts_a_sine(response):
    median, average = response.sweeps["sine"].values()
    assert average.harmonics[3].max() < 1e-9 < 0.05 < median.harmonics[3].max()
    assert median.harmonics[2].max() < 1e-9
    assert response.cutoff("sine", "average") == pytest.approx(0.0902, abs=0.001)


def test_a_square_wave_passes_while_its_halves_are_wider_than_k(response):
    sweep, slow = response.sweeps["square"]["median"], response.frequencies < 1 / 6
    assert np.allclose(sweep.gain[slow], 1)
    assert np.allclose(sweep.harmonics[3][slow], 1 / 3, atol=1e-3)
    assert sweep.gain[~slow].min() < -0.9


def test_the_subtracted_spectrum():
    spectrum = subtracted_spectrum(wave("sine", 1 / 64, 1 << 14), 5)
    line = spectrum.input.argmax()
    assert (spectrum.frequencies[line], spectrum.input[line]) == pytest.approx((1 / 64, 1))
    loss = 1 - np.sinc(5 / 64) / np.sinc(1 / 64)
    assert spectrum.subtracted["average"][line] == pytest.approx(loss, rel=0.01)
    assert not subtracted_spectrum(wave("square", 1 / 64, 4096), 5).subtracted["median"].any()
