import numpy as np
import pytest
from scipy import ndimage
from skimage import data, metrics

from rankcore.golden.analysis import compare
from rankcore.golden.analysis.root import find_root

STEPS = np.repeat(np.random.default_rng(0).integers(200, size=40), 23)


def scores_of(samples, window):
    return {(s.filter, s.noise): s for s in compare.compare_filters(samples, window)}


def test_square_blocks_are_held_and_interpolated():
    image = np.kron([[0, 30], [60, 90]], np.ones((3, 3), int))
    noisy = image.copy()
    noisy[0, :3] = noisy[4, 4] = 255
    assert np.array_equal(compare.fcmf(noisy, 3), image)
    line = np.array([0, 0, 10, 20, 30, 30])
    assert np.array_equal(compare.imf(noisy, 3), line + 2 * line[:, np.newaxis])


@pytest.mark.parametrize("shape", [(1, 1), (4, 11), (7, 2)])
def test_every_filter_keeps_the_shape(shape):
    image = np.arange(np.prod(shape)).reshape(shape)
    assert {apply(image, 5).shape for apply in compare.FILTERS.values()} == {shape}


def test_on_steps_only_the_running_median_keeps_the_edges():
    scores = scores_of(STEPS, 5)
    running = scores["running", "clean"]
    assert (running.psnr, running.edge_preservation, running.passes) == (np.inf, 1, 0)
    assert scores["average", "clean"].edge_preservation == pytest.approx(1 / 5, abs=0.01)
    assert scores["FCMF", "clean"].edge_preservation < 0.5
    assert scores["IMF", "clean"].edge_preservation < 0.25
    assert {scores["FCMF", noise].passes for noise in ("clean", "impulse", "gaussian")} == {1}
    noisy = compare.noisy_versions(STEPS, impulse=0.1, gaussian=0.05, seed=0)["impulse"]
    assert scores["running", "impulse"].passes == find_root(noisy, 5).passes


def test_on_a_photograph_under_impulses():
    image = data.camera()[100:148, 200:248]
    scores = scores_of(image, 3)
    psnr = {name: scores[name, "impulse"].psnr for name in ("none", *compare.FILTERS)}
    assert psnr["running"] > psnr["IMF"] > psnr["FCMF"] > psnr["average"] > psnr["none"]
    filtered = ndimage.median_filter(image, 3, mode="nearest")
    expected = metrics.peak_signal_noise_ratio(image, filtered, data_range=np.ptp(image))
    assert scores["running", "clean"].psnr == pytest.approx(expected)


def test_the_noise_has_the_stated_strength():
    ramp = np.arange(50_000)
    versions = compare.noisy_versions(ramp, impulse=0.2, gaussian=0.1, seed=1)
    assert np.mean(versions["impulse"] != ramp) == pytest.approx(0.2, rel=0.05)
    assert np.std(versions["gaussian"] - ramp) == pytest.approx(5000, rel=0.05)


def test_passes_in_an_image():
    image = np.pad(np.ones((3, 3), int), 3)
    assert compare.passes_to_root(image, 3, "running") == (3, None)
    assert compare.passes_to_root(image, 3, "separable") == (0, None)
    assert compare.passes_to_root(np.sin(np.arange(200) / 20), 3, "average") == (None, None)
    stripes = np.indices((7, 40))[1] % 2
    assert compare.passes_to_root(stripes, 3, "running") == (19, None)


def test_a_cycle_is_told_from_a_root(monkeypatch):
    monkeypatch.setitem(compare.FILTERS, "flip", lambda samples, _: -samples.clip(-1, 1))
    assert compare.passes_to_root(np.array([5]), 3, "flip") == (None, 1)
