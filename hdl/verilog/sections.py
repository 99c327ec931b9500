"""The headings of the file: one for each stage, and one for each part of a long stage.

A part is what one function made while the stage was built, and its heading is the first line of
that function's docstring. `hdl/base/calls.py` records the calls.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..base.calls import Call, Calls
from .names import Variable
from .netlist import SOURCES, Cell, Netlist

# Sizes count wires and registers, a row of them as one. Each takes about three lines.
LONGEST_WHOLE = 16  # A stage or part that is larger is divided, if it can be.
SMALLEST_PART = 3


class Section(NamedTuple):
    """Sections sort in the order of the file, which has the logic outside all stages last."""

    outside: bool
    scope: int
    number: int  # 0 for a stage's own section, which comes before those of its parts.
    title: str


def sections(
    netlist: Netlist, cells: list[Cell], variables: Mapping[Cell, Variable]
) -> dict[Cell, Section]:
    """The section of each of `cells` that is a variable. Wires come after what they read."""
    stages: dict[int, list[Cell]] = defaultdict(list)
    for cell in cells:
        if cell in variables:
            stages[cell.scope].append(cell)
    divider = _Divider(_makers(netlist, cells), variables)
    found: dict[Cell, Section] = {}
    for scope, stage in stages.items():
        own = heading_of(netlist, scope)
        found |= dict.fromkeys(stage, own)
        for call, part in divider.parts(stage, depth=0):
            stem = _common_stem([variables[cell].name for cell in part])
            named = len(stem) > len(netlist.scopes[scope].prefix)
            title = f"{stem}: {call.summary}" if named else call.summary
            found |= dict.fromkeys(part, own._replace(number=call.number, title=title))
    return found


def heading_of(netlist: Netlist, scope: int) -> Section:
    """A stage's own section."""
    prefix, summary = netlist.scopes[scope]
    return Section(scope == 0, scope, 0, f"{prefix}: {summary}" if prefix else summary)


def _makers(netlist: Netlist, cells: list[Cell]) -> dict[Cell, Calls]:
    """The calls that made each cell. One that is no signal goes with the nearest that reads it."""
    wanted = set(cells)
    makers: dict[Cell, Calls] = {}
    for label in sorted(netlist.labels, key=lambda label: label.rank):
        for cell in dict.fromkeys(map(netlist.driver.get, netlist.resolve(label.bits))):
            if cell and cell in wanted and cell.scope == label.scope and label.calls is not None:
                makers.setdefault(cell, label.calls)
    queue = list(makers)
    for reader in queue:
        for cell in map(netlist.driver.get, itertools.chain(*reader.operands)):
            if cell and cell not in makers and cell.scope == reader.scope:
                makers[cell] = makers[reader]
                queue.append(cell)
    return makers


class _Divider:
    def __init__(self, makers: Mapping[Cell, Calls], variables: Mapping[Cell, Variable]) -> None:
        self._makers, self._variables = makers, variables

    def parts(self, cells: list[Cell], depth: int) -> Iterator[tuple[Call, list[Cell]]]:
        """The parts of cells that share their first `depth` calls. Inner ones follow outer ones."""
        if self._size(cells) <= LONGEST_WHOLE:
            return
        made: dict[Call, list[Cell]] = defaultdict(list)
        for cell in cells:
            for call in self._makers.get(cell, ())[depth : depth + 1]:
                made[call].append(cell)
        # Calls that made little share one heading for each function.
        small: dict[str, Call] = {}
        for call in sorted(made):
            if (
                self._size(made[call]) < SMALLEST_PART
                and small.setdefault(call.summary, call) != call
            ):
                made[small[call.summary]] += made.pop(call)
        for call, part in made.items():
            if self._size(part) >= SMALLEST_PART or len(part) > LONGEST_WHOLE:
                yield call, part
                yield from self.parts(part, depth + 1)

    def _size(self, cells: list[Cell]) -> int:
        """Wires count singly, since only registers are printed as rows."""
        names = [(cell.kind in SOURCES, self._variables[cell].name) for cell in cells]
        return len({re.sub(r"\d+(?=\D*$)", "", name) if stored else name for stored, name in names})


def _common_stem(names: list[str]) -> str:
    """The whole words that all of these names start with."""
    columns = zip(*(name.split("_") for name in names), strict=False)
    return "_".join(words[0] for words in itertools.takewhile(lambda w: len(set(w)) == 1, columns))
