"""Channels, lanes, the residual and `--interval`, through the whole core."""

import pytest

from rankcore.cli.cores import check, generate
from rankcore.golden import MedianConfig, Refusal
from rankcore.golden.median import BORDERS

BARE = {"interface": "valid"}


def brief(options):
    return "-".join(f"{name}={value}" for name, value in options.items())


@pytest.mark.parametrize("border", BORDERS)
def test_every_border_with_channels_and_the_residual(border):
    options = {"window": 4, "width": 4, "signed": True, "channels": 3, "residual": True}
    check(MedianConfig(border=border, cval=3 * (border == "constant"), **options))


@pytest.mark.parametrize(
    "options",
    [
        {"channels": 2, "window": 2, "border": "mirror"},
        {"channels": 2, "window": 3, "width": 48, "border": "hold", "arch": "comparator"},
        {"channels": 2, "window": 3, "border": "shrink", "even": "mean", "runtime": True},
        {"channels": 2, "window": 4, "runtime": True, "residual": True, **BARE},
        {"window": 1, "runtime": True, "residual": True, "arch": "systolic", **BARE},
        {"channels": 2, "window": 11, "runtime": True, "arch": "systolic"},
        {"channels": 2, "window": 3, "block": "decimate"},
        {"channels": 3, "window": 3, "arch": "heap", "residual": True, **BARE},
        {"channels": 40, "window": 3, "width": 8, "border": "pass"},
        {"lanes": 3, "window": 4, "even": "mean", "signed": True, "residual": True, **BARE},
        {"lanes": 2, "window": 1, "width": 64, "residual": True, **BARE},
    ],
    ids=brief,
)
def test_rates(options):
    check(MedianConfig(**{"width": 3} | options))


@pytest.mark.parametrize(
    "options",
    [*({"border": border} for border in BORDERS), {"block": "hold"}, {"window": 1}, BARE],
    ids=brief,
)
def test_the_interval_that_is_allowed_counts_the_border(options):
    options = {"window": 9, "arch": "comparator"} | options
    interval = generate(MedianConfig(**options)).interval
    assert generate(MedianConfig(interval=interval, **options)).interval == interval
    with pytest.raises(Refusal, match="--interval"):
        MedianConfig(interval=interval - 1, **options)


def test_a_long_wide_window_is_told_of_a_slower_engine():
    def notes(**options):
        return " ".join(generate(MedianConfig(width=16, **options)).notes)

    assert "--interval" in notes(window=127)
    assert "come slowly" not in notes(window=5) + notes(window=127, arch="comparator")


def test_the_widths_of_the_ports():
    ports = generate(MedianConfig(width=12, lanes=4, residual=True, **BARE)).ports
    assert (ports["i_data"].width, ports["o_data"].width) == (48, 52)
    ports = generate(MedianConfig(width=8, channels=4, residual=True)).ports
    assert (ports["s_axis_tdata"].width, ports["m_axis_tdata"].width) == (8, 16)
