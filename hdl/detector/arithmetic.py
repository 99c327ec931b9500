"""Exact multiplication and division, as pipelines of adders that are one sample wide."""

from collections.abc import Sequence
from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ...golden.cfar_factor import signed_digits
from ..parts.registers import register

ADDERS_PER_CLOCK = 2  # Their carries ripple side by side.


class Term(NamedTuple):
    """`sign * operand * 2**shift`, if `gate` is high. A gate must stay steady."""

    operand: str
    shift: int
    sign: int = 1
    gate: Value | None = None


class Result(NamedTuple):
    value: Value
    latency: int
    operands: dict[str, Value]  # Delayed by `latency`.


def accumulate(
    m: Module,
    name: str,
    operands: dict[str, Value],
    terms: Sequence[Term],
    point: int,
    *,
    first_adders: int = ADDERS_PER_CLOCK,
) -> Result:
    """The sum of the terms over `2**point`, rounded down. The first term must be positive.

    Terms come lowest first, so the bits that no later term reaches can be dropped at once: that
    leaves the floor as it is.
    """
    head, *rest = terms
    total, place = _Bounded.of(operands[head.operand]).gated(head.gate), head.shift
    # A carry chain only adds, and a - b is ~(~a + b). Inverting the total costs nothing.
    inverted, latency, room = False, 0, first_adders
    for index, term in enumerate(rest):
        lowest = min(point, *(later.shift for later in rest[index:]))
        total, place = total.shifted(place - lowest), lowest
        if inverted != (term.sign < 0):
            total, inverted = total.inverse(), not inverted
        if not room:
            latency, room = latency + 1, ADDERS_PER_CLOCK
            total = total._replace(value=register(m, total.value, f"{name}{latency}_sum"))
            operands = {
                key: register(m, value, f"{name}{latency}_{key}") for key, value in operands.items()
            }
        total = total.plus(
            _Bounded.of(operands[term.operand]).shifted(term.shift - place), term.gate
        )
        room -= 1
    total = (total.inverse() if inverted else total).shifted(place - point)
    return Result(total.value, latency, operands)


def divide(m: Module, total: Value, divisor: int | Value, width: int) -> tuple[Value, int]:
    """The floor of a quotient that fits `width` bits, and its latency."""
    if not isinstance(divisor, int):
        return _long_division(m, total, divisor, width)
    twos = (divisor & -divisor).bit_length() - 1
    total, divisor = total[twos:], divisor >> twos
    if divisor == 1:
        return total[:width], 0
    point = len(total)
    while (-(1 << point) % divisor) * (divisor << width) > 1 << point:
        point += 1  # Until the reciprocal's excess cannot carry into the quotient.
    terms = [Term("total", *digit) for digit in signed_digits(-(-(1 << point) // divisor))]
    mean, latency, _ = accumulate(m, "divide", {"total": total}, terms, point)
    return register(m, mean[:width], "mean"), latency + 1


def _long_division(m: Module, total: Value, divisor: Value, width: int) -> tuple[Value, int]:
    """Quotient bits enter `digits` from below as the dividend's leave at the top."""
    remainder, digits, latency = total[width:], total[:width], 0
    for bit in range(width):
        trial = Cat(digits[-1], remainder)
        excess = Signal(len(divisor) + 2, name=f"divide_excess{bit}")
        m.d.comb += excess.eq(trial - divisor)
        remainder = Mux(excess[-1], trial, excess)[: len(divisor)]
        digits = Cat(~excess[-1], digits[:-1])
        if (width - 1 - bit) % ADDERS_PER_CLOCK == 0:
            latency += 1
            remainder = register(m, remainder, f"divide_remainder{latency}")
            digits = register(m, digits, f"divide_digits{latency}")
    return digits, latency


class _Bounded(NamedTuple):
    """A value and its range, which keeps each adder as narrow as it can be."""

    value: Value
    low: int
    high: int

    @classmethod
    def of(cls, value: Value) -> "_Bounded":
        if isinstance(value, Const):
            return cls(value, value.value, value.value)
        low = -(1 << len(value) - 1) if value.shape().signed else 0
        return cls(value, low, low + (1 << len(value)) - 1)

    @classmethod
    def trimmed(cls, value: Value, low: int, high: int) -> "_Bounded":
        if low < 0:
            return cls(value[: max(high, ~low).bit_length() + 1].as_signed(), low, high)
        return cls(value[: high.bit_length()], low, high)

    def inverse(self) -> "_Bounded":
        value = self.value if self.value.shape().signed else Cat(self.value, 0).as_signed()
        return self.trimmed(~value, ~self.high, ~self.low)

    def shifted(self, places: int) -> "_Bounded":
        """Times `2**places`, rounded down."""
        low, high = (n << places if places > 0 else n >> -places for n in (self.low, self.high))
        return self.trimmed(self.value.shift_left(places), low, high)

    def gated(self, gate: Value | None) -> "_Bounded":
        return self if gate is None else self._replace(value=Mux(gate, self.value, 0))

    def plus(self, other: "_Bounded", gate: Value | None) -> "_Bounded":
        """The choice comes after the adder, where it fits the adder's own look-up tables."""
        total = self.value + other.value
        total = total if gate is None else Mux(gate, total, self.value)
        return self.trimmed(total, self.low + min(other.low, 0), self.high + other.high)
