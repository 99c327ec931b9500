"""The engine that keeps a rank for each sample."""

from collections.abc import Iterator

from amaranth import Cat, Const, Module, Signal, Value
from amaranth.utils import ceil_log2

from ...golden.engines import ChannelRanks, Ranks, RankSpec
from ...golden.logic import ORDER, Word
from ..base.stage import Transfer
from ..lemmas import order
from ..lemmas.language import Clock, Fact, Steps, describe, lemma
from ..parts.compare import exceeds
from ..parts.counters import up_down
from ..parts.past import PastComparisons, round_ago
from ..parts.popcount import popcount, popcount_clocks
from ..parts.registers import LateReset, delayed, register, valid_chain, wire
from ..parts.select import SampleStore
from .invariants import ProvedEngine

#: Where a look-up table can be a shift register, the engine remembers how every pair of samples
#: compared, as long as the longest such memory takes at most this many tables. Their total grows
#: with the square of the window, so beyond that they save nothing, and make synthesis very slow.
LONGEST_SHIFTS = 8


class RanksEngine(ProvedEngine, architecture=Ranks):
    """Samples stay in arrival order, and each has a counter that holds its rank.

    A new sample is compared once with each of the others, and its rank is how many are below it.
    An older sample's rank goes up if the new one is below it, and down if the one that leaves is.
    For a young sample, its comparison with the one that leaves is remembered. For the rest it is
    cheaper to compare their two ranks. No comparison of samples feeds back, so all are pipelined.

    Latency is about 4 + width / 11 + log2(window) / 2. Logic grows with window times
    (width + 3 log2(window)).
    """

    def __init__(self, spec: RankSpec) -> None:
        width, window, channels = spec.width, spec.window, spec.channels
        exact_bits = max(ceil_log2(window), 1)
        # Remembering how a sample of age k compares with the one that leaves takes k cells.
        # Comparing their ranks takes about one cell per bit, but the counters must then hold whole
        # ranks. Otherwise they need only the low bits that match the wanted rank and no other.
        short_bits = spec.match_bits
        cheap_ages = exact_bits // channels + 1
        saved = sum(age - cheap_ages for age in range(cheap_ages, window))
        shifts = spec.family.shift_bits > 1 and window <= LONGEST_SHIFTS * spec.family.shift_bits
        compares = saved > 2 * window * (exact_bits - short_bits) and not shifts
        self._remembered = cheap_ages if compares else window
        self._bits = exact_bits if compares else short_bits
        self._past = PastComparisons(width, window - 1, spec.family, channels=channels)
        self._update = self._past.clocks + popcount_clocks(window - 1, spec.family)
        ages = (window - 1) * channels + 1
        self._store = SampleStore(width, ages, self._update + 2, "samples", spec.family)
        super().__init__(spec, self._update + 2 + self._store.clocks)

    def build(self, m: Module, i: Transfer) -> Transfer:
        valid = valid_chain(m, i.valid, self.latency - 1, "valid")
        ranks = self._counters(m, self._past.build(m, i.data, valid), valid)
        bits = self.spec.match_bits
        choices = [
            register(m, Cat(r[:bits] == rank % (1 << bits) for r in ranks), f"has_rank{rank}")
            for rank in self.spec.ranks
        ]
        if self.spec.channels > 1:
            others = Const(0, self.spec.channels - 1)  # The samples of other channels lie between.
            choices = [
                wire(m, Cat(hot[0], *(Cat(others, bit) for bit in hot[1:])), f"choice{n}")
                for n, hot in enumerate(choices)
            ]
        results = self._store.build(m, i.data, valid, choices, self._past)
        self.history = self._past.history if self.spec.channels == 1 else None
        return self.output(m, valid[-1], results)

    def _counters(self, m: Module, above: Value, valid: list[Value]) -> list[Value]:
        """Keep the rank of each sample, in order of age.

        After a reset all samples count as equal, and the oldest has the lowest rank.
        """
        window, bits, family = self.spec.window, self._bits, self.spec.family
        # Counters that are never compared with each other need no reset: a stale one affects no
        # other, and has left by the time that the window is full.
        loader = LateReset(m, valid[self._update], "ranks", self._remembered < window)
        # A comparator needs one operand inverted. So if ranks are compared with the oldest, all
        # counters but the two oldest are stored inverted.
        flipped = [self._remembered < window and age < window - 2 for age in range(window)]
        stored = [
            Signal(bits, name=f"rank{age}{'_n' * flip}", reset_less=True)
            for age, flip in enumerate(flipped)
        ]
        inits = [((window - 1 - age) ^ -flip) % (1 << bits) for age, flip in enumerate(flipped)]
        channels = self.spec.channels
        before = [
            round_ago(loader, rank, channels, rank.name, init)
            for rank, init in zip(stored[:-1], inits, strict=False)
        ]
        if flipped[0] and family.slow_inverters:
            # The samples above and below add up to window - 1, so this is the inverse of `below`.
            updates = [popcount(m, above, "below_n", family, plus=(1 << bits) - window)[:bits]]
        else:
            below = Signal(bits)
            m.d.comb += below.eq(popcount(m, ~above, "below", family))
            updates = [~below if flipped[0] else below]
        above = delayed(m, above, popcount_clocks(window - 1, family), "above")
        for age in range(1, window):
            name = f"leaver_below{age}"
            if age <= self._remembered:
                down = ~above[window - age - 1]
                for sample in range(age * channels):
                    if bits < family.shortest_chain:  # The counter's gates take either polarity.
                        down = ~loader.register(~down, f"leaver_above{age}_{sample}")
                    else:
                        down = loader.register(down, f"{name}_{sample}", init=1)
                    describe(down, self._remembers, loader, sample, sample + window - age)
            else:
                # Two samples never change their order, so it can be read a sample early.
                down = loader.register(~exceeds(before[-1], before[age - 2], family), name, init=1)
                describe(down, self._compares, loader, age - 1)
                down = round_ago(loader, down, channels, name, init=1)
            up = above[age - 1]
            minus, plus = (up, down) if flipped[age - 1] else (down, up)
            total = up_down(before[age - 1], plus, minus, family)
            updates.append(~total if flipped[age] != flipped[age - 1] else total)
        for rank, update, init in zip(stored, updates, inits, strict=True):
            loader.load(rank, update, init)
        ranks = [~rank if flip else rank for rank, flip in zip(stored, flipped, strict=True)]
        for age, upright in enumerate(ranks):
            describe(upright, self._counts, loader, age)
        return ranks

    def _ranked_keys(self, t: Clock) -> list[Word]:
        """The window that the counters have reached."""
        return order.keys(self._past.history.latest(t - self._update, self.spec.window))

    def _is_loaded(self, t: Clock, loader: LateReset, age: int) -> Word:
        resets = self._remembered < self.spec.window
        return loader.cleared(t) if resets else self._past.history.count(t - self._update) > age

    @lemma(cases=True, hiding=(ORDER,))
    def _remembers(self, t: Clock, loader: LateReset, age: int, older: int) -> Steps:
        keys = self._ranked_keys(t)
        yield self._is_loaded(t, loader, age), order.less(keys[older], keys[age])

    @lemma(cases=True, hiding=order.BOTH)
    def _compares(self, t: Clock, loader: LateReset, age: int) -> Steps:
        keys, before = self._ranked_keys(t), self._ranked_keys(t - 1)
        yield loader.cleared(t), order.less(keys[-1], keys[age])
        yield order.place(before, before[-2], before[age - 1])
        yield order.place(before, before[age - 1], before[-2])

    @lemma(cases=True, hiding=(ORDER,), counting=True)
    def _counts(self, t: Clock, loader: LateReset, age: int) -> Steps:
        keys = self._ranked_keys(t)
        yield self._is_loaded(t, loader, age), order.below(keys, keys[age])

    def selection(self, t: Clock, number: int) -> Iterator[Fact]:
        yield order.permutation(self.window_at(t), self.spec.ranks[number])
        yield from self._store.gives(t, number)


class ChannelRanksEngine(RanksEngine, architecture=ChannelRanks):
    """One set of comparators and counters ranks each channel in turn.

    Each register that holds something for the next sample is a shift register of one round.
    """
