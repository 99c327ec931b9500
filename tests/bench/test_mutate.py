import collections

from bench import mutate
from rankcore.hdl.engines.choice import ENGINES
from rankcore.sim.cores import CORES
from rankcore.sim.mutation import Fate


def test_only_a_proof_takes_a_mutant_out_of_the_share():
    tally = collections.Counter(
        {Fate.CAUGHT: 6, Fate.MISSED: 1, Fate.UNDECIDED: 1, Fate.EQUIVALENT: 9}
    )
    assert mutate.share_caught(tally) == 0.75


def test_every_core_and_engine_is_mutated():
    configs = mutate.DESIGNS.values()
    assert {config.core for config in configs} == set(CORES)
    assert {config.arch for config in configs if config.core == "median"} == set(ENGINES)
