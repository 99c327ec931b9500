"""Comparing each sample with those before it, at one logic cell per bit and lag.

A shift register with a comparator on every tap costs two cells per bit: one for its register and
one for its carry. Here the taps hold differences instead. With d[k] = x[t] - x[t-k],

    d[k] now = d[k-1] one sample ago + (x[t] - x[t-1]),

so each tap is one adder into one register, which share their cells, and its sign is the answer.
Nothing feeds back, so wide adders are cut into limbs that each run a clock behind the one below.
"""

from amaranth import Cat, Const, Module, Signal, Value

from .order import add_with_carry
from .pipeline import delayed, flag, register

LONGEST_LIMB = 11


def comparison_clocks(width: int) -> int:
    """The clocks from a sample to its comparisons."""
    return 1 + len(_limbs(width))


def compare_with_past(m: Module, sample: Value, valid: list[Value], lags: int, name: str) -> Signal:
    """Bit k - 1 says that the sample k before this one is greater than it.

    `valid[n]` is the sample's valid flag n clocks on. The bits hold from `comparison_clocks` clocks
    after it until the next sample's replace them. Samples before reset count as 0.
    """
    padded = Cat(sample, Const(0))
    step_carry: Value = Const(1)
    carries: list[Value] = [Const(0)] * (lags + 1)
    taps: list[Value] = []
    for limb, span in enumerate(_limbs(len(sample))):
        bits = span.stop - span.start
        new = delayed(m, padded[span], limb, f"{name}_limb{limb}")
        inverted = flag(m, ~new, f"{name}_previous{limb}_n", valid[limb], init=(1 << bits) - 1)
        total = register(m, add_with_carry(new, inverted, step_carry), f"{name}_step{limb}")
        step, step_carry = total[:bits], total[bits]
        taps = [flag(m, step, f"{name}_lag1_{limb}", valid[limb + 1])]
        for lag in range(2, lags + 1):
            total = add_with_carry(taps[-1], step, carries[lag]) if limb else taps[-1] + step
            total = flag(m, total, f"{name}_lag{lag}_{limb}", valid[limb + 1])
            taps.append(total[:bits])
            carries[lag] = total[bits]
    above = Signal(lags, name=f"{name}_above")
    m.d.comb += above.eq(Cat(tap[-1] for tap in taps))
    return above


def _limbs(width: int) -> list[slice]:
    """Even shares of the bits of a difference, sign included."""
    bits = width + 1
    count = -(-bits // LONGEST_LIMB)
    return [slice(-(-bits * n // count), -(-bits * (n + 1) // count)) for n in range(count)]
