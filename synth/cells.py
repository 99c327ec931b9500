"""What a Liberty file says of each cell: its logic, its area, and the energy of a transition."""

import ast
import functools
import operator
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean

import numpy as np

from ..host.process import ToolFailure

#: Every signal is taken to rise and fall in this time, which is typical from 90 to 180 nm.
TRANSITION_SECONDS = 0.1e-9
PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}

_OPERATORS = {ast.BitAnd: operator.and_, ast.BitOr: operator.or_, ast.BitXor: operator.xor}
_STATEMENT = re.compile(
    r"""/\*.*?\*/ | (?P<close>})
    | (?P<key>\w+) \s* (?: : \s* (?P<value>"[^"]*" | [^;\n}]*)
                         | \( (?P<arguments>(?:[^")]+ | "[^"]*")*+) \) \s* (?P<open>{)? )""",
    re.VERBOSE | re.DOTALL,
)


@dataclass
class Group:
    """`kind (name) { ... }`, with its attributes as text and the groups within it by kind."""

    name: str
    attributes: dict[str, str] = field(default_factory=dict)
    groups: dict[str, list["Group"]] = field(default_factory=lambda: defaultdict(list))

    def says(self, attribute: str) -> bool:
        return self.attributes.get(attribute) == "true"

    def number(self, attribute: str, default: float = 0) -> float:
        return float(self.attributes.get(attribute, default))

    def numbers(self, attribute: str) -> list[float]:
        return [float(word) for word in re.split(r"[\s,\\]+", self.attributes[attribute]) if word]


class Cell:
    """One kind of cell. `pins` holds them all by name, `inputs` and `outputs` only the names."""

    def __init__(self, group: Group) -> None:
        self.name, self.group, self.area = group.name, group, group.number("area")
        self.pins = {n.strip(): pin for pin in group.groups["pin"] for n in pin.name.split(",")}
        self.inputs, self.outputs = (
            [name for name, pin in self.pins.items() if pin.attributes.get("direction") == way]
            for way in ("input", "output")
        )
        self.flip_flop = next(iter(group.groups["ff"]), None)
        self.latch = next(iter(group.groups["latch"]), None)
        #: Whether it lets through or holds back whole high pulses of a clock.
        self.gates_clock = group.attributes.get("clock_gating_integrated_cell") in (
            "latch_posedge",
            "latch_posedge_precontrol",
            "latch_posedge_postcontrol",
        )

    def function(self, pin: str) -> str:
        """What an output computes, as a Verilog expression with each name in braces."""
        return as_verilog(self.pins[pin].attributes.get("function", ""))

    def value(self, pin: str, bits: Sequence[int]) -> int:
        """That of an output, for these bits on the `inputs`."""
        text = self.function(pin).replace("1'b", "")
        text = text.format_map(dict(zip(self.inputs, bits, strict=True)))
        return _evaluated(ast.parse(text, mode="eval").body) & 1

    @property
    def clock_gate_pins(self) -> list[str]:
        """Of a clock gate: its clock, its enable and its output."""
        roles = [f"clock_gate_{role}_pin" for role in ("clock", "enable", "out")]
        pins = [name for role in roles for name, pin in self.pins.items() if pin.says(role)]
        if len(pins) != len(roles):
            raise ToolFailure(f"the cell {self.name} needs one pin each with {', '.join(roles)}")
        return pins


