"""The invariant of a pipelined network of minima and maxima.

For any limit, a minimum is below it if either operand is, and a maximum if both are. So each
register's answer is a formula in the samples' answers, and no two samples need be compared.
"""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from amaranth import Value

from ...golden.logic import Wires, Word, every, less
from .history import History
from .language import Clock, Steps, lemma

Tap = tuple[int, int]  # A node, and how many samples ago. The first nodes are the inputs.
Nodes = Mapping[int, tuple[bool, Tap, Tap]]  # Whether it is a maximum, and its operands.


class Holder(NamedTuple):
    """A register that loads a tap whenever a sample is `stage` clocks past the input."""

    read: Callable[[Clock], Word]
    tap: Tap
    stage: int


def formula(nodes: Nodes, mark: Callable[[int, int], Word]) -> Callable[[int, int], Word]:
    """Whether a tap is below a limit, from `mark(lane, age)`, which says that of a sample."""

    @functools.cache
    def is_below(node: int, delay: int) -> Word:
        if node not in nodes:
            return mark(node, delay)
        is_max, *operands = nodes[node]
        a, b = (is_below(each, delay + more) for each, more in operands)
        return a & b if is_max else a | b

    return is_below


def _lanes(network: "Pipelined") -> list[Value | Wires]:
    return [history.data for history in network.histories]


class Pipelined:
    """One circuit of a network, whose inputs are `lanes`."""

    def __init__(
        self, nodes: Nodes, lanes: Sequence[Value], valid: Value, holders: Sequence[Holder]
    ) -> None:
        self.nodes, self._holders = nodes, holders
        self.histories = [History(lane, valid) for lane in lanes]
        self._reach = dict.fromkeys(range(len(lanes)), 0)  # The age of each node's oldest sample.
        for number, (_, *operands) in nodes.items():
            self._reach[number] = max(self._reach[node] + delay for node, delay in operands)

    @lemma(cases=True, given=_lanes)
    def holds(self, t: Clock, stage: int, limit: Word) -> Steps:
        """The registers of a stage, once their samples have come. The last one has the outputs."""
        then, histories = t - stage, self.histories
        is_below = formula(self.nodes, lambda n, age: less(histories[n].word(then, age), limit))
        count = histories[0].count(then)
        yield every(
            (count > self._reach[node] + delay).implies((read(t) < limit) == is_below(node, delay))
            for read, (node, delay), own in self._holders
            if own == stage
        )
        yield from (self.holds(t - 1, each, limit) for each in {stage, max(stage - 1, 0)})
