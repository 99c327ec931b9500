import pytest

from rankcore.cli.cores import CORES, generate
from rankcore.formal.outlook import outlook
from rankcore.formal.proof import Claim
from rankcore.golden import Median2dConfig, MedianConfig, Refusal


def outlook_of(config, claim=None):
    kind, design = CORES[config.core], generate(config)
    return outlook(design, kind.hardware(design.config), claim or kind.claim)


def without_invariants(config):
    return outlook_of(config, Claim(CORES[config.core].claim.spec))


def test_invariants_reach_lines_of_every_length_and_a_search_only_short_ones():
    config = Median2dConfig(width=1, line_width=100)
    method, text, complete = outlook_of(config)
    assert (method, complete) == ("invariants", True) and "up to 100 pixels" in text
    method, text, complete = without_invariants(config)
    assert (method, complete) == ("search", False) and "up to 100 pixels" not in text


@pytest.mark.parametrize(
    "config",
    [MedianConfig(window=16383, width=2, interval=1000), Median2dConfig(width=3, line_width=65536)],
    ids=["a long window", "a large RAM"],
)
def test_a_core_may_be_too_large_for_a_search(config):
    assert without_invariants(config).method == "out of reach"


def test_a_refusal_is_passed_on():
    def refuse(*_):
        raise Refusal("no specification")

    assert outlook_of(MedianConfig(width=1), Claim(refuse)) == (
        "refused",
        "no specification",
        False,
    )
