import collections

from bench import mutate, mutate_proofs
from bench.measure import configs_of
from rankcore.cli.cores import CORES
from rankcore.formal.mutation.regression import Fate
from rankcore.golden.engines import ARCHITECTURES


def test_undecided_mutants_lower_the_second_share():
    tally = {Fate.CAUGHT: 6, Fate.MISSED: 2, Fate.UNDECIDED: 4, Fate.EQUIVALENT: 9}
    assert mutate.shares_caught(collections.Counter(tally)) == (0.75, 0.5)


def test_every_core_and_engine_is_mutated():
    configs = mutate.DESIGNS.values()
    assert {config.core for config in configs} == set(CORES)
    assert {config.arch for config in configs if config.core == "median"} == set(ARCHITECTURES)


def test_every_core_is_mutated_against_the_proofs():
    cores = {configs_of(command)[0].core for command in mutate_proofs.COMMANDS.values()}
    assert cores == set(CORES)
