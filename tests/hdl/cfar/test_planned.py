import pytest

from rankcore.cli.cores import check, generate
from rankcore.golden import CfarConfig
from rankcore.golden.cfar_plan import Plan

SMALL = {"train": 3, "guard": 1, "width": 5, "scale": 1.5}
ANY = {"method": "any", "runtime": True, "train": 2, "guard": 0, "width": 3}
# Windows this small would be built in parallel, so each case states its plan.
CASES = {
    "rams": (
        Plan(4, 2, counting="rams"),
        {"no_noise": True, "interface": "valid", "signed": True},
    ),
    "counting rings": (
        Plan(4, 3, counting="rings"),
        {"no_noise": True, "train": 5, "edge": "side", "peaks": True, "method": "osso"},
    ),
    "ranking rings": (
        Plan(4, 3, pooled="rings"),
        {"train": 5, "list": True, "max_frame": 9, "signed": True},
    ),
    "two rankings": (Plan(4, 2, pooled="rings", side="rings"), {"edge": "side", "guard": 0}),
    "heap": (Plan(15, side="heap"), {"method": "osgo", "train": 2, "guard": 0}),
    "two heaps": (Plan(8, pooled="pipeheap", side="fastheap"), {"edge": "side", "guard": 0}),
    "any, in a heap": (Plan(8, pooled="pipeheap"), ANY),
    "serial root and mean": (
        Plan(4),
        {"method": "ca", "edge": "wrap", "max_frame": 7, "iq": True, "detector": "linear"},
    ),
    "any, counting": (Plan(), ANY | {"no_noise": True, "edge": "side"}),
    "any": (Plan(), ANY | {"peaks": True}),
    "any, serial": (Plan(4, 2, pooled="rings"), ANY | {"interface": "valid", "signed": True}),
}


@pytest.mark.parametrize("case", CASES)
def test_the_verilog_matches_the_model(case):
    plan, options = CASES[case]
    config = CfarConfig(**SMALL | options, interval=plan.pace)
    vars(config)["plan"] = plan
    check(config)


def test_the_longest_wait_counts_each_circle_among_the_cells_being_made():
    options = {"train": 1, "guard": 0, "width": 2, "detector": "log", "db_per_count": 3}
    check(CfarConfig(**options, iq=True, runtime=True, no_noise=True, edge="wrap", max_frame=1))


def test_a_bare_core_has_a_ready_even_if_it_needs_none():
    manifest = generate(CfarConfig(**SMALL, interface="valid", interval=2)).manifest()
    assert "i_ready" in manifest["ports"]
    assert manifest["interval"] == 1
