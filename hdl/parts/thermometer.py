"""Thermometer codes: vectors whose bits are all set from some place up."""

from amaranth import Cat, Const, Module, Value

from .registers import wire

GROUP = 4  # The widest OR that is one quick gate, or one look-up table on every family.


def from_place(m: Module, place: Value, length: int, name: str) -> Value:
    """Bit n says that `place` is at most n. It takes about two gates for each bit."""
    code: Value = Const(1)
    for n, bit in enumerate(place, 1):
        clear = (~bit).replicate(len(code))
        label = name if n == len(place) else f"{name}_by{n}"
        code = wire(m, Cat(clear & code, clear | code)[:length], label)
    return code


def from_first(m: Module, bits: Value, name: str) -> Value:
    """Bit n says that one of `bits` up to n is set. Its depth grows with log(len(bits))."""
    groups = [bits[start : start + GROUP] for start in range(0, len(bits), GROUP)]
    below: list[Value] = [Const(0)]
    if len(groups) > 1:
        below.extend(from_first(m, Cat(group.any() for group in groups[:-1]), f"{name}_group"))
    pairs = zip(below, groups, strict=True)
    return wire(
        m, Cat(low | own[: n + 1].any() for low, own in pairs for n in range(len(own))), name
    )
