"""The Python variable that an expression was assigned to, which is a name for its wire."""

import ast
import functools
import linecache


def assigned_to(file: str, line: int) -> tuple[str, int] | None:
    """The name and the first line of the statement `name = expression` that covers this line."""
    return _assignments(file).get(line)


@functools.cache
def _assignments(file: str) -> dict[int, tuple[str, int]]:
    found: dict[int, tuple[str, int]] = {}
    for node in ast.walk(ast.parse("".join(linecache.getlines(file)))):
        match node:
            case ast.Assign(targets=[ast.Name(id=name)], value=value) if _is_one_gate(value):
                lines = range(node.lineno, (node.end_lineno or node.lineno) + 1)
                found |= dict.fromkeys(lines, (name, node.lineno))
    return found


def _is_one_gate(value: ast.expr) -> bool:
    """Whether the variable is the output of the statement's last gate, and not a part or a list."""
    match value:
        case ast.BinOp(op=ast.BitAnd() | ast.BitOr() | ast.BitXor()) | ast.Compare():
            return True
    return isinstance(value, ast.Call) and getattr(value.func, "id", None) == "Mux"
