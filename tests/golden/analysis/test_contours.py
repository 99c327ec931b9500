import numpy as np
import pytest

from rankcore.golden.analysis import contours
from rankcore.golden.analysis.contours import Contours, faint_shapes, find_contours, score_contours


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("impulse", [0.1, 0.3])
def test_it_finds_shapes_that_sobel_cannot(impulse, seed):
    image, truth = faint_shapes(8, impulse, seed)
    assert score_contours(find_contours(image), truth, contours.DEFAULT_THRESHOLD).f1 > 0.9
    assert score_contours(contours.sobel_contours(image), truth).f1 < 0.25


def test_noise_alone_has_next_to_no_contours():
    noise = np.random.default_rng(0).normal(size=(100, 100))
    for image in (noise, np.ones((9, 9))):
        assert find_contours(image).above(contours.DEFAULT_THRESHOLD).mean() < 0.01


def test_the_units_do_not_matter():
    image, _ = faint_shapes(8, 0.1)
    assert np.allclose(find_contours(image * 4.0 + 1e9).strength, find_contours(image).strength)


def test_the_score_allows_one_pixel():
    truth, strength = np.zeros((2, 9, 9))
    truth[1, 1] = truth[7, 7] = 1
    strength[2, 2] = strength[4, 4] = strength[5, 7] = strength[0, 8] = 1
    score = score_contours(Contours(strength, strength > -1), truth > 0, 0.5)
    assert (score.precision, score.recall, score.f1) == pytest.approx((1 / 4, 1 / 2, 1 / 3))
