"""The logic that every proof trusts, against Python's own arithmetic."""

import itertools
import operator

import pytest

from rankcore.golden.logic import Graph, less, ones

OPERATIONS = {
    "add": (operator.add, operator.add),
    "subtract": (operator.sub, lambda a, b: (a - b) % 16),
    "multiply": (operator.mul, operator.mul),
    "quotient": (lambda a, b: divmod(a, b + 1)[0], lambda a, b: a // (b + 1)),
    "remainder": (lambda a, b: divmod(a, b + 1)[1], lambda a, b: a % (b + 1)),
    "by four": (lambda a, b: divmod(a, 4)[0] + divmod(a, 4)[1], lambda a, b: a // 4 + a % 4),
    "at most": (lambda a, b: a.at_most(b), min),
    "less by": (lambda a, b: a.less_by(b), lambda a, b: max(a - b, 0)),
    "select": (lambda a, b: b.select([a, 5, a + 1, 0]), lambda a, b: [a, 5, a + 1, 0][b]),
    "choose": (lambda a, b: b[0].choose(a, ~a), lambda a, b: a if b & 1 else 7 - a),
    "ones": (lambda a, b: ones(a << 2 | b), lambda a, b: (a << 2 | b).bit_count()),
    "less": (less, operator.lt),
    **{
        name: (getattr(operator, name),) * 2
        for name in ("and_", "or_", "xor", "eq", "ne", "lt", "le", "gt", "ge")
    },
}


@pytest.mark.parametrize("name", OPERATIONS)
def test_words_compute_as_numbers_do(name):
    of_words, of_numbers = OPERATIONS[name]
    graph = Graph()
    a, b = graph.word("a", 3), graph.word("b", 2)
    result = of_words(a, b)
    for x, y in itertools.product(range(8), range(4)):
        levels = {bit: (x | y << 3) >> n & 1 for n, bit in enumerate(a.bits + b.bits)}
        level = graph.substitution(levels.__getitem__)
        assert sum(level(bit) << n for n, bit in enumerate(result.bits)) == of_numbers(x, y)
        if name != "subtract":  # Constants fold by other rules than variables do.
            folded = of_words(graph.constant(x, 3), b)
            assert sum(level(bit) << n for n, bit in enumerate(folded.bits)) == of_numbers(x, y)
