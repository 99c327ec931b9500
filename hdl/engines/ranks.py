"""The engine that keeps a rank for each sample."""

from math import log2

from amaranth import Cat, Module, Signal, Value
from amaranth.utils import ceil_log2

from ..parts.counting import population_clocks, population_count, window_full
from ..parts.differences import compare_with_past, comparison_clocks
from ..parts.memory import ram_area
from ..parts.order import add_with_carry, exceeds
from ..parts.picking import SampleStore
from ..parts.pipeline import LateReset, delayed, flag, register, valid_chain
from .base import Cost, RankEngine, Selection


class RanksEngine(RankEngine):
    """Samples stay in arrival order, and each has a counter that holds its rank.

    A new sample is compared once with each of the others, and its rank is how many are below it.
    Another's rank goes up if the new one is below it, and down if the one that leaves was. That
    is remembered for young samples; for the rest it is cheaper to compare two ranks. No sample
    comparison feeds back, so all of them are pipelined.

    Latency is about 4 + width / 11 + log2(window) / 2. Logic grows with window times
    (width + 3 log2(window)).
    """

    strength = "compares each pair once, which suits short and medium windows"

    def __init__(self, selection: Selection) -> None:
        super().__init__(selection)
        width, window = selection.width, selection.window
        exact_bits = max(ceil_log2(window), 1)
        # Remembering for a sample of age k takes k cells, and comparing ranks about as many as they
        # have bits. But it needs whole ranks, where otherwise their low bits tell them apart.
        farthest = max(max(rank, window - 1 - rank) for rank in selection.ranks)
        self._telling_bits = short_bits = max(farthest.bit_length(), 1)
        cheap_ages = exact_bits + 1
        saved = sum(age - cheap_ages for age in range(cheap_ages, window))
        compares = saved > 2 * window * (exact_bits - short_bits)
        self._remembered = cheap_ages if compares else window
        self._bits = exact_bits if compares else short_bits
        self._update = comparison_clocks(width) + population_clocks(window - 1)
        self._store = SampleStore(width, window, self._update + 2, "samples")
        self.latency = self._update + 2 + self._store.clocks

    @classmethod
    def forecast(cls, selection: Selection) -> Cost:
        width, window = selection.width, selection.window
        slot = 1.1 * width + 0.5 + 3.35 * log2(window)
        store = min(width * (3 + window * 5 / 3), ram_area(width, 2 * window) + window)
        area = window * slot + store * len(selection.ranks) + width * (2 + width / 22) + 10
        return Cost(area, max(240 - 12 * log2(window), 120))

    def build(self, m: Module) -> tuple[Value, list[Value]]:
        window, sample = self.selection.window, self.i.payload
        valid = valid_chain(m, self.i.valid, self.latency - 1, "valid")
        ranks = self._ranks(m, compare_with_past(m, sample, valid, window - 1, "past"), valid)
        bits = self._telling_bits
        choices = [
            register(m, Cat(r[:bits] == rank % (1 << bits) for r in ranks), f"has_rank{rank}")
            for rank in self.selection.ranks
        ]
        full = window_full(m, window, valid[-1], "fill")
        results = self._store.build(m, sample, valid, choices)
        return flag(m, valid[-1] & full, "result_valid"), results

    def _ranks(self, m: Module, above: Value, valid: list[Value]) -> list[Value]:
        """The rank of each sample, by age. After reset all are equal, and the oldest is lowest."""
        window, bits = self.selection.window, self._bits
        stage = LateReset(m, valid[self._update], "ranks")
        # Comparing needs one operand inverted, so all but the two oldest then count from the top.
        flipped = [self._remembered < window and age < window - 2 for age in range(window)]
        stored = [
            Signal(bits, name=f"rank{age}{'_n' * flip}", reset_less=True)
            for age, flip in enumerate(flipped)
        ]
        below = Signal(bits)
        m.d.comb += below.eq(population_count(m, ~above, bits, "below"))
        updates = [~below if flipped[0] else below]
        above = delayed(m, above, population_clocks(window - 1), "above")
        for age in range(1, window):
            name = f"leaver_below{age}"
            if age <= self._remembered:
                down = ~above[window - age - 1]
                for sample in range(age):
                    down = stage.register(down, f"{name}_{sample}", init=1)
            else:
                # Two samples never change their order, so it can be read a sample early.
                down = stage.register(~exceeds(stored[-2], stored[age - 2]), name, init=1)
            up = above[age - 1]
            minus, plus = (up, down) if flipped[age - 1] else (down, up)
            total = add_with_carry(stored[age - 1], minus.replicate(bits), plus)
            updates.append(~total if flipped[age] != flipped[age - 1] else total)
        for age, update in enumerate(updates):
            stage.load(stored[age], update, init=((window - 1 - age) ^ -flipped[age]) % (1 << bits))
        return [~rank if flip else rank for rank, flip in zip(stored, flipped, strict=True)]
