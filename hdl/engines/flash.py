"""The engine that keeps a rank for each sample, at a latency of 1."""

from collections.abc import Iterator

from amaranth import Cat, Module, Signal, Value

from ...golden.engines import Flash, RankSpec
from ...golden.logic import ORDER, Word, every, joined
from ..base.stage import Transfer
from ..lemmas import order
from ..lemmas.history import History
from ..lemmas.language import Clock, Fact, Steps, describe, lemma
from ..parts.compare import exceeds
from ..parts.counters import up_down
from ..parts.registers import register, reset_register, wire
from ..parts.select import and_or, position_of
from ..parts.tally import Tally
from .invariants import ProvedEngine


class FlashEngine(ProvedEngine, architecture=Flash):
    """A new sample is compared with all others, and their ranks follow, in one clock.

    Samples stay in arrival order, each with a counter for its rank, as in `RanksEngine`. Only the
    newest sample's own rank takes longer, since it is a count of all comparisons. But the result
    does not need it: the newest sample has the wanted rank exactly if no other has. The age of the
    sample with that rank is the address of a shift register, which gives the result.

    Latency is 1. Logic grows with window times (width + log2(window)). It also remembers
    window**2 / 2 comparisons, which is cheap only where a look-up table is a shift register.
    """

    history: History

    def __init__(self, spec: RankSpec) -> None:
        super().__init__(spec, 1)

    def build(self, m: Module, i: Transfer) -> Transfer:
        spec, self.history = self.spec, History(i.data, i.valid)
        # Whatever the taps held before the reset would cancel out of the counters, but an unknown
        # value in a simulation would not. So they have a reset.
        line = [i.data]
        for age in range(spec.window):
            line.append(reset_register(m, line[-1], f"past_age{age}", i.valid))
            describe(line[-1], self.history.word, age)
        taps, inverted = line[1:], ~i.data
        counters = []
        if spec.window > 1:
            above = wire(m, Cat(exceeds(tap, inverted, spec.family) for tap in taps[:-1]), "above")
            describe(above, lambda t: joined(order.less(t[i.data], t[tap]) for tap in taps[:-1]))
            counters = self._counters(m, above, i.valid)
        self._lines: list[list[Value]] = []
        results = []
        for rank in spec.ranks:
            wanted = rank % (1 << spec.match_bits)
            hits = wire(m, Cat(0, *(counter == wanted for counter in counters)), f"has_rank{rank}")
            if spec.family.shift_bits > 1:
                results.append(self._read_shifted(m, i, wire(m, position_of(hits), f"age{rank}")))
            else:
                results.append(and_or([~hits.any(), *hits[1:]], taps))
        return self.output(m, i.valid, results)

    def _counters(self, m: Module, above: Value, valid: Value) -> list[Value]:
        """Keep the low bits of each sample's rank.

        Returns those of all samples but the newest, in order of age.
        """
        window, family = self.spec.window, self.spec.family
        # The newest sample's count is begun now, and finished during the next sample's comparisons.
        group = family.lut_inputs or 3
        below = Tally.of(~above, self.spec.match_bits).compressed(m, "counted", group)
        below = below.stored(m, "below", valid).compressed(m, "recounted", group)
        self._newest = below.added(m, "rank0") if family.lut_inputs else below.total(m, "rank0")
        counters = [self._newest]
        for age in range(1, window):
            # Whether the sample that reaches this age is below the one that then leaves. The two
            # were compared when the younger came, `age` samples before.
            leaver_above = Signal(age, name=f"leaver_above{age}", reset_less=True)
            with m.If(valid):
                m.d.sync += leaver_above.eq(Cat(above[window - age - 1], leaver_above))
            for own, bit in enumerate(leaver_above):
                describe(bit, self._remembers, own, own + window - age)
            moved = up_down(counters[-1], above[age - 1], ~leaver_above[-1], family)
            counters.append(register(m, moved, f"rank{age}", valid))
            describe(counters[-1], self._counts, age)
        return counters[1:]

    def _read_shifted(self, m: Module, i: Transfer, age: Value) -> Value:
        """Read the sample of an age from shift registers, one for each bit.

        Synthesis puts them into look-up tables only if they are as long as the address can reach,
        and have one reader. A second set holds inverted bits, so that it is not merged with the
        first.
        """
        flip = len(self._lines) * ((1 << len(i.data)) - 1)
        name = f"samples{'_n' * bool(flip)}"
        lines = [
            Signal(1 << len(age), name=f"{name}_bit{n}", reset_less=True)
            for n in range(len(i.data))
        ]
        with m.If(i.valid):
            m.d.sync += [
                line.eq(Cat(bit, line)) for bit, line in zip(i.data ^ flip, lines, strict=True)
            ]
        self._lines.append([Cat(line[k] for line in lines) ^ flip for k in range(self.spec.window)])
        # Each bit has a name, so that a proof finds it in the Verilog.
        bits = (wire(m, line.bit_select(age, 1), f"{name}_read{n}") for n, line in enumerate(lines))
        return Cat(bits) ^ flip

    def _keys(self, t: Clock) -> list[Word]:
        return order.keys(self.history.latest(t, self.spec.window))

    @lemma(cases=True, hiding=(ORDER,))
    def _remembers(self, t: Clock, age: int, older: int) -> Steps:
        keys = self._keys(t)
        yield self.history.count(t) > age, order.less(keys[age], keys[older])

    @lemma(cases=True, hiding=(ORDER,), counting=True)
    def _counts_newest(self, t: Clock) -> Steps:
        keys = self._keys(t)
        below = order.below(keys, keys[0])[: self.spec.match_bits]
        yield (self.history.count(t) > 0).implies(t[self._newest] == below)
        yield self._counts_newest(t - 1)

    @lemma(cases=True, hiding=(ORDER,), counting=True, given=lambda self: [self._newest])
    def _counts(self, t: Clock, age: int) -> Steps:
        keys = self._keys(t)
        yield self.history.count(t) > age, order.below(keys, keys[age])
        if age == 1:
            yield self._counts_newest(t - 1)

    @lemma()
    def _stores(self, t: Clock, number: int) -> Steps:
        """The shift registers of a result hold the latest samples."""
        words = enumerate(self._lines[number])
        pairs = ((*self.history.known(t, age), t[word]) for age, word in words)
        yield every(known.implies(stored == sample) for known, sample, stored in pairs)
        yield self._stores(t - 1, number)

    def selection(self, t: Clock, number: int) -> Iterator[Fact]:
        yield order.permutation(self.window_at(t), self.spec.ranks[number])
        if self._lines:
            yield self._stores(t, number)
