"""The detection rule, turned round: how low must a reference cell be for a cell to beat it?"""

from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed

from ...golden.cfar_factor import signed_digits
from ..base.stage import Stage, Transfer
from ..cfar.threshold import Rule
from ..parts.arithmetic import ShiftAdd, Term, product_terms
from ..parts.compare import flip_sign
from ..parts.memory import delay_line
from ..parts.registers import register, wire
from ..parts.select import split

#: Bits beyond those that an exact reciprocal needs. Each doubles the multipliers to choose from.
SPARE_BITS = 5


class Affine(NamedTuple):
    """The function `(cell * times + plus) >> point`."""

    times: int
    plus: int
    point: int

    def of(self, cell: int) -> int:
        return cell * self.times + self.plus >> self.point


def limit_function(rule: Rule) -> Affine:
    """The exact function from a cell's order key to the lowest reference that it does not beat.

    That is the cell over the factor, rounded up. Of the multipliers that are near enough to the
    reciprocal for every cell, this takes the one with the fewest adders.
    """
    (q, frac), cells = rule.factor, (1 << rule.width) - 1
    low = -(1 << rule.width - 1) * rule.signed
    if rule.log:
        return Affine(1, low - q, 0)
    point = q.bit_length() + rule.width + SPARE_BITS
    ideal, offset = 1 << point + frac, (low << frac) + q - 1 << point
    choices = []
    for times in range(max(ideal // q - (2 << SPARE_BITS), 1), ideal // q + (2 << SPARE_BITS)):
        # Rounding down gives the exact quotient if the unrounded result is too high by less than
        # 1 / q. The error is linear in the cell, so the lowest and the highest cell bound `plus`.
        drift = cells * (q * times - ideal)
        least = -((min(drift, 0) - offset) // q)
        most = (offset + (1 << point) - 1 - max(drift, 0)) // q
        if least <= most:
            zeros = (most - least + 1).bit_length() - 1  # A round number takes a shorter adder.
            choices.append(Affine(times, most >> zeros << zeros, point))
    return min(choices, key=lambda choice: len(signed_digits(choice.times)))


class Limit(Stage):
    """Divides the cell under test by the factor, so that the references need no multiplier.

    Takes a `column` of references, and each `cell` some `lead` steps before it is under test.
    `known` says that the cell now under test is defined.
    Gives `column` and `threshold` for `CountBelow`, in `bits` bits each. A reference is below the
    threshold exactly if the cell beats it.

    A large factor makes the threshold narrow, so the references saturate and every tap shrinks.
    The cell must wait for `lead` steps anyway, so the divider's registers serve as that delay line.
    Only a divider with more registers than that adds latency. Under a run-time rule the column
    holds `Scale`'s levels instead, and nothing is divided.
    """

    def __init__(self, rule: Rule, rows: int, lead: int) -> None:
        self._rule, self._lead, levels = rule, lead, bool(rule.scale_bits)
        self._width, self._signed = rule.width + rule.signed * levels, rule.signed and not levels
        times, plus, point = limit = Affine(1, 0, 0) if levels else limit_function(rule)
        low, high = limit.of(0), limit.of((1 << rule.width) - 1)
        needed = max(high, -low).bit_length() + 1 if self._signed else max(high, 1).bit_length()
        self.bits = self._width if levels else min(needed, rule.width + 1)
        self._fits = needed <= self.bits and (self._signed or low >= 0)

        zeros = (plus & -plus).bit_length() - 1 if plus else 0
        self._plus, (head, *rest) = plus >> zeros, product_terms("cell", times)
        rest += [Term("plus", zeros)] * bool(plus)
        terms = [head, *sorted(rest, key=lambda term: term.shift)]
        self._quotient = ShiftAdd(terms, point, rule.family)
        self._levels = self._quotient.clocks + bool(rest)
        takes = {"column": rows * self._width, "cell": rule.width, "known": 1}
        gives = {"column": rows * self.bits, "threshold": self.bits}
        super().__init__(takes, gives, max(self._levels - lead, 0))

    def build(self, m: Module, i: Transfer) -> Transfer:
        stepped = self._levels - self.latency
        enables = [i.valid] * stepped + [Const(1)] * self.latency
        cell = delay_line(m, i.cell, self._lead - stepped, i.valid, "cell", self._rule.family)
        cell = self._rule.comparable(cell) if self._rule.scale_bits else cell
        limit, _ = self._quotient.build(m, "limit", {"cell": cell}, enables, plus=Const(self._plus))
        limit = register(m, limit, "limit", enables[-1]) if enables else limit
        column = Cat(
            self._saturated(
                m, flip_sign(each, True).as_signed() if self._signed else each, f"row{n}"
            )
            for n, each in enumerate(split(i.column, self._width))
        )
        o = Transfer(i.valid, column=column, known=i.known).later(m, "dividing", self.latency)
        return o.having(
            threshold=Mux(o.known, self._saturated(m, limit, "threshold", self._fits), 0)
        )

    def _saturated(self, m: Module, number: Value, name: str, fits: bool = False) -> Value:
        """Saturate a number.

        The result is the nearest number of `bits` bits, in unsigned order.
        """
        wide = Signal(signed(max(len(number), self.bits) + 1), name=f"{name}_wide")
        m.d.comb += wide.eq(number)
        narrow, top = flip_sign(wide[: self.bits], self._signed), wide[self.bits - self._signed :]
        if fits:
            return narrow
        beyond = top.any() & ~top.all() if self._signed else top.any()
        return wire(m, Mux(beyond, (~wide[-1]).replicate(self.bits), narrow), name)
