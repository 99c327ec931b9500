import re

import pytest

from rankcore.cli.cores import claim_for, dut_for, generate
from rankcore.formal import proof as proofs
from rankcore.formal.search import strategy
from rankcore.formal.search.abc import Reachability
from rankcore.golden.configs.cfar import CfarConfig
from rankcore.golden.configs.hampel import HampelConfig
from rankcore.golden.configs.median import MedianConfig
from rankcore.golden.configs.median2d import Median2dConfig
from rankcore.golden.configs.sorter import SorterConfig
from rankcore.golden.engines import ARCHITECTURES

AMPLE_SECONDS = 900  # Every proof here ends by itself, long before.
EVERY_KIND = [
    MedianConfig(window=3, width=2, arch="systolic"),
    SorterConfig(depth=2, width=2, payload=1),
    CfarConfig(train=1, guard=0, width=2, scale=1.5),
    Median2dConfig(size="3x1", width=1, line_width=2),
    HampelConfig(window=3, width=2),
]


def prove(design, seconds=AMPLE_SECONDS, bound=None):
    return proofs.prove(dut_for(design), claim_for(design.config), seconds, bound)


def top(config):
    return config.top


@pytest.mark.parametrize("config", EVERY_KIND, ids=top)
def test_every_core_is_searched_and_fails_on_a_planted_fault(config, corrupted):
    design = generate(config)
    proof = prove(design, bound=10)
    assert proof.outcome == "bounded", proof.lines
    assert "proved for all time, by induction" in proof.lines[2]  # The bus rules.
    values = re.fullmatch(
        r"  proved to a depth of (\d+) clocks, with any gaps and stalls", proof.lines[4]
    )
    cover = re.match(r"Cover: a trace of (\d+) clocks", proof.lines[-1])
    assert int(values[1]) == max(10, int(cover[1]))
    assert proof.lines[-3].startswith("Progress")
    assert proof.lines[-2].startswith("  proved to a depth")
    assert " m_axis_tdata " in proof.traces["cover"]

    refuted = prove(corrupted(design), bound=10)
    assert refuted.outcome == "failed"
    assert refuted.lines[-2].startswith("Values")
    assert "counterexample" in refuted.traces


@pytest.mark.parametrize("arch", ARCHITECTURES)
def test_every_engine_has_invariants_or_passes_a_search(arch):
    dut = dut_for(config := MedianConfig(window=3, width=2, arch=arch, interface="valid"))
    has_invariants = claim_for(config).derivation(dut.hardware(config)) is not None
    proof = prove(dut.design, bound=None if has_invariants else 10)
    assert proof.outcome == ("proved" if has_invariants else "bounded"), proof.lines


def test_a_search_proves_a_small_core_without_invariants_for_all_time():
    config = MedianConfig(window=2, width=1, arch="ranks", channels=2, interface="valid")
    assert claim_for(config).derivation(dut_for(config).hardware(config)) is None
    assert prove(generate(config)).outcome == "proved"


@pytest.mark.parametrize(
    ("fault", "broken"),
    [
        ("last", "Values"),
        ("input padding", "Values"),
        ("power-up only", "AXI4-Stream"),
        ("ready in reset", "AXI4-Stream"),
        ("no skid", "AXI4-Stream"),
        ("output padding", "AXI4-Stream"),
    ],
)
def test_each_property_fails_on_its_fault(passer, fault, broken):
    proof = prove(passer(fault), bound=10)
    assert proof.outcome == "failed"
    assert proof.lines[-2].startswith(broken)


def test_a_result_that_comes_late_fails_the_progress(passer):
    proof = prove(passer("pauses"), bound=4)
    assert (proof.outcome, proof.lines[-2][:8]) == ("failed", "Progress")


@pytest.mark.parametrize(("cleared", "bound"), [(1, 2), (0, 4)])
def test_a_search_that_falls_short_with_stalls_proves_nothing(passer, monkeypatch, cleared, bound):
    solve = strategy.Search._solve

    def short_with_stalls(search, drive, *rest, **more):
        if drive == strategy.ANY_PACE:
            return Reachability("unknown", cleared)
        return solve(search, drive, *rest, **more)

    monkeypatch.setattr(strategy.Search, "_solve", short_with_stalls)
    proof = prove(passer(), bound=bound)
    assert (proof.outcome, proof.out_of_reach) == ("not proved", False)
    assert "depth of 0" not in "".join(proof.lines)


def test_a_bare_core_may_not_be_ready_in_reset(ready_in_reset):
    proof = prove(ready_in_reset)
    assert (proof.outcome, proof.lines[-2][:5]) == ("failed", "Reset")
