"""A count of set bits that can be left unfinished, and put through a register on its way."""

from dataclasses import dataclass

from amaranth import Cat, Const, Module, Value

from .popcount import count_in_gates
from .registers import register, wire


@dataclass(frozen=True)
class Tally:
    """A number as columns of bits: each set bit of column k is worth 2**k.

    Columns beyond the last are dropped, so the number wraps around there.
    """

    columns: list[Value]

    @classmethod
    def of(cls, bits: Value, width: int) -> "Tally":
        """The number of set bits, modulo 2**width."""
        return cls([bits, *[Cat()] * (width - 1)])

    def compressed(self, m: Module, name: str, group: int = 3) -> "Tally":
        """The same number in fewer bits: each `group` bits of a column become their count."""
        columns: list[list[Value]] = [[] for _ in self.columns]
        for weight, column in enumerate(self.columns):
            for start in range(0, len(column), group):
                bits = list(column[start : start + group])
                if len(bits) < 3:  # Their count would have as many bits as they do.
                    columns[weight][:0] = bits  # They are ready early, so they are added first.
                    continue
                count = count_in_gates(bits)[: len(bits).bit_length()]
                for target, bit in zip(columns[weight:], count, strict=False):
                    target.append(bit)
        return Tally([wire(m, Cat(bits), f"{name}_{1 << k}s") for k, bits in enumerate(columns)])

    def lowered(self, m: Module, name: str, tallest: int) -> "Tally":
        """The same number after layers of full adders, with at most `tallest` bits in a column."""
        tally, layer = self, 0
        while max(map(len, tally.columns)) > tallest:
            layer += 1
            tally = tally.compressed(m, f"{name}_layer{layer}")
        return tally

    def stored(self, m: Module, name: str, enable: Value) -> "Tally":
        """The number as it was at the last clock with `enable`."""
        numbered = enumerate(self.columns)
        return Tally([register(m, bits, f"{name}_{1 << k}s", enable) for k, bits in numbered])

    def added(self, m: Module, name: str) -> Value:
        """The number in binary, like `total`, but with an adder for an FPGA's carry chain."""
        padded = [Cat(column, Const(0, 2)) for column in self.lowered(m, name, 2).columns]
        first, second = (Cat(column[row] for column in padded) for row in range(2))
        return wire(m, (first + second)[: len(padded)], name)

    def total(self, m: Module, name: str) -> Value:
        """The number in binary: full adders until no column has over two bits, then a ripple."""
        carry: Value = Const(0)
        bits = []
        for weight, column in enumerate(self.lowered(m, name, 2).columns):
            bit, carry = wire(m, count_in_gates([*column, carry]), f"{name}_place{weight}")
            bits.append(bit)
        return wire(m, Cat(bits), name)
