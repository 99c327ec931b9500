"""The nets of a yosys JSON netlist: their names, and the Verilog that refers to their bits."""

import itertools
import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from ...golden.configs.keywords import VERILOG_KEYWORDS

Bit = int | str  # A net's number, or a constant: "0", "1" or "x".
Bits = list[Bit]


@dataclass(eq=False)
class Variable:
    """An input port, or the output of one cell."""

    name: str
    width: int
    used: set[int] = field(default_factory=set)
    inline: str | None = None  # Printed in place of the name.

    def part(self, low: int, high: int) -> str:
        """Bits `low` to `high`, both included."""
        if high - low + 1 == self.width:
            return self.inline or self.name
        return f"{self.name}[{low}]" if low == high else f"{self.name}[{high}:{low}]"


class Nets:
    """Gives each driver a variable, under the designer's name for it where there is one."""

    def __init__(self, netnames: dict[str, Any], reserved: set[str]) -> None:
        self.variables: list[Variable] = []
        self._taken = {*reserved, *VERILOG_KEYWORDS}
        self._repeats: dict[str, int] = defaultdict(int)
        self._driver: dict[Bit, tuple[Variable, int]] = {}
        self._labels: dict[Bit, list[tuple[str, Bits, int]]] = defaultdict(list)
        for path, net in netnames.items():
            if not net["hide_name"] and not path.rpartition(".")[2].startswith(("$", "port$")):
                for offset, bit in enumerate(net["bits"]):
                    self._labels[bit].append((path, net["bits"], offset))

    def label(self, bits: Bits) -> str | None:
        """The best of the designer's names for these bits."""

        def merit(label: tuple[str, Bits, int]) -> tuple[Any, ...]:
            path, named, offset = label
            is_port = "__" in path or path in self._taken
            return is_port, offset > 0, abs(len(named) - len(bits)), path.count("."), path

        if not self._labels[bits[0]]:
            return None
        path, _, offset = min(self._labels[bits[0]], key=merit)
        return f"{path}_from{offset}" if offset else path

    def identifier(self, path: str) -> str:
        """A legal and unused name, as close to `path` as can be."""
        stem = re.sub(r"^(core\.)?(datapath\.)?(filter\.)?|\$\d+", "", path)
        name = stem = re.sub(r"[\W_]+", "_", stem).strip("_")
        while name in self._taken:
            self._repeats[stem] += 1
            name = f"{stem}_{self._repeats[stem]}"
        self._taken.add(name)
        return name

    def add(self, name: str, bits: Bits, width: int | None = None) -> Variable:
        """A variable that drives `bits` from its low end."""
        variable = Variable(name, width or len(bits))
        self.variables.append(variable)
        for offset, bit in enumerate(bits):
            self._driver[bit] = variable, offset
        return variable

    def text(self, bits: Bits) -> str:
        """An expression of exactly `len(bits)` bits. Marks them as used."""
        parts, start = [], 0
        while start < len(bits):
            part, start = self._run(bits, start)
            parts.append(part)
        return parts[0] if len(parts) == 1 else "{" + ", ".join(reversed(parts)) + "}"

    def unused(self) -> list[str]:
        """The bits that nothing reads."""
        parts = []
        for variable in self.variables:
            for used, run in itertools.groupby(range(variable.width), variable.used.__contains__):
                offsets = list(run)
                if not used:
                    parts.append(variable.part(offsets[0], offsets[-1]))
        return parts

    def _run(self, bits: Bits, start: int) -> tuple[str, int]:
        """The longest constant, repetition or slice from `start`, and where it ends."""
        end = start + 1
        if bits[start] not in self._driver:
            while end < len(bits) and bits[end] not in self._driver:
                end += 1
            value = sum(1 << offset for offset, bit in enumerate(bits[start:end]) if bit == "1")
            return f"{end - start}'{'b' if end - start == 1 else 'h'}{value:x}", end
        variable, low = self._driver[bits[start]]
        while end < len(bits) and bits[end] == bits[start]:
            end += 1
        if end - start > 1:
            variable.used.add(low)
            return f"{{{end - start}{{{variable.part(low, low)}}}}}", end
        while end < len(bits) and self._driver.get(bits[end]) == (variable, low + end - start):
            end += 1
        variable.used.update(range(low, low + end - start))
        return variable.part(low, low + end - start - 1), end
