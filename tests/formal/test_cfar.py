"""The theorem of the detector's list, and the search of its other options, with planted faults."""

import dataclasses

import pytest

from rankcore.cli.cores import claim_for, dut_for, generate
from rankcore.formal.proof import prove
from rankcore.golden import CfarConfig

AMPLE_SECONDS = 900
SMALL = {"train": 1, "guard": 0, "width": 2, "scale": 0.5}
LIST = CfarConfig(**SMALL, list=True, sideband=2, max_frame=8, peaks=True)


def proof(config, edit=None, bound=None):
    design = generate(config)
    if edit:
        assert edit[0] in design.verilog
        design = dataclasses.replace(design, verilog=design.verilog.replace(*edit))
    return prove(dut_for(design), claim_for(config), AMPLE_SECONDS, bound)


def test_a_list_with_its_noise_peaks_and_sideband_is_proved_from_invariants():
    result = proof(LIST)
    assert result.outcome == "proved"
    assert any(line.startswith("Links") for line in result.lines)


# From bit 0, `o_user` has the verdict, 2 bits of noise, 3 of index and 2 of sideband.
LIST_FAULTS = {
    "an index": ("= o_user;", "= o_user ^ {o_user[5:3] == 3'd5, 3'd0};"),
    "the last cell's sideband": ("= o_user;", "= o_user ^ {o_last, 7'd0};"),
    "a detection's sideband": ("= o_user;", "= o_user ^ {o_user[0], 6'd0};"),
    "a missed detection": ("listing_o_valid = ", "listing_o_valid = listing_index != 3'd2 & "),
}


@pytest.mark.parametrize("fault", LIST_FAULTS)
def test_the_theorem_of_a_list_fails_on(fault):
    assert proof(LIST, LIST_FAULTS[fault]).outcome == "failed"


SEARCHED = {
    # The fault is in the serial root, which takes its first step twice.
    "I and Q at an interval": (
        {"iq": True, "detector": "linear", "interval": 4, "no_noise": True},
        ("{compress_root_radicand[1:0], 2'd0}", "compress_root_radicand"),
    ),
    # A `cfg_method` that is out of range acts as `osgo`.
    "any method": (
        {"method": "any", "runtime": True, "detector": "log", "width": 1},
        ("(cfg_method > 3'd5) ? 3'd0", "(cfg_method > 3'd5) ? 3'd1"),
    ),
}


@pytest.mark.parametrize("case", SEARCHED)
def test_a_search_passes_a_right_core_and_fails_a_wrong_one(case):
    options, fault = SEARCHED[case]
    config = CfarConfig(**SMALL | options, interface="valid")
    assert proof(config, bound=1).outcome == "bounded"
    assert proof(config, fault, bound=32).outcome == "failed"
