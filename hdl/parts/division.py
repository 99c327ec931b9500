"""Exact division: pipelined, or serial for a dividend that comes once in `divisor` clocks."""

from amaranth import Cat, Module, Mux, Signal, Value

from ...golden.families import Family
from .arithmetic import ShiftAdd, adders_per_clock, product_terms
from .registers import register, valid_chain, wire


class Divider:
    """The floor of the mean of `divisor` words of `width` bits, `clocks` clocks after their sum.

    A constant takes a shift and a product with its reciprocal. A `variable` one, which is steady
    and at most `divisor`, takes long division.
    """

    def __init__(self, width: int, divisor: int, family: Family, variable: bool = False) -> None:
        self._width, self._each = width, adders_per_clock(family)
        self._twos = (divisor & -divisor).bit_length() - 1
        #: The width of the sum.
        self.bits = (divisor * ((1 << width) - 1)).bit_length()
        odd, point = divisor >> self._twos, self.bits - self._twos
        while (-(1 << point) % odd) * (odd << width) > 1 << point:
            point += 1  # Until the reciprocal's excess cannot carry into the quotient.
        self._product = ShiftAdd(product_terms("total", -(-(1 << point) // odd)), point, family)
        self.clocks = -(-width // self._each) if variable else self._product.clocks + (odd > 1)

    def build(self, m: Module, total: Value, divisor: int | Value = 0) -> Value:
        """Divide the sum by the number of its words.

        `divisor` is needed only if it is variable.
        """
        if isinstance(divisor, Value):
            return self._long_division(m, total, divisor)
        mean, _ = self._product.build(m, "divide", {"total": total[self._twos :]})
        return register(m, mean[: self._width], "mean") if self.clocks else mean[: self._width]

    def _long_division(self, m: Module, total: Value, divisor: Value) -> Value:
        """Long division, with one subtraction for each bit of the quotient.

        The quotient's bits enter `digits` at the bottom as the dividend's leave at the top.
        """
        remainder, digits = total[self._width :], total[: self._width]
        for bit in reversed(range(self._width)):
            trial = Cat(digits[-1], remainder)
            excess = Signal(len(divisor) + 2, name=f"divide_excess{bit}")
            m.d.comb += excess.eq(trial - divisor)
            remainder = Mux(excess[-1], trial, excess)[: len(divisor)]
            digits = Cat(~excess[-1], digits[:-1])
            if bit % self._each == 0:
                remainder = register(m, remainder, f"divide_remainder{bit}")
                digits = register(m, digits, f"divide_digits{bit}")
        return digits


def serial_division_clocks(bits: int, divisor: int) -> int:
    """The latency of `divide_serially` for a dividend of `bits` bits and a sign."""
    return sum(share + 1 for share in _shares(bits, divisor))


def divide_serially(
    m: Module, valid: Value, dividend: Value, divisor: int, sideband: Value, name: str
) -> tuple[Value, Value, Value, Value]:
    """Long division, at one bit of the quotient per clock.

    Returns the valid flag, the floor quotient without its sign, the remainder, and `sideband`. Each
    stage does as many bits as it has time for, so a divisor above the width needs just one stage.
    """
    word, negative = dividend[:-1], dividend[-1]
    rest_bits = (divisor - 1).bit_length()
    if not _shares(len(word), divisor):
        extended = Cat(dividend, negative.replicate(rest_bits))
        return valid, extended[rest_bits:][: len(word)], extended[:rest_bits], sideband
    rest = Mux(negative, divisor - 1, 0)  # All the sign bits are -1, which leaves this remainder.
    for stage, share in enumerate(_shares(len(word), divisor)):
        label = f"{name}{stage}"
        shifting = Signal(len(word), name=f"{label}_word", reset_less=True)
        partial = Signal(rest_bits, name=f"{label}_rest", reset_less=True)
        widened = Cat(shifting[-1], partial)
        trial = wire(m, widened - divisor, f"{label}_trial")
        m.d.sync += [
            shifting.eq(Mux(valid, word, Cat(~trial[-1], shifting))),
            partial.eq(Mux(valid, rest, Mux(trial[-1], widened, trial))),
        ]
        sideband = register(m, sideband, f"{label}_sideband", valid)
        valid, word, rest = (
            valid_chain(m, valid, share + 1, f"{label}_valid")[-1],
            shifting,
            partial,
        )
    return valid, word, rest, sideband


def _shares(bits: int, divisor: int) -> list[int]:
    """The quotient bits that each stage finds. A power of two needs no stage."""
    if divisor & (divisor - 1) == 0:
        return []
    return [min(divisor - 1, bits - done) for done in range(0, bits, divisor - 1)]
