import re

import pytest

from rankcore.cli.cores import claim_for, dut_for, generate
from rankcore.formal import proof as proofs
from rankcore.formal import search
from rankcore.formal.abc import Reachability
from rankcore.golden.configs.cfar import CfarConfig
from rankcore.golden.configs.hampel import HampelConfig
from rankcore.golden.configs.median import MedianConfig
from rankcore.golden.configs.median2d import Median2dConfig
from rankcore.golden.configs.sorter import SorterConfig
from rankcore.golden.engines import ARCHITECTURES

AMPLE_SECONDS = 900  # Every proof here ends by itself, long before.
EVERY_KIND = [
    *(MedianConfig(window=3, width=2, arch=arch) for arch in ARCHITECTURES),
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
def test_every_core_and_engine_is_proved_and_fails_on_a_planted_fault(config, corrupted):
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


def test_a_search_proves_a_small_core_without_invariants_for_all_time():
    config = MedianConfig(window=3, width=1, arch="ranks", channels=2, interface="valid")
    assert claim_for(config).theorem() is None
    assert prove(generate(config)).outcome == "proved"


@pytest.mark.parametrize(
    "config",
    [
        MedianConfig(window=2, width=2, signed=True, border="mirror", even="mean", arch="systolic"),
        MedianConfig(window=3, width=1, border="hold", runtime=True),
        MedianConfig(window=1, width=6, arch="histogram", runtime=True),  # It waits to wipe a RAM.
        MedianConfig(window=2, width=2, block="linear", arch="systolic"),
        CfarConfig(train=1, guard=0, width=2, scale=0.5, method="ca", edge="side", peaks=True),
        Median2dConfig(size="1x3", width=1, line_width=4, pixels=2, border="valid"),
    ],
    ids=top,
)
def test_the_claims_follow_the_options(config):
    assert prove(generate(config), bound=4).outcome == "bounded"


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


def test_a_depth_short_of_the_cover_is_not_proved(passer, monkeypatch):
    solve = search.solve

    def one_clock_with_stalls(folder, reading, engine, seconds):
        if "any_pace" in reading and "-O 1" in reading:
            return Reachability("unknown", 1)
        return solve(folder, reading, engine, seconds)

    monkeypatch.setattr(search, "solve", one_clock_with_stalls)
    proof = prove(passer(), bound=2)
    assert proof.outcome == "not proved"
    assert proof.lines[4].startswith("  not proved")


def test_a_bare_core_may_not_be_ready_in_reset(ready_in_reset):
    proof = prove(ready_in_reset)
    assert (proof.outcome, proof.lines[-2][:5]) == ("failed", "Reset")


def test_a_search_that_cleared_no_clock_proves_nothing(passer, monkeypatch):
    solve = search.solve

    def out_of_time_with_stalls(folder, reading, engine, seconds):
        values_with_stalls = "any_pace" in reading and "-O 1" in reading
        return (
            Reachability("unknown")
            if values_with_stalls
            else solve(folder, reading, engine, seconds)
        )

    monkeypatch.setattr(search, "solve", out_of_time_with_stalls)
    proof = prove(passer(), bound=4)
    assert (proof.outcome, proof.out_of_reach) == ("not proved", False)
    assert "depth of 0" not in "".join(proof.lines)
