import re

import pytest
from amaranth import Module, Signal

from rankcore.hdl.base.pipeline import Pipeline
from rankcore.hdl.base.stage import Stage
from rankcore.hdl.parts.registers import register


def added(m, value, names):
    """Adds one at each step.

    This line is not printed.
    """
    for name in names:
        value = register(m, (value + 1)[:4], f"up_{name}")
    return value


def inverted(m, value):
    """Too little for a heading."""
    return register(m, ~value, "inverse")


class Counting(Stage):
    """Counts up."""

    def __init__(self, names):
        self.names = names
        super().__init__({"data": 4}, {"data": 4}, len(names) + 1)

    def build(self, m, i):
        return i.having(data=inverted(m, added(m, i.data, self.names)))


@pytest.mark.parametrize(
    ("names", "parts"),
    [("abcde", []), ("abcdefghijklmnopq", ["---- count_up: Adds one at each step."])],
)
def test_only_a_long_stage_is_divided_by_the_functions_that_built_it(translated, names, parts):
    m, x = Module(), Signal(5, name="x")
    m.submodules.row = row = Pipeline(
        {"data": 4, "last": 1}, ["data", "last"], count=Counting(names)
    )
    m.d.comb += row.i.payload.eq(x)
    verilog = translated(m, [x], {"y": row.o.payload.as_value()}).verilog
    assert re.findall(r"// ((?:---- )?\w+: .*)", verilog) == [
        "row: Delays the fields that bypass its stages (count).",
        "count: Counts up.",
        *parts,
    ]
    own = verilog.partition("Counts up.")[2].partition("---- count_up")[0]
    assert "count_inverse <=" in own and ("count_up_a <=" in own) == (not parts)
