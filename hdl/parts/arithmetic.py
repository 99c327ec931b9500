"""Exact multiplication, as a pipeline of adders that are one sample wide."""

from collections.abc import Sequence
from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Value

from ...golden.cfar_factor import signed_digits
from ...golden.families import Family
from .registers import register, reset_register

Operands = dict[str, Value]


def adders_per_clock(family: Family) -> int:
    """How many adders may be in series in a clock. In an FPGA, their carry chains overlap."""
    return 2 if family.lut_inputs else 1


class Term(NamedTuple):
    """`sign * operand * 2**shift`. If `gated`, only while bit `shift` of `scale` is set."""

    operand: str
    shift: int
    sign: int = 1
    gated: bool = False


def product_terms(operand: str, constant: int) -> list[Term]:
    """The fewest terms whose sum is `operand * constant`."""
    return [Term(operand, *digit) for digit in signed_digits(constant)]


class ShiftAdd:
    """The sum of some terms over `2**point`, rounded down, after `clocks` clocks.

    The first term must be positive. Terms come lowest first, so the bits that no later term
    reaches can be dropped at once: that leaves the floor as it is.
    """

    def __init__(self, terms: list[Term], point: int, family: Family, late: bool = False) -> None:
        """Operands that come `late` in their clock, as from a RAM, pass only one adder in it."""
        self._terms, self._point, each = terms, point, adders_per_clock(family)
        adders, self._packs_delays = len(terms) - 1, family.shift_bits > 1
        # Time to spare goes to the first clock, whose operands may need an inverter.
        skipped = each - 1 if late else -adders % each
        self._adder_clocks = [(skipped + n) // each for n in range(adders)]
        self.clocks = max(self._adder_clocks, default=0)

    def build(
        self, m: Module, name: str, operands: Operands, enables: Sequence[Value] = (), **held: Value
    ) -> tuple[Value, Operands]:
        """Multiply by shifting and adding.

        Returns the sum, and the operands delayed to be in step with it. Those that are `held` stay
        steady, and need no registers. `enables`, if given, has one for the registers of each clock.
        """
        (head, *rest), values = self._terms, operands | held
        total, place = _Bounded.of(values[head.operand]), head.shift
        if head.gated:
            total = total._replace(value=Mux(values["scale"][place], total.value, 0))
        # A carry chain only adds, and a - b is ~(~a + b). Inverting the total costs nothing.
        inverted, now = False, 0
        for index, (term, clock) in enumerate(zip(rest, self._adder_clocks, strict=True)):
            lowest = min(self._point, *(later.shift for later in rest[index:]))
            total, place = total.shifted(place - lowest), lowest
            if inverted != (term.sign < 0):
                total, inverted = total.inverse(), not inverted
            if clock > now:
                label, enable, now = f"{name}{clock}", enables[now] if enables else 1, clock
                total = total._replace(value=register(m, total.value, f"{label}_sum", enable))
                for n in operands:
                    keep = reset_register if self._ends_delay(n, clock) else register
                    values[n] = keep(m, values[n], f"{label}_{n}", enable)
            addend = _Bounded.of(values[term.operand]).shifted(term.shift - place)
            total = total.plus(addend, values["scale"][term.shift] if term.gated else None)
        total = total.inverse() if inverted else total
        return total.shifted(place - self._point).value, values

    def _ends_delay(self, operand: str, clock: int) -> bool:
        """Whether an operand's register ends a plain delay, and feeds adders in series.

        Synthesis would pack it into a shift register, whose read is a level of logic. A register
        with a reset stays a flip-flop.
        """
        clocks = [0, *self._adder_clocks]  # Of each term.
        uses = [c for term, c in zip(self._terms, clocks, strict=True) if term.operand == operand]
        return self._packs_delays and uses[:1] == [clock] and self._adder_clocks.count(clock) > 1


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

    def plus(self, other: "_Bounded", gate: Value | None) -> "_Bounded":
        """The sum, or `self` if `gate` is low. That choice fits the adder's own look-up tables."""
        total = self.value + other.value
        total = total if gate is None else Mux(gate, total, self.value)
        return self.trimmed(total, self.low + min(other.low, 0), self.high + other.high)
