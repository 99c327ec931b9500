"""Comparing samples.

An FPGA's carry chain adds, so a comparison needs one operand inverted. Callers store that operand
inverted, which costs nothing, where `a > b` would put an inverter in front of every comparator.
"""

from amaranth import Cat, Const, Value

from ...golden.families import ICE40, Family


def flip_sign(sample: Value, signed: bool) -> Value:
    """Turn two's complement into unsigned bits of the same order, or back."""
    return Cat(sample[:-1], ~sample[-1]) if signed else sample[:]


def add_with_carry(a: Value, b: Value, carry: Value) -> Value:
    """`a + b + carry` on one carry chain."""
    if isinstance(carry, Const) and carry.value == 0:
        return a + b
    return (Cat(Const(1), a) + Cat(carry, b))[1:]


def exceeds(value: Value, inverted: Value, family: Family = ICE40) -> Value:
    """Whether `value > other`, given `~other`. Both are unsigned and equally wide."""
    return (value + inverted)[-1]


def reaches(value: Value, inverted: Value, family: Family = ICE40) -> Value:
    """Whether `value >= other`, given `~other`. Both are unsigned and equally wide."""
    return add_with_carry(value, inverted, Const(1))[-1]
