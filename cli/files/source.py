"""An open input, with what the user said about it."""

import contextlib
import csv
import functools
import io
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ...golden.errors import Refusal
from .lines import TextFile
from .options import ReadOptions
from .recording import MAX_FILE_BYTES

START_BYTES = 1024


class Source:
    """What a reader is given. `stream` can seek, and `warnings` collects the reader's doubts."""

    def __init__(self, path: Path, stream: BinaryIO, options: ReadOptions) -> None:
        self.path, self.stream, self.options = path, stream, options
        self.suffix = path.suffix.lower()
        self.size = stream.seek(0, io.SEEK_END)
        stream.seek(0)
        self.start = stream.read(START_BYTES)
        stream.seek(0)
        self.warnings: list[str] = []

    @functools.cached_property
    def text(self) -> TextFile:
        """The file as lines. Refuses a binary one."""
        return TextFile(self.path, self.stream)

    def warn(self, doubt: str, line: int | None = None) -> None:
        """Note something that was read one way, and could be meant another."""
        place = f"{self.path}, line {line}" if line else self.path
        self.warnings.append(f"{place}: {doubt}")


@contextlib.contextmanager
def opened(path: Path, options: ReadOptions) -> Iterator[Source]:
    """Open a file that is neither empty nor too large. `-` is standard input."""
    with contextlib.ExitStack() as stack:
        try:
            stream = sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb"))
        except OSError as error:
            raise Refusal(f"cannot read {path}: {error.strerror}; check the name") from error
        if not stream.seekable():
            stream = io.BytesIO(stream.read(MAX_FILE_BYTES + 1))
        source = Source(path, stream, options)
        if not source.size:
            raise Refusal(f"{path} is empty: give a file with at least one number")
        if source.size > MAX_FILE_BYTES:
            raise Refusal(f"{path} is larger than {MAX_FILE_BYTES >> 30} GiB: split it into parts")
        try:
            yield source
        except csv.Error as error:
            raise Refusal(f"cannot read {path} as CSV ({error}): check its quotes") from error
        finally:
            if "text" in vars(source):
                source.text.detach()


@contextlib.contextmanager
def decoding(path: Path, what: str) -> Iterator[None]:
    """Turn a library's failure on a damaged file, of whatever class, into a refusal."""
    try:
        yield
    except (Refusal, MemoryError, ImportError):
        raise
    except Exception as error:
        cause = re.split(r"[<\n]", str(error))[0].strip(" .:")[:160] or type(error).__name__
        raise Refusal(f"cannot read {path} as {what} ({cause}): save it again") from error
