"""Sums for chips with no carry chain, where an adder is two gates deep for each of its bits."""

from amaranth import Cat, Const, Module, Mux, Value

from ...golden.families import Family
from .arithmetic import Operands, Term
from .compare import add_with_carry, exceeds, flip_sign
from .registers import register, wire

LAYERS_PER_CLOCK = 3
RIPPLE_BITS = 9  # An adder as deep as those layers.


class CarrySave:
    """Like `ShiftAdd`, for a sum that fits `bits` bits with its sign.

    Each layer of full adders turns three words into two, with no carry along them. Of the last
    two, the bits below `point` give only their carry, by a tree. The rest ripple, a few per clock.
    """

    def __init__(self, terms: list[Term], point: int, bits: int, family: Family) -> None:
        self._terms, self._point, self._bits, self._family = terms, point, bits, family
        words, self._layers = len(terms) + 1, 0
        while words > 2:
            words, self._layers = words - words // 3, self._layers + 1
        self._limbs = range(point, bits - 1, RIPPLE_BITS)
        self.clocks = -(-self._layers // LAYERS_PER_CLOCK) + len(self._limbs)

    def build(
        self, m: Module, name: str, operands: Operands, **held: Value
    ) -> tuple[Value, Operands]:
        """Multiply by shifting, and adding in carry-save form.

        Returns the sum, and the operands delayed to be in step with it. Those that are `held` stay
        steady, and need no registers.
        """
        words, point = self._words(operands | held), self._point
        for layer in range(1, self._layers + 1):
            triples, words = zip(*[iter(words)] * 3, strict=False), words[len(words) // 3 * 3 :]
            for a, b, c in triples:
                words += [a ^ b ^ c, (a & b | c & (a ^ b)).shift_left(1)[: self._bits]]
            keep = register if layer % LAYERS_PER_CLOCK == 0 or layer == self._layers else wire
            words = [keep(m, word, f"{name}_layer{layer}_{n}") for n, word in enumerate(words)]

        a, b = words
        carry = exceeds(a[:point], b[:point], self._family) if point else Const(0)
        done: Value = Cat()
        a, b = a[point:], b[point:]
        for limb in self._limbs:
            a, b, carry, done = (
                register(m, value, f"{name}_from{limb}_{label}")
                for label, value in {"a": a, "b": b, "carry": carry, "done": done}.items()
            )
            if limb != self._limbs[-1]:
                part = add_with_carry(a[:RIPPLE_BITS], b[:RIPPLE_BITS], carry)
                done, carry = Cat(done, part[:RIPPLE_BITS]), part[RIPPLE_BITS]
                a, b = a[RIPPLE_BITS:], b[RIPPLE_BITS:]
        total = Cat(done, add_with_carry(a, b, carry)[: len(a)]).as_signed()
        for clock in range(1, self.clocks + 1):
            operands = {n: register(m, v, f"{name}{clock}_{n}") for n, v in operands.items()}
        return total, operands

    def _words(self, values: Operands) -> list[Value]:
        """A word for each term, with no sign, and a constant that makes up for the signs."""
        words, constant = [], 0
        for term in self._terms:
            value = values[term.operand]
            signed, width = value.shape().signed, len(value)
            # Cut back, since a choice between a signed bit and 0 is two bits wide.
            gated = Mux(values["scale"][term.shift], value, 0)[:width] if term.gated else value
            word = flip_sign(gated, signed)
            constant -= term.sign * signed << width - 1 + term.shift
            if term.sign < 0:
                word, constant = ~word, constant - ((1 << width) - 1 << term.shift)
            words.append(word.shift_left(term.shift) | Const(0, self._bits))
        return [word[: self._bits] for word in words] + [
            Const(constant % (1 << self._bits), self._bits)
        ]
