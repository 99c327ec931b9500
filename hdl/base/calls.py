"""Which function of a stage drove each signal. The Verilog divides a long stage by this."""

import ast
import functools
import linecache
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any, NamedTuple

from amaranth import Module
from amaranth.hdl import _ast

#: Their functions serve every stage alike, and so say nothing about a stage's parts.
PLUMBING = ("amaranth.", "rankcore.hdl.base.", "rankcore.hdl.parts.registers")


class Call(NamedTuple):
    """One call of a function that has a docstring."""

    number: int  # Later calls have higher numbers.
    summary: str  # The docstring's first line.


#: The calls that were under way, outermost first.
Calls = tuple[Call, ...]


def record_calls(m: Module, build: Callable[[], object]) -> dict[int, Calls]:
    """Run `build`. For each signal that it drives in `m`, by `duid`, the calls that did so."""
    module: Any = m
    add_statement = module._add_statement
    driven: dict[int, Calls] = {}
    under_way: dict[FrameType, Calls] = {sys._getframe(): ()}

    def calls_to(frame: FrameType | None) -> Calls:
        if frame is None:
            return ()
        if frame not in under_way:
            outer, summary = calls_to(frame.f_back), _summary(frame)
            under_way[frame] = (*outer, Call(len(under_way), summary)) if summary else outer
        return under_way[frame]

    def add_and_record(assigns: Any, domain: str, depth: int) -> None:
        statements, calls = _ast.Statement.cast(assigns), calls_to(sys._getframe(1))
        add_statement(statements, domain, depth)
        for statement in statements:
            if isinstance(statement, _ast.Assign):
                for signal in statement.lhs._lhs_signals():
                    driven.setdefault(signal.duid, calls)

    module._add_statement = add_and_record
    try:
        build()
    finally:
        del module._add_statement
        under_way.clear()
    return driven


def _summary(frame: FrameType) -> str:
    if frame.f_globals["__name__"].startswith(PLUMBING):
        return ""
    return _summaries(frame.f_code.co_filename).get(frame.f_code.co_firstlineno, "")


@functools.cache
def _summaries(file: str) -> dict[int, str]:
    """The first line of each function's docstring, by the line at which the function starts.

    A frame does not know its function, and `python -OO` drops docstrings, so this reads the source.
    """
    found = {}
    for node in ast.walk(ast.parse("".join(linecache.getlines(file)))):
        if isinstance(node, ast.FunctionDef):
            start = min([node.lineno, *(each.lineno for each in node.decorator_list)])
            found[start] = (ast.get_docstring(node) or "").partition("\n")[0]
    return found