class Cells:
    """A library's cells by name, and their electrical values in farads, joules and watts."""

    def __init__(self, text: str) -> None:
        self._library = library = _parsed(text)
        self.by_name = {group.name: Cell(group) for group in library.groups["cell"]}
        self._templates = {group.name: group for group in library.groups["power_lut_template"]}
        self._farad = self._unit("capacitive_load_unit", "f")
        self._second = self._unit("time_unit", "s", "1ns")
        self._watt = self._unit("leakage_power_unit", "w")
        volt = self._unit("voltage_unit", "v", "1V")
        self._joule = self._farad * volt**2
        self.volts = library.number("nom_voltage") * volt
        pins = [pin for cell in self.by_name.values() for pin in cell.pins.values()]
        if not self.volts or not any(pin.groups["internal_power"] for pin in pins):
            raise ToolFailure(f"library {library.name} lacks nom_voltage or internal_power tables")

    def capacitance(self, cell: Cell, pin: str) -> float:
        default = self._library.number("default_input_pin_cap")
        return cell.pins[pin].number("capacitance", default) * self._farad

    def leakage(self, cell: Cell) -> float:
        """Where the library has it only for each state of the pins, the mean of those."""
        by_rail = defaultdict(list)
        for state in cell.group.groups["leakage_power"]:
            by_rail[state.attributes.get("related_pg_pin")].append(state.number("value"))
        default = sum(map(fmean, by_rail.values()))
        default = default or self._library.number("default_cell_leakage_power")
        return cell.group.number("cell_leakage_power", default) * self._watt

    def internal_energy(self, cell: Cell, pin: str, load: float) -> float:
        """What one transition of the pin costs within the cell, if its net has this capacitance.

        It is the mean over rising and falling, and over the causes and states that are tabulated.
        """
        by_rail: dict[str | None, list[float]] = defaultdict(list)
        for power in cell.pins[pin].groups["internal_power"]:
            for kind in ("rise_power", "fall_power", "power"):
                energies = [self._interpolated(table, load) for table in power.groups[kind]]
                by_rail[power.attributes.get("related_pg_pin")] += energies
        return sum(fmean(energies) for energies in by_rail.values() if energies) * self._joule

    def _interpolated(self, table: Group, load: float) -> float:
        """Beyond a table's first or last index, the value is the one at that index."""
        template = self._templates.get(table.name, Group("scalar"))
        values = np.array(table.numbers("values"))
        for axis in (3, 2, 1):
            if variable := template.attributes.get(f"variable_{axis}"):
                index = f"index_{axis}"
                points = (table if index in table.attributes else template).numbers(index)
                is_load = "capacitance" in variable
                at = load / self._farad if is_load else TRANSITION_SECONDS / self._second
                rows = values.reshape(-1, len(points))
                values = np.array([np.interp(at, points, row) for row in rows])
        return float(values[0])

    def _unit(self, attribute: str, symbol: str, default: str = "") -> float:
        text = self._library.attributes.get(attribute, default)
        found = re.fullmatch(rf"([\d.]+)[\s,]*([munpf]?){symbol}", text.lower())
        if not found:
            raise ToolFailure(f"library {self._library.name} has no usable {attribute}")
        return float(found[1]) * PREFIXES[found[2]]


def _evaluated(node: ast.expr) -> int:
    """Verilog's bitwise operators are Python's too."""
    match node:
        case ast.Constant(value=int(bit)):
            return bit
        case ast.UnaryOp(operand=operand):
            return ~_evaluated(operand)
        case ast.BinOp(left=left, op=symbol, right=right):
            return int(_OPERATORS[type(symbol)](_evaluated(left), _evaluated(right)))
    raise ValueError(f"not a Boolean function: {ast.unparse(node)}")


def _parsed(text: str) -> Group:
    """The group `library`."""
    open_groups = [Group("")]
    for found in _STATEMENT.finditer(text):
        if found["close"] and len(open_groups) > 1:
            open_groups.pop()
        elif found["key"]:
            words = (found["value"] or found["arguments"] or "").replace('"', "").strip()
            if found["open"]:
                open_groups[-1].groups[found["key"]].append(group := Group(words))
                open_groups.append(group)
            else:
                open_groups[-1].attributes[found["key"]] = words
    return open_groups[0].groups["library"][0]


@functools.cache
def as_verilog(function: str) -> str:
    """A Boolean function of Liberty's as a Verilog expression, with each name in braces.

    In Liberty `'` inverts what comes before it, a space is an AND, and `^` binds tighter than AND.
    """
    tokens = [*re.findall(r"[\w\[\]]+|[^\s\\]", function), ""][::-1]

    def operand() -> str:
        token = tokens.pop()
        if token == "!":
            return f"(~{operand()})"
        if token == "(":
            text = chain(0)
            tokens.pop()
        else:
            text = f"1'b{token}" if token in ("0", "1") else f"{{{token}}}"
        while tokens and tokens[-1] == "'":
            text = f"(~{text})" if tokens.pop() else text
        return text

    def chain(level: int) -> str:
        if level == 3:
            return operand()
        spellings = ("|+", "&*", "^")[level]
        terms = [chain(level + 1)]
        while tokens and tokens[-1]:
            if tokens[-1] in spellings:
                tokens.pop()
            elif level != 1 or tokens[-1] in "|+)":
                break
            terms.append(chain(level + 1))
        return f"({f' {spellings[0]} '.join(terms)})" if len(terms) > 1 else terms[0]

    return chain(0) if function else ""
