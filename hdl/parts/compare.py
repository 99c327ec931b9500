"""Comparing samples.

The iCE40's carry chain only adds, so a comparison needs one operand inverted. Callers store that
operand inverted, which costs nothing, where `a > b` would put an inverter in front of every
comparator. Signals that are stored so end in `_n`. Other families take either polarity.
"""

from amaranth import Cat, Const, Value

from ...golden.families import Family

TABLE_RIPPLE = 4  # A carry ripples through so many bits in two look-up tables. A tree takes more.


def flip_sign(sample: Value, signed: bool) -> Value:
    """Turn two's complement into unsigned bits of the same order, or back."""
    return Cat(sample[:-1], ~sample[-1]) if signed else sample[:]


def add_with_carry(a: Value, b: Value, carry: Value) -> Value:
    """`a + b + carry` on one carry chain."""
    if isinstance(carry, Const) and carry.value == 0:
        return a + b
    return (Cat(Const(1), a) + Cat(carry, b))[1:]


def exceeds(value: Value, inverted: Value, family: Family) -> Value:
    """Whether `value > other`, given `~other`. Both are unsigned and equally wide."""
    return _compare(value, inverted, 0, family)


def reaches(value: Value, inverted: Value, family: Family, ripple: int = 1) -> Value:
    """Whether `value >= other`, given `~other`. Both are unsigned and equally wide.

    In gates, the carry ripples through up to `ripple` bits: slower than a tree, but smaller.
    """
    return _compare(value, inverted, 1, family, ripple)


def _compare(a: Value, b: Value, carry: int, family: Family, ripple: int = 1) -> Value:
    """The carry out of `a + b + carry`."""
    if family.comparator == "adder":
        return add_with_carry(a, b, Const(carry, 1))[-1]
    if not family.gates_join_carries:
        either = a | b
        if family.lut_inputs:
            ripple = max(ripple, TABLE_RIPPLE)
        return _carry_out(Cat(either[:carry], (a & b)[carry:]), either, ripple)

    def table(span: slice, carry: int) -> Value:
        return a[span] >= ~b[span] if carry else a[span] > ~b[span]

    # Each place of the carry chain compares a group of bits, by two look-up tables: one for
    # "greater" and one for "at least". The lowest place needs only one, since its carry is known,
    # and a group of a single bit needs none.
    size = family.lut_inputs // 2
    lowest, *groups = (slice(start, start + size) for start in range(0, len(a), size))
    places = [(table(lowest, carry),) * 2]
    places += [(a[s], b[s]) if len(a[s]) == 1 else (table(s, 0), table(s, 1)) for s in groups]
    return (Cat(place[0] for place in places) + Cat(place[1] for place in places))[-1]


def _carry_out(generates: Value, passes: Value, ripple: int) -> Value:
    """An adder's last carry. Synthesis would spend an exclusive-or on each bit's `passes`."""
    if len(generates) == 1:
        return generates
    half = len(generates) // 2 if len(generates) > ripple else len(generates) - 1
    low, high = (
        _carry_out(generates[s], passes[s], ripple) for s in (slice(half), slice(half, None))
    )
    return high | (passes[half:].all() & low)
