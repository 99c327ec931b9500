"""Delay lines that count steps of the window."""

from amaranth import Cat, Module, Mux, Signal, Value

from ..base.stage import STROBE, Fields, Stage, Transfer, Wrapper
from ..lemmas.history import History
from ..parts.counters import up_down
from ..parts.memory import delay_line, queue, ring_depth
from ..parts.registers import delayed, register, valid_chain
from .window import Window


def steps_ago(m: Module, window: Window, value: Value, steps: int, valid: Value) -> Value:
    """`value`, a fixed number of steps before."""
    # Bits beyond the last whole RAM word get a line of their own, which may be registers.
    whole = len(value) - len(value) % window.family.rams[-1].shapes[0][1]
    return Cat(
        delay_line(m, part, steps, valid, name, window.family, registered=False)
        for name, part in (("line", value[:whole]), ("line_top", value[whole:]))
        if len(part)
    )


class BothSides(Stage):
    """Gives a `field` as `leading`, and as `lagging` what it was `lag_start` steps before."""

    def __init__(self, window: Window, bits: int, field: str = "data") -> None:
        self._window, self._field, takes = window, field, {field: bits, "past_lag_start": 1}
        gives = {"leading": bits, "lagging": bits}
        super().__init__(takes, gives, int(window.runtime), settings=window.settings)

    def build(self, m: Module, i: Transfer) -> Transfer:
        window, value = self._window, i.fields[self._field]
        o = i.having(leading=value).later(m, "popped", self.latency)
        if not window.runtime:
            return o.having(lagging=steps_ago(m, window, value, window.lag_start, i.valid))
        due = i.valid & i.past_lag_start
        return o.having(lagging=queue(m, value, i.valid, due, window.lag_start, "line"))


class PastCentre(Stage):
    """Gives the cell under test as `centre`, for a window of fixed size. It has no latency."""

    def __init__(self, window: Window) -> None:
        self._window = window
        super().__init__({"data": window.width}, {"centre": window.width}, 0)

    def build(self, m: Module, i: Transfer) -> Transfer:
        return i.having(centre=steps_ago(m, self._window, i.data, self._window.reach, i.valid))


class Centre(Wrapper):
    """Gives the cell under test as `data`, beside the results of `inner`.

    The cell waits in a shift register, or in a queue if that is smaller. If `inner` gives the cell
    of some `age` as `older`, the shift register starts from there and is that much shorter.
    """

    #: For the invariants: the queue's push, pop and depth, or else what the registers hold.
    queue: tuple[Value, Value, int] | None = None
    line: History | None = None

    def __init__(self, window: Window, inner: Stage, age: int = 0) -> None:
        self._window, self._steps = window, window.reach - age
        takes = {"data": window.width, "real": 1, "past_reach": 1}
        super().__init__(inner, takes, {"data": window.width})

    def build(self, m: Module, i: Transfer) -> Transfer:
        window, clocks, o = self._window, self.latency, self.through(m, i)
        width, words = window.width, window.reach + clocks
        registers = sum(window.family.line_area(width, depth) for depth in (self._steps, clocks))
        if window.runtime or registers > window.family.ram_area(width, words):
            due = valid_chain(m, i.valid & i.past_reach, clocks - 1, "due")[-1]
            push = i.valid & i.real
            self.queue = push, due, ring_depth(words + 1)
            return o.having(data=queue(m, i.data, push, due, words, "centres"))
        older = o.older if "older" in o.fields else delayed(m, i.data, clocks, "newest")
        line = [older]
        for step in range(1, self._steps + 1):
            line.append(register(m, line[-1], f"centre_{step}", o.valid))
        self.line = History(older, o.valid)
        self.line.fills(line[1:])
        return o.having(data=line[-1])


class Drain(Wrapper):
    """Like `Centre`, for frames that follow each other with no fillers between them.

    The cells wait in a queue, and each step with `keep` takes one out. When a frame ends, its last
    cells are still in the queue. They come out one a clock, with `keep` high whether or not there
    is a step. There are at most `reach`, so all have gone before the next frame's first is due.
    """

    def __init__(self, window: Window, inner: Stage) -> None:
        self._window = window
        fields: Fields = {"data": window.width, "last": 1, "keep": STROBE}
        super().__init__(inner, fields, fields)

    def build(self, m: Module, i: Transfer) -> Transfer:
        window, draining = self._window, Signal(name="draining")
        queued = Signal(range(window.reach + 1))
        owed = Signal.like(queued, reset_less=True)  # Queued cells of frames that have ended.
        keep, ends = valid_chain(m, i.keep | draining, self.latency, "keep"), i.valid & i.last
        words = window.reach + self.latency
        # For the invariants.
        self.queued, self.owed, self.draining = queued, owed, draining
        self.queue = i.valid, keep[-2], ring_depth(words + 1)
        staying = up_down(queued, i.valid, keep[0], window.family)
        m.d.sync += [queued.eq(staying), owed.eq(Mux(ends, staying, owed - 1))]
        m.d.sync += draining.eq(ends | draining & (owed != 1))
        word = queue(m, Cat(i.data, i.last), i.valid, keep[-2], words, "cells")
        return self.through(m, i).having(data=word[:-1], last=word[-1], keep=keep[-1])
