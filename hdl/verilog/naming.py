"""A module name that is safe in our own tool flows."""

import dataclasses
import re
from collections.abc import Iterator

from .design import Design

#: What may hold any text. A search for names or directives must step over these.
COMMENT_OR_STRING = r'//[^\n]*|/\*(?s:.*?)\*/|"(?:\\(?s:.)|[^"\\\n])*"'
_TOKEN = re.compile(rf"{COMMENT_OR_STRING}|(?P<name>\\\S+|[`$']?[A-Za-z_][\w$]*)|(?P<sign>[:;])")
_DECLARING = (["module"], ["macromodule"], ["module", "automatic"], ["module", "static"])
#: Added to a module that has the default name already, as a core in a user's wrapper may.
DISPLACED = "__inner"


def with_default_name(design: Design) -> Design:
    """The same Verilog under the module name that it would have without `--name`.

    A user's name may be one that a tool keeps for itself, such as `TOP`, `std` or `SB_LUT4`.
    """
    if design.config.name is None:
        return design
    config = dataclasses.replace(design.config, name=None)
    own, default, text = design.top, config.top, design.verilog
    pieces: list[str] = []
    done = 0
    for name, match, before in names_in(text) if own != default else ():
        is_top = name == own and (before in _DECLARING or before == ["endmodule", ":"])
        if is_top or name == default:
            pieces += text[done : match.start()], default if is_top else default + DISPLACED
            done = match.end()
    return dataclasses.replace(design, config=config, verilog="".join(pieces) + text[done:])


def modules_in(verilog: str) -> dict[str, int]:
    """Where in the text each module's name is declared."""
    found = names_in(verilog)
    return {name: match.start() for name, match, before in found if before in _DECLARING}


def names_in(verilog: str) -> Iterator[tuple[str, re.Match[str], list[str]]]:
    """Each identifier, its place, and the words before it if a module starts or ends there."""
    before: list[str] = []
    for match in _TOKEN.finditer(verilog):
        word = match["name"] or match["sign"]
        if word in ("module", "macromodule", "endmodule"):
            before = [word]
        elif before and word in ("automatic", "static", ":"):
            before = [*before, word]
        elif word:
            if match["name"]:
                yield word.removeprefix("\\"), match, before
            before = []
