"""From I and Q to a detector's cell, bit for bit as `golden.iq` defines it."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.utils import ceil_log2

from ...golden.families import Family
from ...golden.iq import Law, Logarithm
from ..base.pipeline import Pipeline
from ..base.stage import Stage, Transfer
from ..parts.arithmetic import ShiftAdd, Term
from ..parts.paced import State, iterate, iterate_clocks
from ..parts.registers import delayed, register, wire
from ..parts.select import split


def iq_to_cell(law: Law, family: Family, pace: int = 1) -> Stage:
    """Takes I and Q as `data`, I lowest, and gives their cell. They come `pace` clocks apart."""
    width = law.width
    compress: Stage | None = None
    power = MultipliedPower(width) if family.multipliers else FoldedPower(width)
    if law.detector == "linear":
        compress = SquareRoot(width) if pace == 1 else SerialSquareRoot(width, pace)
    elif law.detector == "log":
        compress = Decibels(law.logarithm, law.cell_width, family)
    return Pipeline(power.takes, ["data"], power=power, compress=compress)


class MultipliedPower(Stage):
    """I * I + Q * Q, for a chip whose synthesis maps each product to a multiplier."""

    def __init__(self, width: int) -> None:
        self._width = width
        super().__init__({"data": 2 * width}, {"data": 2 * width}, 2)

    def build(self, m: Module, i: Transfer) -> Transfer:
        in_phase, quadrature = (
            register(m, part.as_signed() * part.as_signed(), f"{name}_squared")
            for name, part in zip("iq", split(i.data, self._width), strict=True)
        )
        power = register(m, (in_phase + quadrature)[: len(i.data)], "power")
        return Transfer(i.valid).later(m, "power", self.latency).having(data=power)


class _Row(NamedTuple):
    """The signed number `value * 2**shift`."""

    value: Value
    shift: int


class FoldedPower(Stage):
    """I * I + Q * Q from adders, with half of the rows that a multiplier would need.

    Write x in Booth's digits b, from -2 to 2, each worth two bits. Its square is the sum over the
    digits of 16**place * (b * b + 8 * b * the digits above b). That row takes no adder: the
    product is the upper bits of x, perhaps inverted or doubled, and b * b fits below it.
    A tree then adds the rows, one level a clock, and I's row to the same row of Q first.
    """

    def __init__(self, width: int) -> None:
        self._width, self._digits = width, -(-width // 2)
        latency = 1 + ceil_log2(2 * self._digits)
        super().__init__({"data": 2 * width}, {"data": 2 * width}, latency)

    def build(self, m: Module, i: Transfer) -> Transfer:
        rows = [
            _Row(register(m, _booth_row(part, digit), f"{name}_row{digit}"), 4 * digit)
            for digit in range(self._digits)
            for name, part in zip("iq", split(i.data, self._width), strict=True)
        ]
        for level in range(1, self.latency):
            sums = [_sum_of(rows[n : n + 2], len(i.data)) for n in range(0, len(rows), 2)]
            rows = [
                _Row(register(m, row.value, f"level{level}_sum{n}"), row.shift)
                for n, row in enumerate(sums)
            ]
        return Transfer(i.valid).later(m, "power", self.latency).having(data=rows[0].value)


def _booth_row(number: Value, digit: int) -> Value:
    bits = Cat(Const(0), number, number[-1].replicate(len(number) % 2))[2 * digit :]
    below, low, negative, upper = bits[0], bits[1], bits[2], bits[3:]
    is_one, is_two = below ^ low, (below == low) & (low != negative)
    square = Cat(is_one, Const(0), is_two)
    if not len(upper):
        return Cat(square, Const(0)).as_signed()
    # The digits above a negative one add up to `upper + 1`, and minus that is `~upper`.
    upper = (upper ^ negative.replicate(len(upper))).as_signed()
    # With the zero outermost it is the register's reset, and each bit fits one look-up table.
    product = Mux(is_one | is_two, Mux(is_one, upper, upper.shift_left(1)), 0)
    return Cat(square, product).as_signed()


def _sum_of(rows: Sequence[_Row], bits: int) -> _Row:
    """One row, or the sum of two. What lies above `bits` is dropped, as the total fits them."""
    if len(rows) == 1:
        return rows[0]
    low, high = rows
    total = low.value + high.value.shift_left(high.shift - low.shift)
    return _Row(total[: bits - low.shift].as_signed(), low.shift)


class SquareRoot(Stage):
    """The square root, rounded down, at one of its `width` bits a clock.

    Each step brings down two bits, and subtracts 4 * root + 1 from the remainder. A remainder that
    turns negative is not restored: the next step adds 4 * root + 3 instead. The root is stored
    inverted if the next step subtracts, so that no gate stands before the adder.
    """

    def __init__(self, width: int) -> None:
        super().__init__({"data": 2 * width}, {"data": width}, width)

    def build(self, m: Module, i: Transfer) -> Transfer:
        radicand, negative = i.data, Value.cast(0)
        remainder: Value = Const(0, 1)
        operand: Value = Cat()
        for step in range(self.latency):
            total = Cat(radicand[-2:], remainder) + Cat(Const(3), operand, ~negative)
            total = wire(m, total[: step + 3], f"step{step}_total")
            fits = ~total[-1]
            root = Cat(fits, operand ^ (~negative).replicate(step))
            if step < self.latency - 1:
                operand = register(m, root ^ fits.replicate(step + 1), f"step{step}_operand")
                remainder = register(m, total[:-1], f"step{step}_remainder")
                negative = register(m, total[-1], f"step{step}_negative")
                radicand = register(m, radicand[:-2], f"step{step}_radicand")
        o = Transfer(i.valid).later(m, "root", self.latency)
        return o.having(data=register(m, root, "root"))


class SerialSquareRoot(Stage):
    """The steps of `SquareRoot`, for powers that come `pace` clocks apart."""

    def __init__(self, width: int, pace: int) -> None:
        self._width, self._pace = width, pace
        super().__init__({"data": 2 * width}, {"data": width}, iterate_clocks(width, pace))

    def build(self, m: Module, i: Transfer) -> Transfer:
        width = self._width

        def step(now: State) -> State:
            subtracts = ~now["remainder"][-1]
            operand = Cat(Const(3), now["root"] ^ subtracts.replicate(width))
            total = (Cat(now["radicand"][-2:], now["remainder"]) + operand)[: width + 2]
            root = Cat(~total[-1], now["root"])
            return {"remainder": total, "root": root, "radicand": now["radicand"].shift_left(2)}

        start = {"remainder": Const(0, width + 2), "root": Const(0, width), "radicand": i.data}
        valid, end = iterate(m, i.valid, start, step, width, self._pace, "root")
        return Transfer(valid, data=end["root"])


class Decibels(Stage):
    """The logarithm: a normaliser finds exponent and mantissa, and a table for each gives a term.

    The normaliser finds one bit of the exponent a clock, and keeps only the half of the word that
    holds the leading one. A long mantissa's low bits interpolate between two entries.
    """

    def __init__(self, logarithm: Logarithm, cell_width: int, family: Family) -> None:
        self._logarithm, self._exponent_bits = logarithm, ceil_log2(logarithm.power_bits)
        fine = logarithm.fine_bits
        terms = [Term("slope", shift, gated=True) for shift in range(fine)]
        terms += [Term("by_mantissa", fine), Term("by_exponent", fine)]
        self._sum = ShiftAdd(terms, fine + logarithm.fraction_bits, family)
        latency = self._exponent_bits + 1 + self._sum.clocks + 1  # Tables and cell take one each.
        super().__init__({"data": logarithm.power_bits}, {"data": cell_width}, latency)

    def build(self, m: Module, i: Transfer) -> Transfer:
        log = self._logarithm
        exponent, mantissa = self._normalise(m, i.data)
        fine, coarse = mantissa[: log.fine_bits], mantissa[log.fine_bits :]
        operands = {
            "by_exponent": _look_up(log.exponent_table, exponent),
            "by_mantissa": _look_up(log.mantissa_table[:-1], coarse),
        }
        if log.fine_bits:  # `ShiftAdd` gates its terms by the operand named `scale`.
            slopes = [high - low for low, high in itertools.pairwise(log.mantissa_table)]
            operands |= {"slope": _look_up(slopes, coarse), "scale": fine}
        operands = {name: register(m, value, name) for name, value in operands.items()}
        cell = register(m, self._sum.build(m, "counts", operands)[0], "cell")
        return Transfer(i.valid).later(m, "cell", self.latency).having(data=cell)

    def _normalise(self, m: Module, power: Value) -> tuple[Value, Value]:
        """The place of the leading one, and the bits that follow that one."""
        kept = self._logarithm.mantissa_bits
        word: Value = Cat(Const(0, kept), power, Const(0, (1 << self._exponent_bits) - len(power)))
        exponent: Value = Cat()
        for bit in reversed(range(self._exponent_bits)):
            half = 1 << bit
            in_upper_half = word[-half:].any()
            word = register(m, Mux(in_upper_half, word[half:], word[:-half]), f"within{half}")
            exponent = delayed(m, Cat(in_upper_half, exponent), 1, f"exponent_from{bit}")
        return exponent, word[:kept]


def _look_up(table: Sequence[int], index: Value) -> Value:
    bits = max(max(table).bit_length(), 1)
    entries = Const(sum(entry << n * bits for n, entry in enumerate(table)), bits * len(table))
    return entries.word_select(index, bits)
