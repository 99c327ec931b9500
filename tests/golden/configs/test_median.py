import pytest

from rankcore.golden import MedianConfig, Refusal

BARE = {"interface": "valid"}


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"channels": 0}, "--channels"),
        ({"channels": 4097}, "4,?096"),
        ({"lanes": 17, **BARE}, "16"),
        ({"interval": 0}, "--interval"),
        ({"lanes": 2}, "add --interface valid"),
        ({"lanes": 2, "channels": 2, **BARE}, "--channels"),
        ({"lanes": 2, "runtime": True, **BARE}, "--runtime"),
        ({"lanes": 2, "block": "decimate", **BARE}, "drop --block"),
        ({"residual": True, "block": "hold"}, "drop --block hold"),
        ({"channels": 2, "block": "linear"}, "use --block decimate"),
        ({"arch": "comparator", "window": 9, "interval": 13}, "--interval"),
    ],
)
def test_a_rate_that_cannot_be_built_is_refused_with_advice(options, advice):
    with pytest.raises(Refusal, match=advice):
        MedianConfig(**options)


def test_only_rates_that_are_given_show_in_the_name():
    assert MedianConfig(channels=1, lanes=1).top == "rankcore_median_window3_width8"
    rates = MedianConfig(channels=2, interval=50, residual=True)
    assert rates.top == "rankcore_median_window3_width8_channels2_interval50_residual"
