import pytest

from rankcore.cli.cores import generate
from rankcore.golden import MedianConfig, Refusal
from rankcore.golden.engines import FORMS, RankSpec, choose_engine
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
            "no --runtime.*comparator, heap, histogram, systolic",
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
    with pytest.raises(Refusal, match="give --interval 59"):
        choose_engine("auto", RankSpec(32, 10_001, (5000,)))


def test_a_config_that_no_engine_builds_is_refused_when_it_is_made():
    with pytest.raises(Refusal, match="--arch ranks has no --runtime"):
        MedianConfig(arch="ranks", runtime=True)


def test_every_architecture_has_its_hardware():
    assert set(ENGINES) == set(FORMS)
