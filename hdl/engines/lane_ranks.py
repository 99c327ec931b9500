"""The form of the ranks engine for several lanes."""

import functools
from collections.abc import Callable, Sequence

from amaranth import Cat, Module, Mux, Value

from ...golden.engines import LaneRanks, RankSpec
from ..base.stage import Transfer
from ..parts.compare import reaches
from ..parts.popcount import popcount, popcount_clocks
from ..parts.registers import register, valid_chain
from ..parts.select import pick, pick_clocks, split
from .base import RankEngine


class LaneRanksEngine(RankEngine, architecture=LaneRanks):
    """Each pair of samples is compared once, and every window that holds both uses the answer.

    A sample's rank in a window is a count of those answers, and the one with the wanted rank is
    picked. Neighbouring lanes count the samples that their windows have in common only once.

    Latency is 3 at a window of 9, and 6 at 31. Logic for each lane grows with window times width,
    and with the square of the window.
    """

    def __init__(self, spec: RankSpec) -> None:
        self._group = LaneRanks.group(spec)
        self._counting = popcount_clocks(spec.window - self._group + 1, spec.family)
        self._picked_at = 2 + self._counting
        super().__init__(spec, self._picked_at + pick_clocks(spec.window))

    def build(self, m: Module, i: Transfer) -> Transfer:
        spec = self.spec
        window, lanes, family = spec.window, spec.lanes, spec.family
        valid = valid_chain(m, i.valid, self.latency - 1, "valid")
        # A place counts samples from lane 0 of the present word, so earlier words are negative.
        newest = split(i.data, spec.width)
        sample_n = _history(m, [~word for word in newest], valid, "sample_n")
        lags = [
            _history(
                m,
                [
                    ~reaches(word, sample_n(lane - lag, 0), family)
                    for lane, word in enumerate(newest)
                ],
                valid,
                f"under_lag{lag}",
            )
            for lag in range(1, window)
        ]

        def below(place: int, others: Sequence[int], clock: int) -> Value:
            """Find the samples that sort before this one. Of equal ones, the older does."""
            return Cat(
                ~lags[place - n - 1](place, clock) if n < place else lags[n - place - 1](n, clock)
                for n in others
                if n != place
            )

        @functools.cache
        def count(place: int, common: range) -> Value:
            name = f"below{common.stop - 1}_age{common.stop - 1 - place}".replace("-", "m")
            return popcount(m, below(place, common, 1), name, family, clocks=self._counting)

        results: list[list[Value]] = [[] for _ in spec.ranks]
        for lane in range(lanes):
            first = lane - lane % self._group
            common = range(min(first + self._group, lanes) - window, first + 1)
            places = range(lane - window + 1, lane + 1)
            own = [place for place in places if place not in common]
            counts = [
                (count(place, common), below(place, own, 1 + self._counting)) for place in places
            ]
            samples = [~sample_n(place, self._picked_at) for place in places]
            for words, rank in zip(results, spec.ranks, strict=True):
                name = f"lane{lane}_rank{rank}"
                hot = Cat(_adds_up_to(rank, *each) for each in counts)
                words.append(pick(m, register(m, hot, f"{name}_hot"), samples, name))
        return self.output(m, valid[-1], [Cat(words) for words in results])


def _adds_up_to(total: int, count: Value, bits: Value) -> Value:
    """Whether a count and a few more bits make `total`, as plain gates."""
    if total < 0 or not len(bits):
        return count == total
    return Mux(
        bits[0], _adds_up_to(total - 1, count, bits[1:]), _adds_up_to(total, count, bits[1:])
    )


def _history(
    m: Module, values: Sequence[Value], valid: Sequence[Value], name: str
) -> Callable[[int, int], Value]:
    """A function from a place and a clock to what its lane held then. It adds the registers."""

    @functools.cache
    def held(place: int, clock: int) -> Value:
        words, lane = divmod(place, len(values))
        if words < 0:
            later = held(place + len(values), clock)
            return register(m, later, f"{name}_lane{lane}_back{-words}_clock{clock}", valid[clock])
        # A clock later, a word is in the register that kept it for its successor, so the two
        # uses share that register.
        return held(place - len(values), clock - 1) if clock else values[lane]

    return held
