import pytest

from rankcore.synth.compare import compare


@pytest.mark.parametrize(
    ("changes", "loss"),
    [
        ({"lc": 105, "fmax_mhz": 100.0}, None),
        ({"lc": 50, "fmax_mhz": 200.0, "latency": 1}, None),
        ({"lc": 106}, "lc went from 100 to 106 (+6.0%)"),
        ({"fmax_mhz": 99.9}, "fmax_mhz went from 105.0 to 99.9 (-4.9%)"),
        ({"bram": 1}, "bram went from 0 to 1"),
        ({"interval": 2}, "interval went from 1 to 2 (+100.0%)"),
        (
            {"status": "does not fit", "fmax_mhz": None},
            "was measured before, and now: does not fit",
        ),
    ],
)
def test_only_losses_beyond_the_tolerance_count(make_row, changes, loss):
    result = compare([make_row()], [make_row(**changes)], 5)
    assert result.worse == ([f"m on ice40 hx8k: {loss}"] if loss else [])


@pytest.mark.parametrize(
    ("options", "requested"),
    [({"arch": "network"}, {"arch": "auto"}), ({}, {}), ({"name": "renamed"}, {})],
    ids=["auto picks another engine", "the engine is named", "another module name"],
)
def test_a_design_is_recognised(make_row, options, requested):
    old = make_row(requested={"arch": "auto"})
    new = make_row(options=old.options | options, requested=requested, lc=200)
    assert len(compare([old], [new], 5).worse) == 1


def test_what_limits_the_comparison_is_said(make_row):
    new = [make_row(device="up5k", lc=999), make_row(fmax_mhz=None, seeds=0, tools={"yosys": "2"})]
    result = compare([make_row()], new, 5)
    assert (result.compared, result.worse) == (1, [])
    assert result.remarks == [
        "m on ice40 up5k: not in the old report",
        "ice40: the old report was made with other tools",
        "ice40: the old report was made with other seeds",
        "ice40: fmax_mhz is in only one of the reports, so it is not compared",
    ]
