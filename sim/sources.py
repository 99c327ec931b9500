"""A user's Verilog files as one text, and the way back from a line of that text to its file.

The tools get only the text. So no file name reaches a tool's script, and a cached build is keyed
by everything that went into it, included files too.
"""

import bisect
import codecs
import re
from collections.abc import Sequence
from pathlib import Path

from ..golden.errors import Refusal
from ..hdl.verilog.naming import COMMENT_OR_STRING

#: Of all files together. The netlist of the largest core is far smaller.
MAX_BYTES = 256 << 20
#: Every tool reads the text as core.v, below one line of ours. See `Dut.verilog_for`.
_TOOL_PLACE, _OUR_LINES = re.compile(r"(?:\./)?\bcore\.v:(\d+)(?:[.:-]\d+)*"), 1
_INCLUDE = re.compile(
    rf"{COMMENT_OR_STRING}|\\\S+|(?P<open>/\*)|"
    r'(?P<include>`include\b[ \t]*(?:"(?P<file>[^"\n]*)"|\S*))'
)
#: Stands for a file that we cannot include. Only a tool can tell whether an `ifdef skips it.
_ABSENT = "rankcore-absent-"


class Sources:
    """The files in order, with each `include replaced by the text that it names."""

    def __init__(self, files: Sequence[Path]) -> None:
        self.files = tuple(files)
        self.is_systemverilog = False
        self._lines: list[str] = []
        #: For each piece of a file: its first line in `text` from 0, the file, and its line there.
        self._pieces: list[tuple[int, Path, int]] = []
        self._absent: list[str] = []
        self._bytes = 0
        for file in files:
            self._add(file, within=())
        self.text = "\n".join(self._lines) + "\n"

    def __str__(self) -> str:
        return ", ".join(map(str, self.files))

    def arguments(self) -> list[str]:
        """The options that name the files."""
        names = [f"./{file}" if str(file).startswith("-") else str(file) for file in self.files]
        return [word for name in names for word in ("--verilog", name)]

    def place(self, offset: int) -> str:
        """`FILE:LINE` of a character of `text`."""
        return self._place(self.text.count("\n", 0, offset))

    def located(self, message: str) -> str:
        """A tool's message, with the user's files and lines in place of ours."""
        return _TOOL_PLACE.sub(lambda found: self._place(int(found[1]) - 1 - _OUR_LINES), message)

    def failed_include(self, log: str) -> str | None:
        """Why an `include that the tool met could not be followed."""
        found = re.search(rf"{_ABSENT}(\d+)", log)
        return self._absent[int(found[1])] if found else None

    def _place(self, line: int) -> str:
        line = max(min(line, len(self._lines) - 1), 0)
        index = bisect.bisect_right(self._pieces, line, key=lambda piece: piece[0]) - 1
        start, file, first = self._pieces[index]
        return f"{file}:{first + line - start}"

    def _add(self, file: Path, within: tuple[Path, ...]) -> None:
        text, within = self._read(file).removesuffix("\n"), (*within, file.resolve())
        self.is_systemverilog |= file.suffix.lower() in (".sv", ".svh")
        done, line = 0, 1
        for match in _INCLUDE.finditer(text):
            if not (match["include"] or match["open"]):
                continue
            line = self._append(text[done : match.start()], file, line)
            done, name = match.end(), match["file"]
            if match["open"]:  # It would swallow the start of the next file.
                raise Refusal(f"{file}:{line}: this comment never ends")
            folders = [file.parent, *(each.parent for each in self.files), Path()]
            found = next(
                (each / name for each in folders if name and (each / name).is_file()), None
            )
            if not name:
                cause = "an `include must give the name of its file in quotes"
            elif not found:
                cause = f"the included file {name} is neither beside it nor in the working folder"
            elif within.count(found.resolve()) > 1:  # A guard stops it the second time round.
                cause = f"{name} includes itself without end"
            else:
                self._add(found, within)
                continue
            self._append(f'`include "{_ABSENT}{len(self._absent)}"', file, line)
            self._absent.append(f"{file}:{line}: {cause}")
        self._append(text[done:], file, line)

    def _append(self, text: str, file: Path, line: int) -> int:
        """Add a piece that starts at `line` of `file`, and return the line at which it ends."""
        self._pieces.append((len(self._lines), file, line))
        self._lines += text.split("\n")
        return line + text.count("\n")

    def _read(self, file: Path) -> str:
        try:
            with file.open("rb") as stream:
                data = stream.read(MAX_BYTES - self._bytes + 1)
        except OSError as error:
            raise Refusal(f"cannot read {file}: {error.strerror}") from None
        self._bytes += len(data)
        if self._bytes > MAX_BYTES:
            raise Refusal(f"with {file}, the Verilog is over the limit of {MAX_BYTES >> 20} MiB")
        is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        try:
            text = data.decode("utf-16" if is_wide else "utf-8-sig")
        except UnicodeDecodeError:  # Only comments and strings go beyond ASCII, so any page does.
            text = data.removeprefix(codecs.BOM_UTF8).decode("latin-1")
        if "\0" in text:
            raise Refusal(f"{file} is not text: give Verilog source")
        return re.sub(r"\r\n?", "\n", text)
