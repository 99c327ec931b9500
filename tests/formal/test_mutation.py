import collections
import dataclasses

import numpy as np

from rankcore.cli.cores import claim_for, dut_for
from rankcore.formal.mutation import regression
from rankcore.formal.mutation.handshakes import handshake_mutants
from rankcore.formal.mutation.miter import Miter
from rankcore.formal.mutation.proofs import PROVERS, verdict, wrong_mutants
from rankcore.formal.mutation.regression import Fate, mutation_test
from rankcore.golden import MedianConfig
from rankcore.tb.plans import plain_script


def test_the_regression_catches_every_mutant_that_is_not_proved_harmless(passer):
    fates = collections.Counter(fate for _, fate in mutation_test(dut_for(passer()), 30, 0, 60))
    assert fates[Fate.CAUGHT] >= 20
    assert fates[Fate.CAUGHT] + fates[Fate.EQUIVALENT] == 30


def test_the_prover_exposes_what_a_weak_bench_misses(passer, monkeypatch):
    def without_stalls(bus, stimulus, seed):
        frame = next(stimulus.frames(np.random.default_rng(seed)))
        yield plain_script(bus, [stimulus.transaction(frame)])

    monkeypatch.setattr(regression, "regression_rounds", without_stalls)
    assert Fate.MISSED in {fate for _, fate in mutation_test(dut_for(passer()), 8, 0, 60)}


def test_the_miter_tells_values_from_timing_and_finds_what_simulation_cannot(passer):
    # Mutant 1 is only slower, 2 gives other words, and 3 changes a word that is never valid.
    # Mutant 4 needs one particular run of 24 bits.
    edits = {
        "reg running,": "wire [15:0] mutant; reg [23:0] seen; reg running,",
        "s_axis_tready = running": "s_axis_tready = running && (mutant != 1 || toggle)",
        "= shown[3]": "= shown[3] ^ (mutant == 2 || mutant == 3 && !m_axis_tvalid"
        " || mutant == 4 && seen == 24'h9d2c57)",
        "toggle <= !toggle;": "toggle <= !toggle; seen <= aresetn ? {seen, s_axis_tdata} : 0;",
    }
    design = passer()
    for old, new in edits.items():
        design = dataclasses.replace(design, verilog=design.verilog.replace(old, new))
    miter = Miter(dut_for(design))
    assert miter.with_other_values([1, 2, 3, 4]) == [2]
    assert miter.differing([1, 2, 3, 4], 60) == {1: True, 2: True, 3: False, 4: True}


def test_neither_prover_proves_a_wrong_mutant():
    """A quick part of `python -m bench.mutate_proofs`."""
    config = MedianConfig(window=2, width=1, arch="systolic")
    dut, claim = dut_for(config), claim_for(config)
    mutants = handshake_mutants(dut.design, 8, seed=1)
    wrong = [n for n in wrong_mutants(dut, mutants, seed=1) if n not in mutants.certain]
    assert len(wrong) >= 5
    assert verdict(dut, claim, mutants.alone(0), "lemmas", 900) == "proved"
    for prover, numbers in zip(PROVERS, (wrong[:5], wrong[:2]), strict=True):
        outcomes = {verdict(dut, claim, mutants.alone(n), prover, 900) for n in numbers}
        assert outcomes == {"failed"}
