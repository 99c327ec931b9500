import pytest

from bench import soak


@pytest.mark.parametrize("number", range(15))
def test_a_random_configuration_is_clean_and_equals_the_model(number):
    assert soak.trial(number) is None


def test_the_soak_draws_every_core():
    assert {soak.configuration(number).core for number in range(len(soak.TURNS))} == set(soak.CORES)


def test_a_fault_is_reported_with_its_configuration(monkeypatch):
    monkeypatch.setattr(soak, "generate", lambda config: 1 / 0)
    assert soak.trial(2).startswith("sorter --depth")
