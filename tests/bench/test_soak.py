import dataclasses
import itertools

import pytest

from bench import soak
from rankcore.golden.engines import FORMS, Histogram, choose_engine, form_of
from rankcore.golden.errors import Refusal
from rankcore.golden.families import FAMILIES


@pytest.fixture(scope="module")
def drawn():
    """The configurations of `make soak`, by core."""
    configs = [soak.configuration(number) for number in range(soak.COUNT)]
    return {core: [each for each in configs if each.core == core] for core in soak.CORES}


def is_legal(config, **changes):
    try:
        return bool(dataclasses.replace(config, **changes))
    except Refusal:
        return False


def never_drawn(configs):
    """Each choice or flag that is legal and not among `configs`, and each value that is fixed."""
    kind = type(configs[0])
    for field, value_type in zip(
        dataclasses.fields(kind), kind.option_types().values(), strict=True
    ):
        seen = {getattr(config, field.name) for config in configs}
        choices = (False, True) if value_type is bool else field.metadata["choices"]
        if not choices and len(seen - {None}) < 2:
            yield field.name
        for choice in set(choices) - seen:
            if any(is_legal(config, **{field.name: choice}) for config in configs):
                yield f"{field.name}={choice}"


@pytest.mark.parametrize("number", range(len(soak.TURNS)))
def test_a_random_configuration_is_clean_and_equals_the_model(number):
    assert soak.trial(number) is None


@pytest.mark.parametrize("core", soak.CORES)
def test_every_option_and_choice_is_drawn(drawn, core):
    assert not list(never_drawn(drawn[core]))


def test_what_is_never_drawn_would_be_found(drawn):
    kept = [c for c in drawn["median"] if c.lanes == 1 and not c.residual and c.family != "gowin"]
    assert set(never_drawn(kept)) == {"lanes", "residual=True", "family=gowin"}


def test_every_form_of_every_engine_is_drawn_for_every_family(drawn):
    specs = [(config.arch, config.rank_spec) for config in drawn["median"]]
    seen = {(form_of(choose_engine(arch, spec)[0], spec), spec.family.name) for arch, spec in specs}
    assert not set(itertools.product(FORMS, FAMILIES)) - seen


def test_the_histogram_is_drawn_at_every_width(drawn):
    widths = {config.width for config in drawn["median"] if config.arch == "histogram"}
    assert widths == set(range(1, Histogram.WIDEST + 1))


def test_a_fault_is_reported_with_its_configuration(monkeypatch):
    monkeypatch.setattr(soak, "generate", lambda config: 1 / 0)
    assert soak.trial(soak.TURNS.index("sorter")).startswith("sorter --depth")
