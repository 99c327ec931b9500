"""Whether some literals can all hold: by CaDiCaL, or by decision diagrams."""

import functools
import importlib.util
import operator
import time
from collections.abc import Callable, Collection, Sequence
from typing import Any

from ...golden.logic import MAJORITY, MUX, VARIABLE, XOR, Graph, Literal
from ...host.process import ToolTimeout

CONFLICTS = 5000  # Between two looks at the time.
LARGEST_DIAGRAM = 1 << 20  # Nodes.

#: The clauses of each kind of gate. 1 is its output and 2 its first operand; minus inverts.
CLAUSES = {
    MAJORITY: [(-2, -3, 1), (-2, -4, 1), (-3, -4, 1), (2, 3, -1), (2, 4, -1), (3, 4, -1)],
    XOR: [(-2, -3, -1), (2, 3, -1), (2, -3, 1), (-2, 3, 1)],
    MUX: [(-2, -3, 1), (-2, 3, -1), (2, -4, 1), (2, 4, -1), (-3, -4, 1), (3, 4, -1)],
}
COPY = [(1, -2), (-1, 2)]

Model = Callable[[Literal], int]


class Unproved(Exception):
    """A lemma does not follow from its facts. That need not be a fault of the circuit."""

    def __init__(self, name: str, where: Any = None, model: Model | None = None) -> None:
        super().__init__(name)
        #: For whoever debugs the lemma: its `Unrolling`, and the values that break it.
        self.where, self.model = where, model


def has_solver() -> bool:
    """Whether python-sat and OxiDD are installed. They have no wheels for some platforms."""
    return all(map(importlib.util.find_spec, ("pysat", "oxidd")))


class Solver:
    """CaDiCaL, with the logic behind some literals as far as the hidden cut points."""

    def __init__(self, graph: Graph, roots: Sequence[Literal], hiding: Collection[str] = ()):
        from pysat.solvers import Cadical195  # Not at the top: `generate` must start quickly.

        cone = graph.cone(roots, hiding)
        self._numbers = {0: 1} | {node: number for number, node in enumerate(cone, 2)}
        self._solver = Cadical195()
        add = self._solver.add_clause
        add([-1])
        for node in cone:
            kind, *operands = graph.nodes[node]
            if kind != VARIABLE and kind not in hiding:
                pins = [self._numbers[node], *map(self._signed, operands)]
                pins = [0, *pins, *[-pin for pin in reversed(pins)]]
                for clause in CLAUSES.get(kind, COPY):
                    add([pins[place] for place in clause])

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

    def require(self, either: Sequence[Literal]) -> None:
        """From now on, one of these must hold."""
        self._solver.add_clause([self._signed(literal) for literal in either])

    def solve(self, given: Sequence[Literal], deadline: float) -> Model | None:
        """The value of each literal in one case in which these hold, or None if there is none."""
        answer, numbers = None, self._numbers
        while answer is None:
            check_time(deadline)
            self._solver.conf_budget(CONFLICTS)
            answer = self._solver.solve_limited([self._signed(literal) for literal in given])
        if not answer:
            return None
        values = self._solver.get_model()

        def model(literal: Literal) -> int:
            number = numbers.get(literal >> 1, 1)
            return (number <= len(values) and values[number - 1] > 0) ^ literal & 1

        return model

    def _signed(self, literal: Literal) -> int:
        return -self._numbers[literal >> 1] if literal & 1 else self._numbers[literal >> 1]


def satisfy(
    graph: Graph, literals: Sequence[Literal], hiding: Collection[str], deadline: float
) -> Model | None:
    """One case in which these literals all hold, or None if there is none."""
    if 0 in literals:
        return None
    with Solver(graph, literals, hiding) as solver:
        for literal in literals:
            solver.require([literal])
        return solver.solve([], deadline)


class Diagrams:
    """OxiDD's binary decision diagrams, which suit circuits that count."""

    def __init__(self) -> None:
        from oxidd.bcdd import BCDDManager  # Not at the top, like the solver.

        self._manager = BCDDManager(LARGEST_DIAGRAM, LARGEST_DIAGRAM // 4, 1)

    def refute(self, graph: Graph, literals: Sequence[Literal], hiding: Collection[str]) -> bool:
        """Whether the literals are shown never to hold together. False if that takes too much."""
        from oxidd.util import DDMemoryError

        manager, cone = self._manager, graph.cone(literals, hiding)
        leaves = [node for node in cone if graph.nodes[node][0] in (VARIABLE, *hiding)]
        manager.add_vars(max(len(leaves) - manager.num_vars(), 0))

        def diagram(literal: Literal) -> Any:
            return ~of[literal >> 1] if literal & 1 else of[literal >> 1]

        try:
            # Late variables go on top, so that adding one to a count builds on the diagram so far.
            of = {0: manager.false()} | {n: manager.var(i) for i, n in enumerate(reversed(leaves))}
            for node in (node for node in cone if node not in of):
                kind, *operands = graph.nodes[node]
                a, *others = map(diagram, operands)
                if kind == MAJORITY:
                    others = [others[0] | others[1], others[0] & others[1]]
                of[node] = a ^ others[0] if kind == XOR else a.ite(*others) if others else a
            return not functools.reduce(operator.and_, map(diagram, literals)).satisfiable()
        except DDMemoryError:
            of = {}
            manager.gc()
            return False


def check_time(deadline: float) -> None:
    if time.monotonic() > deadline:
        raise ToolTimeout("the proof ran out of time")
