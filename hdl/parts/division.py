"""Division by a constant, for a dividend that comes at most once in `divisor` clocks."""

from amaranth import Cat, Module, Mux, Signal, Value

from .registers import register, valid_chain, wire


def serial_division_clocks(bits: int, divisor: int) -> int:
    """The latency of `divide_serially` for a dividend of `bits` bits and a sign."""
    return sum(share + 1 for share in _shares(bits, divisor))


def divide_serially(
    m: Module, valid: Value, dividend: Value, divisor: int, sideband: Value, name: str
) -> tuple[Value, Value, Value, Value]:
    """The valid flag, the floor quotient without its sign, the remainder, and `sideband`.

    This is long division at one bit per clock. Each stage does as many bits as it has time for, so
    a divisor above the width needs just one.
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
