"""The word sorter's theorem and the merge sorter's search, each with faults of its own kind."""

import dataclasses
import re

import pytest

from rankcore.cli.cores import claim_for, dut_for, generate
from rankcore.formal.proof import prove
from rankcore.golden import SorterConfig
from rankcore.hdl.sorter import merge

AMPLE_SECONDS = 900
WORD = SorterConfig(mode="word", depth=4, width=2, index=True, interface="valid")
MERGE = SorterConfig(mode="merge", depth=5, width=1, index=True)


def outcome(config, pattern=None, replacement=None, bound=None):
    design = generate(config)
    if pattern:
        verilog, count = re.subn(pattern, replacement, design.verilog)
        assert count
        design = dataclasses.replace(design, verilog=verilog)
    return prove(dut_for(design), claim_for(config), AMPLE_SECONDS, bound).outcome


@pytest.mark.parametrize(
    "options",
    [
        {"mode": "word", "depth": 5, "keep": 3, "payload": 1, "signed": True, "family": "xilinx"},
        {"mode": "packet", "depth": 2, "index": True, "max_frame": 4},
    ],
    ids=str,
)
def test_words_and_indices_are_proved_for_all_time(options):
    assert outcome(SorterConfig(width=2, descending=True, **options)) == "proved"


def test_a_network_that_is_sorted_but_not_stable_fails():
    assert outcome(WORD) == "proved"
    assert outcome(WORD, r"(sort_key\w+_n), sort_index\w+_n}", r"\1, 2'd0}") == "failed"


def test_a_search_passes_the_runs_of_a_long_packet():
    assert outcome(dataclasses.replace(MERGE, depth=2), bound=8) == "bounded"


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        # Ties go to the held word even if that is from the later run.
        (r"merge8_from_b \| merge8_cell_held_n\[\d+]", "1'b1"),
        # The first word of B is written and read in the place that A's ring has taken.
        (r" \| merge8_(writes|reads)_first_of_b", ""),
    ],
)
def test_a_search_finds_faults_behind_the_merge_sorters_ram(monkeypatch, pattern, replacement):
    """`make prove` has the search that passes through a RAM, which takes longer."""
    monkeypatch.setattr(merge, "first_run", lambda *_: merge.SHORTEST_RUN)
    assert outcome(MERGE, pattern, replacement, bound=16) == "failed"
