"""The graph, the SAT encoding, the decision diagrams and ABC's format, against truth tables."""

import math
import random

import pytest

from rankcore.formal.kernel.deciding import Diagrams, satisfy
from rankcore.formal.search.aig import Aig
from rankcore.golden.logic import ORDER, Graph

INPUTS = 5
ROWS = 1 << INPUTS
ALL = (1 << ROWS) - 1


def random_logic(rng):
    """A graph, its inputs, and the truth table of each literal, worked out without the graph."""
    graph = Graph()
    inputs = graph.word("x", INPUTS).bits
    known = [(0, 0)]
    known += [
        (bit, sum((row >> n & 1) << row for row in range(ROWS))) for n, bit in enumerate(inputs)
    ]
    for _ in range(25):
        picked = [(rng.choice(known), rng.getrandbits(1)) for _ in range(3)]
        (a, x), (b, y), (c, z) = ((bit ^ flip, table ^ ALL * flip) for (bit, table), flip in picked)
        gates = [
            (graph.majority(a, b, c), x & y | x & z | y & z),
            (graph.xor(a, b), x ^ y),
            (graph.mux(a, b, c), x & y | ~x & z),
            (graph.cut(ORDER, a), x),
        ]
        known.append(rng.choice(gates))
    return graph, inputs, known


@pytest.mark.parametrize("seed", range(4))
def test_both_deciders_agree_with_brute_force(seed):
    rng, answers = random.Random(seed), set()
    contradictory = Diagrams().refute
    for _ in range(100):
        graph, inputs, known = random_logic(rng)
        literals, tables = zip(*rng.sample(known[1:], 3), strict=True)
        both = tables[0] & tables[1] & tables[2]
        model = satisfy(graph, literals, (), math.inf)
        assert (model is None) == (both == 0) == contradictory(graph, literals, ())
        if model:
            assert both >> sum(model(bit) << n for n, bit in enumerate(inputs)) & 1
            # Hiding may only ever add cases.
            assert satisfy(graph, literals, (ORDER,), math.inf)
            assert not contradictory(graph, literals, (ORDER,))
        answers.add(both == 0)
    assert answers == {True, False}


@pytest.mark.parametrize("seed", range(20))
def test_the_and_inverter_graph_computes_the_same(seed):
    graph, inputs, known = random_logic(random.Random(seed))
    aig = Aig(graph, [bit for bit, _ in known], lambda _: None)
    bits = "".join(str(row >> inputs.index(bit) & 1) for row in range(ROWS) for bit in aig.inputs)
    rows = [
        sum((table >> row & 1) << n for n, (_, table) in enumerate(known)) for row in range(ROWS)
    ]
    assert list(aig.run(bits)) == rows
