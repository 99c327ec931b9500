import pytest

from rankcore.formal.search.abc import INDUCTION, SEARCH, solve
from rankcore.formal.search.aig import Aig
from rankcore.golden.logic import Graph


def counter(alarm):
    """It counts from 0 to 9 while an input is high."""
    graph = Graph()
    count = graph.word("count", 4)
    following = graph.word("go", 1).choose((count == 9).choose(0, count + 1), count)
    return Aig(graph, alarm(count).bits, dict(zip(count.bits, following.bits, strict=False)).get)


def test_depths_are_exact_and_the_witness_replays():
    aig = counter(lambda count: count == 7)
    assert solve(aig, f"{SEARCH} -F 7", 600)[:2] == ("unknown", 7)
    assert not solve(aig, f"{INDUCTION} -F 6", 600).reaches(8)
    found = solve(aig, f"{SEARCH} -F 8", 600)
    assert found[:2] == ("rises", 8)
    assert list(aig.run(found.witness)) == [0] * 7 + [1]


@pytest.mark.parametrize("alarm", [lambda count: count == 12, lambda count: count[0] & ~count[0]])
def test_induction_proves_what_never_happens(alarm):
    assert solve(counter(alarm), INDUCTION, 600).status == "never"
