import numpy as np
import pytest

from rankcore.cli.cores import CORES, add_core_parsers
from rankcore.cli.options import config_from, sweep_from
from rankcore.cli.parser import Parser
from rankcore.golden.configs.median import MedianConfig
from rankcore.golden.errors import Refusal


def parse(words, sweep=False):
    parser = Parser()
    add_core_parsers(parser, lambda parser, core: None, example="{core}", sweep=sweep)
    return parser.parse_args(words.split() if isinstance(words, str) else words)


@pytest.mark.parametrize("core", CORES)
def test_the_words_of_any_configuration_give_it_back(core):
    rng = np.random.default_rng(0)
    for _ in range(20):
        config = CORES[core].stimulus.random_config(rng)
        assert config_from(parse(config.arguments())) == config
        assert sweep_from(parse(config.arguments(), sweep=True)) == ([config], [])


def test_given_options_outrank_inferred_ones():
    config = config_from(parse("median --width 0x10 --rank -1"), width=3, signed=True)
    assert config == MedianConfig(width=16, rank=-1, signed=True)


def test_a_sweep_is_every_combination_once():
    configs = sweep_from(parse("median --window 3,5,3 --rank -1,0 --signed", sweep=True)).configs
    assert [(c.window, c.rank) for c in configs] == [(3, -1), (3, 0), (5, -1), (5, 0)]
    assert all(config.signed for config in configs)


def test_a_sweep_has_a_limit():
    many = ",".join(map(str, range(1, 1001)))
    with pytest.raises(Refusal, match=r"1,000,000,000 designs.*--width, --window, --rank"):
        sweep_from(parse(f"median --window {many} --rank {many} --width {many}", sweep=True))


@pytest.mark.parametrize("words", ["--window 3,,5", "--window 3,x", "--arch systolic,best"])
def test_a_bad_item_in_a_list_is_refused(words):
    with pytest.raises(Refusal, match=words.split()[0]):
        sweep_from(parse(f"median {words}", sweep=True))
