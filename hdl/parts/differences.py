"""Comparing each sample with those before it, at one logic cell per bit and lag.

A shift register with a comparator on every tap costs two cells per bit: one for its register and
one for its carry. Here the taps hold differences instead. With d[k] = x[t] - x[t-k],

    d[k] now = d[k-1] one sample ago + (x[t] - x[t-1]),

so each tap is one adder into one register, which share their cells, and its sign is the answer.
Nothing feeds back, so wide adders are cut into limbs that each run a clock behind the one below.
"""

from amaranth import Cat, Const, Module, Mux, Signal, Value

from .order import add_with_carry
from .pipeline import LateReset, delayed, flag, register

LONGEST_LIMB = 11


def comparison_clocks(width: int, longest_limb: int = LONGEST_LIMB) -> int:
    """The clocks from a sample to its comparisons."""
    return 1 + len(_limbs(width, longest_limb))


def compare_with_past(m: Module, sample: Value, valid: list[Value], lags: int, name: str) -> Signal:
    """Bit k - 1 says that the sample k before this one is greater than it.

    `valid[n]` is the sample's valid flag n clocks on. The bits hold from `comparison_clocks` clocks
    after it until the next sample's replace them. Samples before reset equal the first.
    """
    _, taps = differences_with_past(m, sample, valid, lags, name)
    above = Signal(lags, name=f"{name}_above")
    m.d.comb += above.eq(Cat(tap[-1] for tap in taps))
    return above


def differences_with_past(
    m: Module,
    sample: Value,
    valid: list[Value],
    lags: int,
    name: str,
    longest_limb: int = LONGEST_LIMB,
) -> tuple[Value, list[Value]]:
    """The top limb of the latest sample, inverted, and of its difference from each earlier one."""
    padded = Cat(sample, Const(0))
    limbs = _limbs(len(sample), longest_limb)
    # A carry shares a cell with its register only if a gate stands between them. So carries are
    # stored inverted, and every other limb works on inverted bits, where they are right again.
    flips = [(len(limbs) - 1 - limb) % 2 for limb in range(len(limbs))]
    step_carry: Value = Const(1 - flips[0])
    carries: list[Value] = [Const(flips[0])] * (lags + 1)

    def flip_carry(total: Value) -> Value:
        return total ^ (1 << len(total) - 1)

    for limb, (span, flip) in enumerate(zip(limbs, flips, strict=True)):
        bits = span.stop - span.start
        ones = (1 << bits) - 1
        new = delayed(m, padded[span] ^ (ones * flip), limb, f"{name}_limb{limb}")[:bits]
        inverted = register(m, ~new, f"{name}_previous{limb}_n", valid[limb])
        first = flag(m, Const(0), f"{name}_first{limb}", valid[limb], init=1)
        total = Mux(first, ones * flip, flip_carry(add_with_carry(new, inverted, step_carry)))
        total = register(m, total, f"{name}_step{limb}")
        step, step_carry = total[:bits], total[bits]
        stage = LateReset(m, valid[limb + 1], f"{name}_limb{limb}")
        taps: list[Value] = [stage.register(step, f"{name}_lag1_{limb}", ones * flip)]
        for lag in range(2, lags + 1):
            total = flip_carry(add_with_carry(taps[-1], step, carries[lag]))
            total = stage.register(total, f"{name}_lag{lag}_{limb}", ones * flip)
            taps.append(total[:bits])
            carries[lag] = total[bits]
    return inverted, taps


def _limbs(width: int, longest: int) -> list[slice]:
    """Even shares of the bits of a difference, sign included."""
    bits = width + 1
    count = -(-bits // longest)
    return [slice(-(-bits * n // count), -(-bits * (n + 1) // count)) for n in range(count)]
