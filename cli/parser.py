"""An argument parser with short errors, negative values and options that are added on demand."""

import argparse
import re
import sys
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from ..golden.errors import Refusal

if TYPE_CHECKING:
    Subparsers: TypeAlias = argparse._SubParsersAction[Any]
else:
    Subparsers = argparse._SubParsersAction


_NEGATIVE = re.compile(r"-(\.?\d|(inf|infinity|nan)\b)", re.IGNORECASE)


class Parser(argparse.ArgumentParser):
    """Subparsers are of this class too. `example` ends the help."""

    def __init__(
        self,
        *,
        example: str | None = None,
        fill: Callable[["Parser"], None] | None = None,
        **settings: Any,
    ) -> None:
        """`fill` adds the arguments, and is called only if this parser comes to be used."""
        settings.setdefault("formatter_class", argparse.RawDescriptionHelpFormatter)
        super().__init__(allow_abbrev=False, **settings)
        self._fill = fill
        if example:
            set_example(self, example)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if fill := self._fill:
            self._fill = None
            fill(self)
        words = _attach_negative_values(sys.argv[1:] if args is None else args)
        parsed, unknown = super().parse_known_args(words, namespace)
        if unknown:  # Refused here, so that the message points to the right help.
            self.error(f"unrecognized arguments: {' '.join(unknown)}")
        return parsed, unknown

    def error(self, message: str) -> NoReturn:
        raise Refusal(f"{message}; see '{self.prog} --help'")


def set_example(parser: argparse.ArgumentParser, command: str) -> None:
    """End the parser's help with a command."""
    parser.epilog = f"example:\n  {command}"


def _attach_negative_values(words: Iterable[str]) -> list[str]:
    """Spell `--rank -1,0` as `--rank=-1,0`: argparse would take the value for an option."""
    attached: list[str] = []
    for word in words:
        if attached and re.fullmatch(r"--[\w-]+", attached[-1]) and _NEGATIVE.match(word):
            attached[-1] += f"={word}"
        else:
            attached.append(word)
    return attached
