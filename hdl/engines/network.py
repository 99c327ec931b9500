"""The selection-network engine."""

import functools
import itertools
from collections.abc import Iterator

from amaranth import Cat, Const, Module, Mux, Value

from ...golden import engines
from ...golden.engines import RankSpec
from ...golden.logic import Word
from ..base.stage import Transfer
from ..lemmas import order
from ..lemmas.history import History
from ..lemmas.language import Clock, Fact, Steps, describe, lemma
from ..lemmas.network import formula
from ..parts.compare import exceeds
from ..parts.network import Network, Tap
from ..parts.registers import register, valid_chain, wire
from ..parts.select import any_of
from .invariants import ProvedEngine


class NetworkEngine(ProvedEngine, architecture=engines.Network):
    """Fixed comparators and multiplexers, whose comparisons successive windows share.

    Up to a window of 5, a new sample meets each of the others once, and the remembered results
    steer one multiplexer; latency is 2. Longer windows merge sorted halves, where one half is the
    other one delayed, and keep only what can reach the rank; latency is the network's depth.
    A median then grows with width * window * log(window), but a minimum or a maximum needs only
    log2(window) comparators.
    """

    def __init__(self, spec: RankSpec) -> None:
        self._network, self._outputs = window_network(spec.window, spec.ranks)
        self._is_table = engines.Network.is_table(spec)
        super().__init__(spec, 2 if self._is_table else max(self._network.clocks(self._outputs), 1))

    def build(self, m: Module, i: Transfer) -> Transfer:
        valid, outputs = valid_chain(m, i.valid, self.latency - 1, "valid"), self._outputs
        self.history = self._past = History(i.data, i.valid)
        if self.spec.window == 1:
            results = [register(m, i.data, "result")] * len(outputs)
        elif self._is_table:
            results = self._table(m, i)
        else:
            results = self._network.build(m, [i.data], valid, outputs, "node", self.spec.family)
        return self.output(m, valid[-1], results)

    def _table(self, m: Module, i: Transfer) -> list[Value]:
        window, sample, valid = self.spec.window, i.data, i.valid
        line = [~sample]
        for age in range(window):
            line.append(register(m, line[-1], f"age{age}_n", valid))
        self._past.fills(line[1:], inverted=True)
        above = {}  # Whether the sample of the first age is above that of the second.
        for lag in range(1, window):
            older_above = ~exceeds(sample, line[lag], self.spec.family)
            for age in range(window - lag):
                older_above = register(m, older_above, f"age{age + lag}_above{age}", valid)
                describe(older_above, self._remembers, age, age + lag)
                above[age + lag, age], above[age, age + lag] = older_above, ~older_above
        results = []
        for rank in self.spec.ranks:
            hits = [
                _exactly(rank, [above[age, other] for other in range(window) if other != age])
                for age in range(window)
            ]
            chosen = wire(m, Cat(hits), f"has_rank{rank}")
            result = line[window]
            for age in range(window - 1):
                result = Mux(chosen[age], line[age + 1], result)
            results.append(register(m, ~result, f"result{rank}"))
        return results

    @lemma(cases=True)
    def _remembers(self, t: Clock, age: int, older: int) -> Steps:
        keys = order.keys(self._past.latest(t, self.spec.window)[::-1])[::-1]
        yield self._past.count(t) > older, order.less(keys[age], keys[older])

    @lemma()
    def _picks(self, t: Clock, number: int, limit: Word) -> Steps:
        """The multiplexer picks the sample of the wanted rank.

        Of equal samples it ranks the newest lowest, where the lemmas on order rank the oldest
        lowest. So those lemmas get the window backwards.
        """
        window, (full, result, rank) = self.window_at(t), self.result_at(t, number)
        yield full.implies(order.has_rank(result, window, rank, limit))
        yield from (order.permutation(window[::-1], rank), self._past.blank(t - self.latency, 0))
        yield order.thresholds(result, window[::-1], rank, limit, equal=False)

    @lemma(counting=True)
    def _counts(self, marks: Word, number: int) -> Word:
        """Given zeros and ones, the network outputs the one of its rank."""
        is_below = formula(self._network.nodes, lambda _, age: marks[age])
        return is_below(*self._outputs[number]) == (order.ones(marks) > self.spec.ranks[number])

    @lemma()
    def _outputs_hold(self, t: Clock, number: int, limit: Word) -> Steps:
        window, (full, result, _) = self.window_at(t), self.result_at(t, number)
        is_below = formula(self._network.nodes, lambda _, age: order.less(window[age], limit))
        yield full.implies(order.less(result, limit) == is_below(*self._outputs[number]))
        yield self._network.built[-1].holds(t, self.latency - 1, limit)

    def ranking(self, t: Clock, number: int, limit: Word) -> Iterator[Fact]:
        if self._is_table or self.spec.window == 1:
            yield self._picks(t, number, limit)
        else:
            yield self._outputs_hold(t, number, limit)
            yield self._counts(order.marks(self.window_at(t), limit), number)


def window_network(window: int, ranks: tuple[int, ...]) -> tuple[Network, list[Tap]]:
    """A network for these ranks of a sliding window, and its outputs."""
    network = Network()
    depth = RankSpec(1, window, ranks).depth
    from_low_end = depth == max(ranks) + 1

    def halves(length: int) -> tuple[list[Tap], list[Tap]]:
        first = 1 << (length - 1).bit_length() - 1
        # Counting a sample twice changes no minimum or maximum, so there the halves may overlap.
        second = first if depth == 1 else length - first
        return nearest_end(first), [tap.older(length - second) for tap in nearest_end(second)]

    @functools.cache
    def nearest_end(length: int) -> list[Tap]:
        """The `depth` lowest, or highest, of the latest samples, in ascending order."""
        merged = network.merge(*halves(length)) if length > 1 else network.inputs
        return merged[:depth] if from_low_end else merged[-depth:]

    if window == 1:
        return network, network.inputs * len(ranks)
    a, b = halves(window)
    left_out = 0 if from_low_end else window - len(a) - len(b)
    return network, [network.select(a, b, rank - left_out) for rank in ranks]


def _exactly(count: int, bits: list[Value]) -> Value:
    """Whether exactly `count` of a few bits are set, as plain gates."""
    patterns = itertools.combinations(range(len(bits)), count)
    return any_of([Cat(bits) == Const(sum(1 << n for n in ones), len(bits)) for ones in patterns])
