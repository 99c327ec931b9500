"""The entry point: picks the command, and turns its end into an exit status."""

import argparse
import contextlib
import importlib
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from types import FrameType

from ..golden.errors import Refusal
from ..host.process import ToolFailure, stop_tools
from .parser import Parser

FAILED, REFUSED, SIGNALLED = 1, 2, 128
SIGPIPE = 13
#: Windows lacks the third, and only it has the fourth.
ENDING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")

#: Each command's module and summary. The module's `add_parser` sets `handler` as a default.
COMMANDS = {
    "generate": (".generate", "write a core as Verilog, with its manifest"),
    "run": (".run.command", "send your own data through a core's Verilog"),
    "verify": (".verify", "run the regression, or a proof, for a configuration"),
    "report": (".report", "measure area and delay"),
    "analyze": (".analyze", "study a signal or a detector in software"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")  # On Windows a pipe is not UTF-8.
    try:
        with _interrupted_by_signals():
            status = _dispatch(words)
            sys.stdout.flush()
            return status
    except SystemExit as finished:  # After --help.
        return int(finished.code or 0)
    except Refusal as error:
        return _complain(str(error), REFUSED)
    except ToolFailure as error:
        return _complain(str(error), FAILED)
    except BrokenPipeError:
        # The reader left, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return SIGNALLED + SIGPIPE
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _complain(f"{place}{error.strerror or error}", REFUSED)
    except MemoryError:
        return _complain("out of memory: use a smaller input or a smaller core", FAILED)
    except KeyboardInterrupt as interrupt:
        stop_tools()
        number = interrupt.args[0] if interrupt.args else signal.SIGINT
        return _complain("interrupted", SIGNALLED + number)


def _dispatch(words: list[str]) -> int:
    parser = Parser(
        prog="rankcore",
        description="Verified Verilog for median and rank-order hardware.",
        example="rankcore generate median --window 9 --width 12 -o median9.v",
    )
    parser.add_argument("--version", action="store_true", help="list our version and the tools")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, (module, summary) in COMMANDS.items():
        if words[:1] == [name]:  # The others are not imported, so that we start quickly.
            importlib.import_module(module, __package__).add_parser(subparsers)
        else:
            subparsers.add_parser(name, help=summary)
    args: argparse.Namespace = parser.parse_args(words)
    if args.version:
        from .version import describe_installation

        print(describe_installation())
        return 0
    if "handler" not in args:
        parser.print_help(sys.stderr)
        return REFUSED
    return int(args.handler(args) or 0)


@contextlib.contextmanager
def _interrupted_by_signals() -> Iterator[None]:
    """Treat a request to end like Ctrl-C, so that drafts and child processes are cleaned up."""

    def interrupt(number: int, frame: FrameType | None) -> None:
        stop_tools()  # At once: unwinding may wait for threads that wait for their tools.
        raise KeyboardInterrupt(number)

    previous = {}
    if threading.current_thread() is threading.main_thread():
        for number in (getattr(signal, name) for name in ENDING_SIGNALS if hasattr(signal, name)):
            if signal.getsignal(number) is not signal.SIG_IGN:  # As under nohup.
                previous[number] = signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _complain(message: str, status: int) -> int:
    print(f"rankcore: {message}", file=sys.stderr)
    return status
