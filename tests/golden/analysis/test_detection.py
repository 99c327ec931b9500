import pytest

from rankcore.golden.analysis.detection import detection_study


@pytest.fixture(scope="module")
def methods():
    return detection_study(8, 1e-4).methods


def test_uniform_noise_agrees_with_the_closed_forms(methods):
    for result in methods.values():
        assert result.pd["uniform"] == pytest.approx(result.closed_form_pd, abs=0.005)
        assert result.loss_db["uniform"] == pytest.approx(result.closed_form_loss_db, abs=0.05)


def test_the_loss_of_averaging_is_the_textbook_one(methods):
    needed = (1e4 ** (1 / 16) - 1) / (2 ** (1 / 16) - 1) - 1
    assert 10 ** (methods["ca"].closed_form_loss_db / 10) == pytest.approx(needed / 12.28771)


def test_each_method_wins_where_it_is_known_to(methods):
    def best(scene, among):
        return min(among, key=lambda name: methods[name].loss_db[scene])

    assert best("uniform", methods) == "ca"
    assert methods["os"].loss_db["interferers"] < methods["ca"].loss_db["interferers"] - 6
    assert best("clutter_edge", methods) == "so"
    assert methods["go"].clutter_pfa < methods["ca"].clutter_pfa < methods["so"].clutter_pfa
