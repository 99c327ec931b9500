"""The text of a value change dump (VCD): its declarations, and the changes of chosen signals."""

import io
import itertools
import re
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from ...golden.errors import Refusal
from .lines import without_marks
from .recording import check_count
from .source import Source

#: A line that only a dump has.
VCD_KEYWORD = r"\s*\$(?:date|version|timescale|scope|var|enddefinitions)(?:\s|$)"
MAX_HEADER_CHARACTERS = 64 << 20

_END_OF_HEADER = re.compile(r"\$enddefinitions\s+\$end\b")
_COMMAND = re.compile(r"\$(?!end\b)(\w+)\s(.*?)(?<!\S)\$end\b", re.DOTALL)
# VHDL simulators write all nine values of std_logic. The weak L and H count as 0 and 1.
_NINE_VALUED = re.compile(
    r"(?im)^[ \t]*(?:b[01xz]*[uwlh-][01xzuwlh-]*(?=[ \t])|[uwlh-](?=\S+[ \t]*$))"
)
_FOUR_VALUED = str.maketrans("uUwW-lLhH", "xxxxx0011")
# pyvcd silently drops a last token that is cut short. So a token that never stands among the
# changes is put after them: if that token does not arrive, the dump was cut.
_SENTINEL = "\n$upscope $end\n"


class Variable(NamedTuple):
    """A declared signal. Its `name` has its scopes and its range. Aliases share one `code`."""

    name: str
    kind: str
    width: int
    code: str
    #: The name without its scopes.
    leaf: str


class Changes(NamedTuple):
    """A signal's values and the times from which they hold. A value with X or Z is a string."""

    times: list[int]
    values: list[int | float | str]


class Dump:
    """A VCD file whose declarations have been read.

    pyvcd reads the changes. It cannot read the declarations: it refuses the types of scopes and
    variables that SystemVerilog and VHDL simulators write, and names with spaces.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        header = self._header()
        self.variables = list(self._declared(header))
        self._header_length, self._header_lines = len(header), header.count("\n")
        #: The first and the last time of the dump, once `changes` has been called.
        self.start = self.end = 0

    def _text(self) -> Iterator[str]:
        return (without_marks("".join(lines)) for _, lines in self.source.text.lines())

    def _header(self) -> str:
        parts: list[str] = []
        length = 0
        for part in self._text():
            parts.append(part)
            if _END_OF_HEADER.search("".join(parts[-2:])):
                text = "".join(parts)
                return text[: next(_END_OF_HEADER.finditer(text)).end()]
            if (length := length + len(part)) > MAX_HEADER_CHARACTERS:
                break
        raise Refusal(
            f"{self.source.path} has no $enddefinitions in its first "
            f"{MAX_HEADER_CHARACTERS >> 20} MiB: it is cut short, or no VCD dump"
        )

    def _declared(self, header: str) -> Iterator[Variable]:
        scopes: list[str] = []
        for command in _COMMAND.finditer(header):
            keyword, words = command[1], command[2].split()
            if keyword == "scope":
                scopes.append(" ".join(words[1:]).lstrip("\\"))
            elif keyword == "upscope":
                del scopes[-1:]
            elif keyword == "var":
                if len(words) < 4 or "$var" in words or not re.fullmatch(r"[0-9]{1,9}", words[1]):
                    line = header.count("\n", 0, command.start()) + 1
                    raise Refusal(
                        f"{self.source.path}, line {line}: this is not "
                        "'$var type size code name $end'; dump it again"
                    )
                leaf = re.sub(r" (?=\[)", "", " ".join(words[3:])).lstrip("\\")
                name = ".".join(filter(None, [*scopes, leaf]))
                yield Variable(name, words[0], int(words[1]), words[2], leaf)

    def changes(self, codes: Collection[str]) -> dict[str, Changes]:
        """The changes of the signals with these codes, in one pass over the file."""
        from vcd.reader import TokenKind, VCDParseError, tokenize

        path = self.source.path
        found = {code: Changes([], []) for code in codes}
        times: list[int] = []  # The first, and then the latest.
        count, now, kind = 0, 0, None
        try:
            for kind, span, data in tokenize(_Stream(self._body(codes))):
                token: Any = data
                if kind is TokenKind.CHANGE_TIME:
                    if not now <= token < 2**63:
                        raise Refusal(
                            f"{path}, line {span.start.line}: the time goes from {now} to {token}; "
                            "the dump is damaged or cut short"
                        )
                    now = token
                    times[1:] = [now]
                elif kind.name.startswith("CHANGE") and token.id_code in found:
                    value = token.value
                    found[token.id_code].times.append(now)
                    found[token.id_code].values.append(int(value) if value in ("0", "1") else value)
                    check_count(path, count := count + 1)
                elif kind is TokenKind.DUMPOFF:
                    self.source.warn(f"dumping is switched off at #{now}, so samples are missing")
        except Refusal:
            raise
        except (VCDParseError, ValueError) as error:
            cause = re.sub(r"^(\d+):\d+", r"line \1", str(error))[:120]
            raise Refusal(f"{path} is damaged or cut short ({cause}): dump it again") from None
        if kind is not TokenKind.UPSCOPE:
            raise Refusal(f"{path} is cut short in its last line: remove that line")
        self.start, self.end = (times[0], now) if times else (0, 0)
        return found

    def _body(self, codes: Collection[str]) -> Iterator[str]:
        """The text for pyvcd, with each line in its place so that line numbers stay right.

        pyvcd goes byte by byte, so the lines that change other signals are emptied first.
        """
        wanted = "|".join(map(re.escape, codes))
        others = re.compile(rf"(?m)^(?:[01xzXZ]|[bBrRsS]\S* +)(?!(?:{wanted})\s)\S+(?=\n)")
        yield "\n" * self._header_lines
        skip, text = self._header_length, ""
        for part in self._text():
            text, skip = part[skip:], max(0, skip - len(part))
            yield others.sub("", _NINE_VALUED.sub(lambda v: v[0].translate(_FOUR_VALUED), text))
        if text.strip() and not text.endswith("\n"):
            self.source.warn("its last line has no end, so it may be cut short")
        yield _SENTINEL


class _Stream(io.RawIOBase):
    """Pieces of text as the binary stream that pyvcd reads."""

    def __init__(self, pieces: Iterator[str]) -> None:
        self._pieces = (io.BytesIO(piece.encode("ascii", "replace")) for piece in pieces)
        self._piece = io.BytesIO()

    def readinto(self, buffer: Any) -> int:
        for piece in itertools.chain([self._piece], self._pieces):
            self._piece = piece
            if count := piece.readinto(buffer):
                return count
        return 0
