"""Whether some literals can all hold: by CaDiCaL, or by decision diagrams."""

import importlib.util
import time
from collections.abc import Callable, Collection, Sequence
from typing import Any

from ...golden.logic import MAJORITY, MUX, VARIABLE, XOR, Graph, Literal
from ...host.process import ToolTimeout

CONFLICTS = 5000  # Between two looks at the time.
LARGEST_DIAGRAM = 400_000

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
    """Whether python-sat is installed. It has no wheel for some platforms."""
    return importlib.util.find_spec("pysat") is not None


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


def contradictory(graph: Graph, literals: Sequence[Literal], hiding: Collection[str]) -> bool:
    """Whether decision diagrams show that the literals cannot all hold. They may give up."""
    diagrams, of = _Diagrams(), {0: (0, 1)}  # For each node: its diagram, and its inverse's.
    try:
        for node in graph.cone(literals, hiding):
            kind, *operands = graph.nodes[node]
            if kind == VARIABLE or kind in hiding:
                plain = diagrams.node(len(of), 1, 0)
            else:
                plain, *rest = [of[each >> 1][each & 1] for each in operands]
                if kind == MUX:
                    plain = diagrams.choose(plain, *rest)
                elif kind == XOR:
                    plain = diagrams.choose(plain, of[operands[1] >> 1][1], rest[0])
                elif kind == MAJORITY:
                    a, b = rest
                    either = diagrams.choose(a, 1, b) if plain else 0
                    plain = diagrams.choose(plain, either, diagrams.choose(a, b, 0))
            of[node] = plain, diagrams.choose(plain, 0, 1)
        both = 1
        for literal in literals:
            both = diagrams.choose(both, of[literal >> 1][literal & 1], 0)
    except MemoryError:
        return False
    return both == 0


def check_time(deadline: float) -> None:
    if time.monotonic() > deadline:
        raise ToolTimeout("the proof ran out of time")


class _Diagrams:
    """Reduced ordered binary decision diagrams. 0 and 1 are the constants; late variables lead."""

    def __init__(self) -> None:
        self._nodes = [(0, 0, 0), (0, 1, 1)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}

    def node(self, variable: int, high: int, low: int) -> int:
        if high == low:
            return low
        number = self._numbers.setdefault((variable, high, low), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append((variable, high, low))
        return number

    def choose(self, select: int, high: int, low: int) -> int:
        if select <= 1 or high == low:
            return high if select else low
        key = select, high, low
        if key not in self._choices:
            if len(self._choices) > LARGEST_DIAGRAM:
                raise MemoryError
            s, h, o = self._nodes[select], self._nodes[high], self._nodes[low]
            top = max(s[0], h[0], o[0])
            s = s if s[0] == top else (top, select, select)
            h = h if h[0] == top else (top, high, high)
            o = o if o[0] == top else (top, low, low)
            sides = self.choose(s[1], h[1], o[1]), self.choose(s[2], h[2], o[2])
            self._choices[key] = self.node(top, *sides)
        return self._choices[key]
