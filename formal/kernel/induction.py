"""Proves lemmas, and all that they rest on, by one induction over the running clocks.

Each lemma is shown in the present clock from lemmas in earlier clocks, and from others in the
present one, among which there must be no circle. It is shown once for a clock far from the reset,
and once for each clock that is so early that the lemma would look back past the reset.
"""

import graphlib
import itertools
import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from types import MethodType
from typing import Any

from ...golden.logic import Literal, Wires, Word
from ...hdl.lemmas.language import Fact, Method
from .deciding import Diagrams, Unproved, check_time, satisfy
from .unrolling import LATE, DescribedDatapath, Moment, Unrolling, require_timeless, settled, steps

Goal = Fact | int  # A lemma, or the number of a description.
Floors = dict[Hashable, int]
Unroller = Callable[[int, Floors, list[int] | None], Unrolling]


class Induction:
    def __init__(self, circuit: DescribedDatapath, deadline: float) -> None:
        self._circuit, self._graph, self._deadline = circuit, circuit.graph, deadline
        self._goals: dict[Hashable, Goal] = {}
        self._waiting: list[Hashable] = []
        self._same_clock: dict[Hashable, set[Hashable]] = {}
        self._diagrams = Diagrams()
        self._refuted: set[frozenset[Literal]] = set()
        #: The name of each lemma that is proved, and the seconds that it took.
        self.proved: list[tuple[str, float]] = []

    def prove(self, facts: Iterable[Fact]) -> None:
        """Raises `Unproved`, or `ToolTimeout`."""
        for fact in facts:
            self._need(fact)
        while self._waiting:
            key, start = self._waiting.pop(), time.monotonic()
            self._prove(key)
            self.proved.append((self.name(key), time.monotonic() - start))
        try:
            graphlib.TopologicalSorter(self._same_clock).prepare()
        except graphlib.CycleError as error:
            raise Unproved(f"{self.name(error.args[1][0])}, which rests on itself") from None

    def name(self, key: Hashable) -> str:
        goal = self._goals[key]
        if isinstance(goal, Fact):
            numbers = [str(each) for each in goal.arguments if isinstance(each, int)]
            return " ".join([goal.body.__qualname__.replace("<locals>.", ""), *numbers])
        subject: Any = self._circuit.descriptions[goal].subject
        while not hasattr(subject, "name"):  # A slice, or an inverse.
            subject = subject.value if hasattr(subject, "value") else subject.operands[0]
        return f"the content of {subject.name}"

    def _need(self, goal: Goal) -> Hashable:
        key: Hashable = goal
        if isinstance(goal, Fact):
            require_timeless(goal.body)
            kinds = [Moment if isinstance(a, Moment) else _kind(a) for a in goal.arguments]
            key = goal.body, goal.method, *kinds
        if key not in self._goals:
            self._goals[key], self._same_clock[key] = goal, set()
            self._waiting.append(key)
        return key

    def _prove(self, key: Hashable) -> None:
        unroll = self._unroller(self._goals[key])
        _, floors = settled(lambda floors: self._query(key, unroll(LATE, floors, None)))
        for present in range(self._prove_in(key, unroll, LATE, floors)):
            self._prove_in(key, unroll, present, {})

    def _prove_in(self, key: Hashable, unroll: Unroller, present: int, floors: Floors) -> int:
        """Returns how many clocks the proof looked back."""
        graph, reach = self._graph, 0
        waiting: list[list[int]] = [[]]
        while waiting:
            outcomes = waiting.pop()
            where = unroll(present, dict(floors), outcomes)
            literals, method = self._query(key, where), where.method
            taken = list(where.cases.values())
            waiting += [[*taken[:n], 1] for n in range(len(outcomes), len(taken))]
            reach = max(reach, present - min(where.clocks))
            if 0 in literals or (problem := frozenset(literals)) in self._refuted:
                continue
            done = method.counting and self._diagrams.refute(graph, literals, method.hiding)
            if not done and (model := satisfy(graph, literals, method.hiding, self._deadline)):
                raise Unproved(self.name(key), where, model)
            self._refuted.add(problem)
        return reach

    def _unroller(self, goal: Goal) -> Unroller:
        """What makes the clocks for a goal, by its method."""
        circuit, fact = self._circuit, goal
        if not isinstance(goal, Fact):
            _, content, arguments = circuit.descriptions[goal]
            fact = content(Unrolling(circuit, LATE, Method(), LATE, {}).clock(LATE), *arguments)
        method, given = Method(), set()
        if isinstance(fact, Fact):
            method = fact.method
            values = method.given(fact.arguments[0]) if method.given else ()
            given = {bit >> 1 for value in values for bit in circuit.wires(value).bits}

        def unroll(present: int, floors: Floors, outcomes: list[int] | None) -> Unrolling:
            # A description is not proved from those of its own clock, least of all from itself.
            before = 0 if method.plain else present + isinstance(goal, Fact)
            outcomes = outcomes if method.cases else None
            return Unrolling(circuit, present, method, before, floors, outcomes, given=given)

        return unroll

    def _query(self, key: Hashable, where: Unrolling) -> list[Literal]:
        """The case, the facts and the opposite of the claim: they must contradict each other."""
        check_time(self._deadline)
        goal, now, graph = self._goals[key], where.clock(where.present), self._graph
        if isinstance(goal, Fact):
            arguments = _general(goal.arguments, now, itertools.count())
            facts = steps(goal._replace(arguments=arguments))
            claim = next(facts)
        else:
            when, word, facts = now.content(goal)
            bits = self._circuit.subject(goal)
            wrong = Word(graph, [graph.xor(now.literal(bit), word.bits[n]) for n, bit in bits])
            claim = Word(graph, [when]).implies(wrong == 0)
        literals = []
        for fact in facts if claim.literal != 1 else ():
            clock = _clock_of(fact, where)
            if clock >= 0:
                literals.append(next(steps(fact)).literal)
                self._rests_on(key, fact, clock == where.present)
        for number, clock in where.used:
            self._rests_on(key, number, clock == where.present)
        cases = [2 * node ^ outcome ^ 1 for node, outcome in where.cases.items()]
        return [*cases, *literals, claim.literal ^ 1]

    def _rests_on(self, key: Hashable, goal: Goal, same_clock: bool) -> None:
        other = self._need(goal)
        if same_clock:
            self._same_clock[key].add(other)


def _clock_of(fact: Fact, where: Unrolling) -> int:
    if not isinstance(fact, Fact):
        raise TypeError("a lemma can rest only on lemmas")
    (clock,) = [a.number for a in fact.arguments if isinstance(a, Moment)] or [where.present]
    return clock


def _kind(argument: Any) -> Hashable:
    """What one proof of a lemma covers: any word of that width, and nothing else."""
    if isinstance(argument, Word):
        return Word, len(argument)
    if type(argument) in (list, tuple):
        return tuple([_kind(each) for each in argument])
    if argument is None or isinstance(argument, int | str | Wires):
        return type(argument).__name__, argument
    require_timeless(argument)
    if isinstance(argument, MethodType):  # Each use makes a new object.
        return MethodType, id(argument.__self__), argument.__func__
    return object, id(argument)


def _general(argument: Any, now: Moment, numbers: Iterator[int]) -> Any:
    """The argument with the present for its clock, and variables for its words."""
    if isinstance(argument, Word):
        return now.graph.word(("any", next(numbers)), len(argument))
    if type(argument) in (list, tuple):
        return type(argument)([_general(each, now, numbers) for each in argument])
    return now if isinstance(argument, Moment) else argument
