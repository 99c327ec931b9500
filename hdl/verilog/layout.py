"""How lines are set out: headings, indentation, line breaks, and loops for runs of like lines."""

import itertools
import re
import textwrap

LINE = 100
FEWEST_IN_LOOP = 4
MOST_IN_LOOP = 64  # Verilator unrolls no more, and old releases refuse such a loop over an array.
INDEX = re.compile(r"(?<=\[)(\d+)(?=\])")


def heading(text: str) -> list[str]:
    rule = "// " + "-" * (LINE - 7)
    return ["", rule, *comment(text), rule]


def subheading(text: str) -> list[str]:
    return ["", *(f"// {line}" for line in textwrap.wrap(f"---- {text}", LINE - 7))]


def comment(text: str) -> list[str]:
    return [f"// {line}" for line in textwrap.wrap(text, LINE - 7)]


def module_head(name: str, ports: list[str]) -> list[str]:
    """From `module` to `);`. The waiver lets the file have any name."""
    return [
        "// verilator lint_off DECLFILENAME",
        f"module {name} (",
        "    // verilator lint_on DECLFILENAME",
        ",\n".join(f"    {port}" for port in ports),
        ");",
    ]


def rolled(statements: list[str], counter: str) -> list[str]:
    """The same statements, with a `for` loop for each run that differs only in counting indices."""
    lines: list[str] = []
    for texts, alike in itertools.groupby(statements, lambda line: INDEX.split(line)[::2]):
        waiting = list(alike)
        indices = [[int(index) for index in INDEX.findall(line)] for line in waiting]
        at = 0
        while at < len(waiting):
            count, steps = _progression(indices[at : at + MOST_IN_LOOP])
            if count < FEWEST_IN_LOOP:
                lines.append(waiting[at])
                at += 1
                continue
            first = indices[at][0]
            terms = [_index(counter, first, *pair) for pair in zip(indices[at], steps, strict=True)]
            bounds = f"{counter} = {first}; {counter} <= {first + count - 1}"
            lines.append(f"for ({bounds}; {counter} = {counter} + 1)")
            lines.append("    " + "".join(map("".join, zip(texts, [*terms, ""], strict=True))))
            at += count
    return lines


def _progression(rows: list[list[int]]) -> tuple[int, list[int]]:
    """For how many rows the first index counts up and each other one counts or stays, and how."""
    steps = [[b - a for a, b in zip(*pair, strict=True)] for pair in itertools.pairwise(rows)]
    if not steps or steps[0][:1] != [1] or max(map(abs, steps[0])) > 1:
        return 1, []
    return 1 + len(list(itertools.takewhile(steps[0].__eq__, steps))), steps[0]


def _index(counter: str, first: int, start: int, step: int) -> str:
    """An index that is `start` when the counter is `first`, and then moves by `step`."""
    if step == 0:
        return str(start)
    if step == -1:
        return f"{start + first} - {counter}"
    offset = start - first
    return f"{counter} {'+' if offset > 0 else '-'} {abs(offset)}" if offset else counter


def indented(lines: list[str]) -> list[str]:
    return [f"    {line}" if line else line for line in lines]


def laid_out(lines: list[str]) -> list[str]:
    """The lines as they stand within a module."""
    return [_wrapped(line) for line in indented(lines)]


def _wrapped(line: str) -> str:
    """Broken before operators and after commas, within as few brackets as can be."""
    if len(line) <= LINE:
        return line
    hang = " " * (len(line) - len(line.lstrip()) + 4)
    pieces, start, room, depth = [], 0, LINE, 0
    breaks: list[tuple[int, int]] = []  # Each one's depth and place.
    for token in re.finditer(r"[({]|[)}]| (?=[?:|&^+] )|(?<=,) |$", line):
        while token.start() - start > room and breaks:
            late = [each for each in breaks if each[1] - start > room // 3] or breaks
            _, cut = min(reversed(late), key=lambda each: each[0])
            pieces.append(line[start:cut])
            start, room = cut + 1, LINE - len(hang)
            breaks = [each for each in breaks if each[1] > cut]
        depth += (token[0] in ("(", "{")) - (token[0] in (")", "}"))
        if token[0] == " ":
            breaks.append((depth, token.start()))
    return f"\n{hang}".join([*pieces, line[start:]])
