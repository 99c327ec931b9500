"""Finds the values that a few control bits can have together, so that nobody need write them down.

The search is not trusted: the lemma `reaches` then proves that the bits stay among those values.
"""

import contextlib
import functools
from collections.abc import Callable, Collection, Sequence

from ...golden.logic import Graph, Literal, Word
from .deciding import Solver, Unproved, check_time

MOST_STATES = 300_000


def explore(steps: Sequence[tuple[Word | None, Word]], deadline: float) -> set[int]:
    """The least set that is closed under each step from one state, or from none, to the next."""
    found: set[int] = set()
    waiting: list[int | None] = [None]
    with contextlib.ExitStack() as stack:
        solvers = [
            stack.enter_context(Solver(new.graph, [*new.bits, *(() if old is None else old.bits)]))
            for old, new in steps
        ]
        while waiting:
            check_time(deadline)
            state = waiting.pop()
            for solver, (old, new) in zip(solvers, steps, strict=True):
                if (old is None) != (state is None):
                    continue
                given = [] if old is None or state is None else _spelled(old, state)
                while model := solver.solve(given, deadline):
                    value = sum(model(bit) << n for n, bit in enumerate(new.bits))
                    solver.require([bit ^ 1 for bit in _spelled(new, value)])
                    if value not in found:
                        found.add(value)
                        waiting.append(value)
                    if len(found) > MOST_STATES:
                        raise Unproved("the control states, of which there are too many")
    return found


def membership(graph: Graph, values: Collection[int], width: int) -> Callable[[Word], Word]:
    """The test whether a word is one of the values, as a decision diagram."""
    pattern = graph.word("member", width).bits

    def split(bit: int, rest: Collection[int]) -> Literal:
        if not rest or bit == width:
            return int(bool(rest))
        low, high = ([value for value in rest if value >> bit & 1 == n] for n in (0, 1))
        return graph.mux(pattern[bit], split(bit + 1, high), split(bit + 1, low))

    diagram = split(0, values)

    @functools.cache
    def test(bits: tuple[Literal, ...]) -> Word:
        image = graph.substitution(dict(zip(pattern, bits, strict=True)).__getitem__)
        return Word(graph, [image(diagram)])

    return lambda word: test(word.bits)


def _spelled(word: Word, value: int) -> list[Literal]:
    """The literals that hold when the word has this value."""
    return [bit ^ (~value >> n & 1) for n, bit in enumerate(word.bits)]
