"""The twin of player.v in Python, for Amaranth's simulator and for the cocotb bench."""

from collections.abc import Generator
from typing import NamedTuple

from .script import HEADER_BYTES, VALID, Action, Script, Sink


class Drive(NamedTuple):
    """The inputs of a core up to the next clock edge."""

    reset: bool
    valid: bool
    word: int
    ready: bool


def play(script: Script) -> Generator[Drive, tuple[bool, bool], None]:
    """Yield the inputs for each edge, and receive the core's ready and valid at that edge."""
    pattern, timeout = script.stall_pattern().tolist(), script.timeout
    clock, given, offered = 0, 0, False
    for row in script.steps():
        step = row.tobytes()
        action, sink = step[0] & 3, step[0] >> 2 & 3
        count = int.from_bytes(step[1:HEADER_BYTES], "little")
        word = int.from_bytes(step[HEADER_BYTES:], "little")
        timed = action in (Action.IDLE, Action.RESET)
        waited, done = 0, False
        while not done:
            if not timed and waited > timeout:
                return
            ready = (
                sink == Sink.ALWAYS
                or (sink == Sink.PATTERN and pattern[clock % len(pattern)])
                or (sink == Sink.AFTER_VALID and offered)
            )
            takes, offers = yield Drive(action == Action.RESET, bool(step[0] & VALID), word, ready)
            done = (
                waited + 1 >= count if timed else takes if action == Action.SEND else given >= count
            )
            offered, gives = offers and not ready, offers and ready
            given = 0 if action == Action.RESET else given + gives
            waited = 0 if action == Action.DRAIN and gives else waited + (timed or not offered)
            clock += 1
