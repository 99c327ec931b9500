"""Comparing each sample with those before it."""

from collections.abc import Sequence

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ...golden.families import Family
from ...golden.logic import Word, joined
from ..lemmas.history import History, transfers
from ..lemmas.language import Clock, Steps, describe, lemma
from ..lemmas.order import less
from .banks import BankedLine, banks_for
from .compare import add_with_carry, exceeds
from .counters import ring_pointer
from .registers import LateReset, delayed, register, wire

LONGEST_LIMB = 11  # Bits of one adder. A longer carry chain would set the iCE40's clock rate.


def round_ago(loader: LateReset, stored: Value, channels: int, name: str, init: int) -> Value:
    """Keep a value for each channel, until that channel's next turn.

    `stored` is one of `loader`'s registers. The result is what it held one round of samples ago.
    """
    for n in range(1, channels):
        stored = loader.register(stored, f"{name}_wait{n}", init)
    return stored


class PastComparisons:
    """Compares each sample with each of the `lags` before it, in `clocks` clocks.

    The plain way is a shift register with a comparator on every tap. On the iCE40 that costs two
    cells per bit: one for its register and one for its carry. So where comparators are adders, the
    taps hold differences. With d[k] = x[t] - x[t-k],

        d[k] now = d[k-1] one sample ago + (x[t] - x[t-1]),

    so each tap is one adder into one register, which share their cells, and its sign is the answer.
    Nothing feeds back, so wide adders are cut into limbs that each run a clock behind the one
    below, unless the caller wants `whole` samples back.

    Where `channels` take turns, a lag is a whole round.
    """

    def __init__(
        self, width: int, lags: int, family: Family, whole: bool = False, channels: int = 1
    ) -> None:
        self._width, self._lags, self._family, self._channels = width, lags, family, channels
        self._plain = family.comparator != "adder"
        bits = width + 1  # A difference has a sign.
        count = 1 if whole else -(-bits // LONGEST_LIMB)
        edges = [-(-bits * n // count) for n in range(count + 1)]
        self._limbs = [slice(*edges[n : n + 2]) for n in range(count)]
        #: The samples themselves, once built, if the taps hold those and not differences.
        self.line: BankedLine | None = None
        self.clocks = 1 if self._plain else 1 + count

    def build(self, m: Module, sample: Value, valid: Sequence[Value], name: str = "past") -> Value:
        """Compare each sample with those before it.

        Bit k - 1 of the result says that the sample k before this one is greater than it.
        `valid[n]` is the sample's valid flag n clocks on, and the bits are there with the last of
        them. Samples before reset are all equal: to the first, or to the least value.
        """
        self.history = History(sample, valid[0], repeats_first=not self._plain)
        if not self._plain:
            return self._differences(m, sample, valid, name)
        channels, round_ends = self._channels, valid[0]
        banks = banks_for(self._width, self._lags, self._family) if channels == 1 else 1
        line = self.line = BankedLine(m, sample, valid[0], self.history, banks, name)
        self._taps = line.places(self._lags * channels)[channels - 1 :: channels]
        if channels > 1:
            round_ends &= ring_pointer(m, channels, valid[0], f"{name}_channel") == channels - 1
        # The taps have no reset, so the answers of those that are still empty are ignored.
        empty = self._empty_taps(m, round_ends, name)
        inverted = ~sample
        answers = [exceeds(tap, inverted, self._family) for tap in self._taps]
        if banks > 1:
            answers = list(wire(m, Cat(answers), f"{name}_place_above"))
        above = []
        for age, unknown in enumerate(empty):
            answer = line.at_age(answers, age)
            # Synthesis makes the choice a reset, which would need an inverter after `filled`.
            answer = Mux(unknown, 0, answer) if self._family.sets_registers else answer & ~unknown
            above.append(register(m, answer, f"{name}_above{age + 1}"))
        if channels == 1:
            describe(empty, lambda t: joined(self.history.count(t) <= n for n in range(len(empty))))
            for lag, answer in enumerate(above, 1):
                describe(answer, self._answer, lag)
        return wire(m, Cat(above), f"{name}_above")

    def _empty_taps(self, m: Module, step: Value, name: str) -> Value:
        """A bit for each tap that no sample has reached since the reset."""
        if self._family.sets_registers:
            empty = Signal(self._lags, name=f"{name}_empty", init=(1 << self._lags) - 1)
            with m.If(step):
                m.d.sync += empty.eq(empty << 1)
            return empty
        filled = Signal(self._lags, name=f"{name}_filled")
        with m.If(step):
            m.d.sync += filled.eq(Cat(1, filled))
        return ~filled

    @lemma(cases=True)
    def _answer(self, t: Clock, lag: int) -> Steps:
        history = self.history
        yield (t - 1)[history.valid], less(history.word(t, 0), history.word(t, lag))
        yield history.blank(t - 1, lag - 1)

    def _differences(self, m: Module, sample: Value, valid: Sequence[Value], name: str) -> Value:
        padded, count, channels = Cat(sample, Const(0)), len(self._limbs), self._channels
        # A carry shares a cell with its register only if a gate stands between them, so carries
        # are stored inverted. Every second limb works on inverted bits, and needs just that carry.
        # Where that gate would only add delay, nothing is inverted.
        inverts = int(not self._family.slow_inverters)
        flips = [(count - 1 - limb) % 2 * inverts for limb in range(count)]
        step_carry: Value = Const(1 - flips[0])
        carries: list[Value] = [Const(flips[0])] * (self._lags + 1)

        for limb, (span, flip) in enumerate(zip(self._limbs, flips, strict=True)):
            bits = span.stop - span.start
            zero = ((1 << bits) - 1) * flip
            new = delayed(m, padded[span] ^ zero, limb, f"{name}_limb{limb}")[:bits]
            self._latest_n = register(m, ~new, f"{name}_previous{limb}_n", valid[limb])
            before_n = delayed(m, self._latest_n, channels - 1, f"{name}_wait{limb}_n", valid[limb])
            first = Signal(channels, name=f"{name}_first{limb}", init=(1 << channels) - 1)
            with m.If(valid[limb]):
                m.d.sync += first.eq(first >> 1)
            top = inverts << bits
            total = Mux(first[0], zero, add_with_carry(new, before_n, step_carry) ^ top)
            total = register(m, total, f"{name}_step{limb}")
            step, step_carry = total[:bits], total[bits]
            loader = LateReset(m, valid[limb + 1], f"{name}_limb{limb}")
            self._taps = [loader.register(step, f"{name}_lag1_{limb}", zero)]
            for lag in range(2, self._lags + 1):
                tap = round_ago(
                    loader, self._taps[-1], channels, f"{name}_lag{lag - 1}_{limb}", zero
                )
                total = add_with_carry(tap, step, carries[lag]) ^ top
                total = loader.register(total[: bits + 1], f"{name}_lag{lag}_{limb}", zero)
                self._taps.append(total[:bits])
                carries[lag] = total[bits]
            if channels == 1:
                describe(self._latest_n, self._previous, limb, zero)
                describe(first, lambda t, step: transfers(t, step) == 0, valid[limb])
                for lag, tap in enumerate(self._taps, 1):
                    # A limb's carry comes from the limbs below it, each a clock earlier.
                    tap_holds = lemma(cases=True, depth=limb + 1)(self._difference)
                    describe(tap, tap_holds, loader, limb, zero, lag)
        return wire(m, Cat(tap[-1] for tap in self._taps[: self._lags]), f"{name}_above")

    def _previous(self, t: Clock, limb: int, zero: int) -> tuple[Word, Word]:
        known, word = self.history.known(t, 0, late=limb)
        return known, ~(word.resized(self._width + 1)[self._limbs[limb]] ^ zero)

    def _difference(
        self, t: Clock, loader: LateReset, limb: int, zero: int, lag: int
    ) -> tuple[Word, Word]:
        newest, older = (self.history.word(t - (limb + 1), age) for age in (0, lag))
        difference = joined([(newest - older)[:-1], less(newest, older)])
        return loader.cleared(t), difference[self._limbs[limb]] ^ zero

    def sample(self, m: Module, lag: int) -> Value:
        """Recover an earlier sample from the taps.

        It is the sample `lag` before the newest, in step with the bits that `build` returned. This
        needs `whole` and a single channel.
        """
        if self.line:
            return self.line.at_age(self._taps, lag)
        newest_n = register(m, self._latest_n[: self._width], "newest_n")
        return ~(newest_n + self._taps[lag - 1])[: self._width]
