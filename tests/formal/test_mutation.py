import collections

import numpy as np

from rankcore.cli.cores import dut_for
from rankcore.formal import mutation
from rankcore.formal.mutation.planting import Fate, mutation_test
from rankcore.tb.plans import plain_script


def test_the_regression_catches_every_mutant_that_is_not_proved_harmless(passer):
    fates = collections.Counter(fate for _, fate in mutation_test(dut_for(passer()), 30, 0, 60))
    assert fates[Fate.CAUGHT] >= 20
    assert fates[Fate.CAUGHT] + fates[Fate.EQUIVALENT] == 30


def test_the_prover_exposes_what_a_weak_bench_misses(passer, monkeypatch):
    def without_stalls(bus, stimulus, seed):
        frame = next(stimulus.frames(np.random.default_rng(seed)))
        yield plain_script(bus, [stimulus.transaction(frame)])

    monkeypatch.setattr(mutation, "regression_rounds", without_stalls)
    assert Fate.MISSED in {fate for _, fate in mutation_test(dut_for(passer()), 8, 0, 60)}
