"""What `--optimize` and `--latency` promise."""

import pytest

from rankcore.cli.cores import CORES, check, generate
from rankcore.cli.main import main
from rankcore.golden import HampelConfig, MedianConfig, Refusal

BARE = {"interface": "valid", "optimize": "area"}


def test_the_name_and_the_ports_do_not_depend_on_the_engine():
    archs = ("auto", "network", "comparator")
    designs = [generate(MedianConfig(window=3, arch=arch, **BARE)) for arch in archs]
    (name,) = {design.top for design in designs}
    assert name == "rankcore_median_window3_width8_interfacevalid_area"
    assert all(list(design.ports.items()) == list(designs[0].ports.items()) for design in designs)
    assert "i_ready" in designs[0].ports
    assert [design.manifest()["options"]["arch"] for design in designs[1:]] == list(archs[1:])


@pytest.mark.parametrize("kind", [MedianConfig, HampelConfig])
def test_a_core_that_never_waits_is_ready_except_in_reset(kind):
    check(kind(window=3, width=3, **BARE))


@pytest.mark.parametrize("kind", [MedianConfig, HampelConfig])
def test_each_bound_on_the_latency_is_met_until_it_is_refused(kind):
    def latency(bound):
        config = kind(window=31, width=16, interval=500, latency=bound, **BARE)
        return CORES[config.core].hardware(config).latency

    seen = [latency(None)]
    with pytest.raises(Refusal, match="--latency") as refused:
        while True:
            seen.append(latency(seen[-1] - 1))
            assert seen[-1] < seen[-2]
    assert len(seen) > 2
    assert seen[-1] == 1 or f"give --latency {seen[-1]}" in str(refused.value)


def test_a_sweep_leaves_out_a_latency_that_is_out_of_reach(capsys):
    line = "verify median --window 2 --width 1 --optimize area --latency 1,9 --sim icarus"
    assert main(line.split()) == 0
    assert "Left out --latency 1: --latency 1 is out of reach" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"latency": 3}, "add --optimize area"),
        ({"optimize": "energy"}, "add --family asic"),
        ({"optimize": "area", "latency": 0}, "--latency"),
    ],
)
@pytest.mark.parametrize("kind", [MedianConfig, HampelConfig])
def test_refusals(kind, options, message):
    with pytest.raises(Refusal, match=message):
        kind(**options)
