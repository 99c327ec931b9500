import pytest

from rankcore.cli.cores import generate
from rankcore.golden import HampelConfig, MedianConfig, Refusal
from rankcore.golden.engines import FORMS, Network, Ranks, RankSpec, Systolic, choose_engine
from rankcore.golden.engines.choice import energy_of, form_of
from rankcore.golden.engines.energy import ENERGIES
from rankcore.golden.engines.hints import saving_hint
from rankcore.hdl.engines import ENGINES


@pytest.mark.parametrize(
    ("window", "width", "rank", "winner"),
    [  # As measured on the iCE40, against the runner-up.
        (3, 8, 1, "network"),
        (3, 32, 1, "network"),
        (5, 16, 2, "network"),
        (7, 8, 3, "ranks"),
        (9, 8, 4, "ranks"),
        (15, 2, 7, "histogram"),
        (15, 8, 0, "network"),
        (15, 8, 2, "ranks"),
        (31, 16, 15, "ranks"),
        (63, 4, 31, "histogram"),
        (63, 8, 31, "ranks"),
        (1023, 8, 511, "histogram"),
    ],
)
def test_auto_picks_the_measured_winner(window, width, rank, winner):
    assert choose_engine("auto", RankSpec(width, window, (rank,)))[0] == winner


@pytest.mark.parametrize(
    ("window", "width", "winner"), [(15, 16, "systolic"), (1023, 8, "histogram")]
)
def test_auto_picks_only_what_has_run_time_settings(window, width, winner):
    assert choose_engine("auto", RankSpec(width, window, (0,), runtime=True))[0] == winner


def test_the_choice_is_explained_and_recorded():
    design = generate(MedianConfig(window=9))
    assert design.manifest()["options"]["arch"] == "ranks"
    assert "picked ranks: it compares each pair once" in design.notes[0]


@pytest.mark.parametrize(
    ("arch", "spec", "message"),
    [
        (
            "ranks",
            RankSpec(8, 9, (4,), runtime=True),
            "no --runtime.*comparator, .*heap, .*histogram, .*systolic",
        ),
        ("histogram", RankSpec(17, 9, (4,)), "up to 16 bits"),
        ("systolic", RankSpec(8, 5000, (4,)), "up to 4096"),
        ("network", RankSpec(8, 2001, (1000,)), "16 lowest"),
    ],
)
def test_an_engine_that_cannot_is_refused(arch, spec, message):
    with pytest.raises(Refusal, match=message):
        choose_engine(arch, spec)


def test_auto_never_gives_up_the_sample_rate_silently():
    with pytest.raises(Refusal, match=r"give --optimize area --interval \d"):
        choose_engine("auto", RankSpec(32, 10_001, (5000,)))


def test_a_config_that_no_engine_builds_is_refused_when_it_is_made():
    with pytest.raises(Refusal, match="--arch ranks has no --runtime"):
        MedianConfig(arch="ranks", runtime=True)


def test_plain_auto_takes_no_notice_of_the_forecasts(monkeypatch):
    monkeypatch.setattr(Systolic, "area", lambda spec: 1)
    assert generate(MedianConfig(window=9, interval=1)).config.arch == "ranks"
    assert generate(MedianConfig(window=9, optimize="area")).config.arch == "systolic"


@pytest.mark.parametrize(
    ("arch", "window", "width", "picojoules"),
    [  # As measured in sky130_fd_sc_hd.
        ("still", 9, 8, 7.4),
        ("still", 31, 16, 28.2),
        ("still", 127, 8, 102.9),
        ("compact", 3, 16, 3.4),
        ("compact", 15, 12, 14.9),
        ("compact", 31, 16, 38.9),
        ("systolic", 31, 16, 47.9),
        ("flash", 9, 8, 12.7),
        ("ranks", 9, 8, 13.4),
        ("network", 5, 8, 5.4),
        ("comparator", 127, 8, 3066),
        ("heap", 127, 8, 944),
        ("heap", 601, 12, 6626),
        ("still", 601, 12, 664.5),
        ("fastheap", 31, 8, 193),
        ("pipeheap", 31, 8, 108),
    ],
)
def test_energy_is_forecast_within_a_quarter(arch, window, width, picojoules):
    spec = MedianConfig(window=window, width=width, family="asic", optimize="energy").rank_spec
    assert energy_of(form_of(arch, spec), spec) == pytest.approx(picojoules, rel=0.25)


@pytest.mark.parametrize(
    ("window", "width", "winner"), [(3, 16, "compact"), (5, 16, "compact"), (15, 12, "still")]
)
def test_optimize_energy_takes_the_engine_that_measured_least(window, width, winner):
    spec = MedianConfig(window=window, width=width, family="asic", optimize="energy").rank_spec
    assert choose_engine("auto", spec).arch == winner


def test_time_to_spare_is_not_spent_under_optimize_energy():
    options = {"window": 601, "width": 12, "interval": 10_000}
    spec = MedianConfig(family="asic", optimize="energy", **options).rank_spec
    assert choose_engine("auto", spec).arch == "still"


def test_optimize_energy_follows_its_own_forecast(monkeypatch):
    monkeypatch.setitem(ENERGIES, Ranks, lambda spec: 0.001)
    assert generate(MedianConfig(window=9, family="asic", optimize="energy")).config.arch == "ranks"
    assert generate(MedianConfig(window=9, family="asic", optimize="area")).config.arch != "ranks"


@pytest.mark.parametrize("kind", [MedianConfig, HampelConfig])
def test_optimize_is_named_once_if_it_saves_a_quarter(kind, monkeypatch):
    def lines(**options):
        return sum("--optimize" in note for note in generate(kind(window=3, **options)).notes)

    assert lines() == 0
    monkeypatch.setattr(Network, "area", lambda spec: 10_000)
    assert (lines(), lines(optimize="area")) == (1, 0)


@pytest.mark.parametrize(("share", "named"), [(0.75, True), (0.76, False)])
def test_a_quarter_is_the_least_saving_that_is_named(share, named):
    assert bool(saving_hint("area", 100, 100 * share)) == named


def test_every_architecture_has_its_hardware():
    assert set(ENGINES) == set(FORMS)
