"""Counting the set bits of a vector."""

from collections.abc import Sequence

from amaranth import Cat, Const, Module, Value

from ...golden.families import Family
from .compare import add_with_carry
from .registers import delayed, wire

LEVELS_PER_CLOCK = 2


def popcount_clocks(bits: int, family: Family) -> int:
    """The registers that a `popcount` of so many bits needs to keep up with one wide adder."""
    return max(-(-bits // _largest_leaf(family)) - 1, 0).bit_length() // LEVELS_PER_CLOCK


def popcount(
    m: Module,
    bits: Value,
    name: str,
    family: Family,
    *,
    clocks: int | None = None,
    plus: int = 0,
    levels_behind: int = 1,
) -> Value:
    """Count the set bits, by a tree of adders.

    The result is their number plus `plus`, after `clocks` clocks: by default, `popcount_clocks`.
    Each adder takes one more bit as its carry. The registers divide the tree's levels evenly,
    counting the `levels_behind` of logic between the result and the caller's own register.
    """
    clocks = popcount_clocks(len(bits), family) if clocks is None else clocks
    bits = wire(m, bits, f"{name}_bits")  # Amaranth would rebuild an expression for each slice.
    total = len(bits) + plus
    # With tables of four inputs, leaves of three bits are smallest, but four may save a level.
    leaves = (3, 4) if family.lut_inputs == 4 else (_largest_leaf(family),)
    levels, leaf = min((_levels(total, leaf), leaf) for leaf in leaves)
    depth = levels + levels_behind
    cuts = [min(max(depth * n // (clocks + 1), 1), levels) for n in range(1, clocks + 1)]

    def count(terms: Sequence[Value], ones: int, level: int, node: int) -> Value:
        # The root is node 1, and node n adds up nodes 2n and 2n + 1.
        most = len(terms) + ones
        if not terms:
            return Const(ones, ones.bit_length())
        if most <= leaf and (level == 1 or leaf > 4):
            value, lowest = count_in_gates([*terms, *[Const(1)] * ones]), 1
        else:
            carry: Value = Const(ones > 0, 1)
            if not ones and most > 2 * _capacity(level - 1, leaf) - 2:
                wait = sum(cut < level for cut in cuts)
                carry, terms = delayed(m, terms[-1], wait, f"{name}_carry{node}"), terms[:-1]
            ones = max(ones - 1, 0)
            half, half_ones = len(terms) // 2, -(-ones // 2)
            if leaf > 4 and not ones:  # Full leaves first: each costs the same.
                half = min(-(-half // leaf) * leaf, _capacity(level - 1, leaf))
                half = max(half, len(terms) - _capacity(level - 1, leaf))
            low = count(terms[:half], half_ones, level - 1, 2 * node)
            high = count(terms[half:], ones - half_ones, level - 1, 2 * node + 1)
            value, lowest = add_with_carry(low, high, carry), level
        value = wire(m, value[: most.bit_length()], f"{name}_count{node}")
        return delayed(m, value, sum(lowest <= cut <= level for cut in cuts), f"{name}_sum{node}")

    return count(list(bits), plus, levels, 1)


def _largest_leaf(family: Family) -> int:
    return family.lut_inputs or 3


def _capacity(levels: int, leaf: int) -> int:
    return (leaf + 1 << levels - 1) - 1


def _levels(bits: int, leaf: int) -> int:
    return 1 + (bits // (leaf + 1)).bit_length()


def count_in_gates(bits: Sequence[Value]) -> Value:
    """For a few bits, a look-up table for each bit of the count is cheaper than a carry chain."""
    if len(bits) <= 3:
        a, b, c = (bits[n] if n < len(bits) else Const(0) for n in range(3))
        return Cat(a ^ b ^ c, (a & b) | (c & (a ^ b)))
    low, high = count_in_gates(bits[:3]), count_in_gates(bits[3:])
    return Cat(low[0] ^ high[0], count_in_gates([low[1], high[1], low[0] & high[0]]))
