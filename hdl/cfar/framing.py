"""From frames of cells to steps of the window: in line, or around a circle."""

from amaranth import Cat, EnableInserter, Module, Mux, ResetInserter, Signal, Value, signed

from ..base.stage import Behind, Stage, Transfer, Wrapper
from ..parts.memory import Ram
from ..parts.paced import rested
from ..parts.registers import register, reset_register, valid_chain, wire
from .peaks import slope
from .window import Window

SETTLING_CLOCKS = 3  # From a frame's start until every run-time setting is right.


class Framing(Stage):
    """Turns each frame into steps of the window. `starts` is high as it takes up a frame.

    Beside `data` and `last` it gives `real` and `final` for `Position`, and `rising` for `Peaks`.
    Run-time settings serve all later stages, so a frame waits until the one before it is `done`.
    """

    in_step = False

    def __init__(self, window: Window, latency: int, marks: tuple[str, ...], stalls: bool) -> None:
        self._window, self.starts, self.done = window, Signal(name="starts"), Signal(name="done")
        takes = {"data": window.width} | dict.fromkeys(marks, 1)
        gives = {"data": window.width, "last": 1, "real": 1, "final": 1, "rising": 1}
        super().__init__(takes, gives, latency, settings=window.settings, stalls=stalls)


class Flush(Framing):
    """Each cell as it comes, then `reach` fillers that push the last ones to the centre."""

    def __init__(self, window: Window, framed: bool = True) -> None:
        super().__init__(window, SETTLING_CLOCKS * window.runtime + 1, ("last",) * framed, framed)

    def longest_wait(self, behind: Behind) -> int:
        window = self._window
        last_filler = self.latency - 1 + window.reach * window.pace
        # Run-time settings may change only once the last filler has been through the detector.
        return last_filler + max(window.pace - 1, (1 + behind.latency) * window.runtime)

    def build(self, m: Module, i: Transfer) -> Transfer:
        window, taken = self._window, wire(m, i.valid & self.i.ready, "taken")
        cell = i.having(taken).later(m, "waiting", self.latency - 1)
        flushing, closed = Signal(name="flushing"), Signal(name="closed")
        fillers = Signal(range(window.reach + 1), reset_less=True)
        self.flushing, self.fillers = flushing, fillers  # For the invariants.
        filling, free = Signal(name="filling"), Value.cast(1)
        ending = wire(m, filling & (fillers == self.setting("reach", window.reach)), "ending")
        if self.stalls:
            # The input's cells come at the pace already. The fillers must keep to it too.
            free = rested(m, cell.valid & cell.last | filling, window.pace, "free")
            m.d.comb += filling.eq(flushing & free)
            m.d.sync += fillers.eq(Mux(flushing, fillers + free, 1))
            m.d.sync += flushing.eq(cell.valid & cell.last | flushing & ~ending)
            m.d.sync += closed.eq((closed | taken & i.last) & ~self.done)
            m.d.comb += self.i.ready.eq(~(closed if window.runtime else flushing) & free)
            m.d.comb += self.starts.eq(taken)
        o = cell.having(cell.valid | filling, real=~flushing, final=ending, last=ending)
        return o.later(m, "step", data=cell.valid).having(rising=1)


class Gapless(Framing):
    """Each cell as it comes, and no fillers: `Drain` brings out a frame's last cells."""

    def __init__(self, window: Window) -> None:
        super().__init__(window, 1, ("last",), stalls=False)

    def build(self, m: Module, i: Transfer) -> Transfer:
        return i.having(final=i.last).later(m, "step").having(real=1, rising=1)


class Replay(Framing):
    """Each whole frame from memory, from `reach` cells before its first to as many after its last.

    One bank of the memory fills while the other is read. A frame longer than a bank is cut into
    circles. The latency runs from a frame's last cell to the step of its first result.
    If it `restarts`, a cell with the field `start` discards the open circle and begins a new one.
    """

    def __init__(self, window: Window, max_frame: int, restarts: bool = False) -> None:
        self.max_frame, self._wait = max_frame, SETTLING_CLOCKS if window.runtime else 1
        marks = ("last", "start") if restarts else ("last",)
        super().__init__(window, self._wait + 4 + window.span * window.pace, marks, stalls=True)
        #: High until a frame's first cell has been taken: when to read the settings.
        self.reading = Signal(name="reading")

    def longest_wait(self, behind: Behind) -> int:
        # A frame of one cell waits for all of the circle before it. The longest circle has the most
        # steps, but the shortest takes the most clocks to find its first address.
        window = self._window
        circle = max(
            (cells + window.span) * window.pace - (-window.reach // cells) - 1
            for cells in (1, self.max_frame)
        )
        return self._wait + circle + (2 + behind.latency) * window.runtime

    def build(self, m: Module, i: Transfer) -> Transfer:
        window, handover = self._window, self.starts
        reach = self.setting("reach", window.reach)
        ram = Ram(m, "frames", window.width, 2 * self.max_frame)
        taken = wire(m, i.valid & self.i.ready, "cell_taken")
        bank = Signal()
        full = Signal()  # The bank being written holds a whole circle.
        busy = Signal()  # The other bank is still needed.
        opening = reset_register(m, i.last, "opening", taken, init=1)
        index = Signal(range(self.max_frame))
        place = Mux(i.start, 0, index) if "start" in i.fields else index
        ram.write(Cat(bank, place), i.data, taken)
        with m.If(taken & (i.last | (place == self.max_frame - 1))):
            m.d.sync += [full.eq(1), index.eq(place)]
        with m.Elif(taken):
            m.d.sync += index.eq(place + 1)
        with m.If(handover):
            m.d.sync += [full.eq(0), index.eq(0), bank.eq(~bank), busy.eq(1)]
        m.d.comb += [self.i.ready.eq(~full), handover.eq(full & ~busy)]
        m.d.comb += self.reading.eq(opening & ~full)
        top = register(m, index, "top", handover)
        starts = valid_chain(m, handover, self._wait, "start")

        # The first address is `reach` before the frame's end. If the frame is shorter than that,
        # the address is negative, and the frame's length is added to it until it no longer is.
        address = Signal(signed(max(len(index), window.reach.bit_length()) + 1), reset_less=True)
        left = Signal(range(self.max_frame + window.span), reset_less=True)
        real = Signal(reset_less=True)
        playing = Signal()
        step = Signal(name="step")
        free = rested(m, step, self._window.pace, "free")
        m.d.comb += step.eq(playing & ~address[-1] & free)
        ending = wire(m, step & (left == 0), "ending")
        with m.If(~playing):
            m.d.sync += [address.eq(top + (1 - reach)), left.eq(top + 2 * reach), real.eq(1)]
        with m.Elif(address[-1]):
            m.d.sync += address.eq(address + top + 1)
        with m.Elif(free):
            m.d.sync += address.eq(Mux(address == top, 0, address + 1))
            m.d.sync += [left.eq(left - 1), real.eq(real & (left != reach))]
        m.d.sync += playing.eq(starts[-1] | playing & ~ending)
        with m.If(self.done if window.runtime else ending):
            m.d.sync += busy.eq(0)

        last = ending & register(m, opening, "ends_frame", handover)
        o = Transfer(step, real=real, final=ending, last=last).later(m, "played", 2)
        cell = register(m, ram.read(Cat(~bank, address[: len(index)])), "cell")
        rising = register(
            m, slope(m, taken, i.data, window.family).rising, "seam_rising", starts[1]
        )
        return o.having(data=cell, rising=rising)


class BeforeReplay(Stage):
    """A stage in front of a `Replay`, which freezes whenever the replay takes no input.

    Settings are read at the core's input, while `reading` is high. So if there are any, a frame
    waits here until the replay has taken up the one before it, and its settings with it.
    """

    def __init__(self, inner: Stage, replay: Replay) -> None:
        self.inner, self.interval, self.in_step = inner, inner.interval, False
        self._replay, self.reading = replay, Signal(name="reading", init=1)
        super().__init__(inner.takes, inner.gives, inner.latency, stalls=True, waits=True)

    def longest_wait(self, behind: Behind) -> int:
        wait = self.inner.longest_wait(Behind()) + behind.longest_wait
        if not self._replay.settings:
            return wait
        # The cells in front of the frame's last one leave first, and may end several circles.
        circles = -(-(self.latency // self.interval) // self._replay.max_frame)
        return wait + self.latency + 1 + circles * behind.longest_wait

    def build(self, m: Module, i: Transfer) -> Transfer:
        inner, closed, passed = Module(), Signal(name="closed"), Signal(name="passed")
        o = self.nest(inner, "inner", self.inner, i.having(i.valid & ~closed))
        m.submodules.frozen = EnableInserter(self.o.ready)(inner)
        m.d.comb += self.i.ready.eq(self.inner.i.ready & self.o.ready & ~closed)
        if self._replay.settings:
            taken, reopens = i.valid & self.i.ready, passed & self._replay.reading
            m.d.sync += passed.eq(o.valid & self.o.ready & o.last | passed & ~reopens)
            m.d.sync += closed.eq(taken & i.last | closed & ~reopens)
            m.d.sync += self.reading.eq(self.reading & ~taken | reopens)
        return o


class Cleared(Wrapper):
    """Resets a stage between frames, since its queues were filled for the old run-time sizes."""

    def __init__(self, inner: Stage, framing: Framing) -> None:
        super().__init__(inner)
        self._framing, self.idle = framing, Signal(name="idle", init=1)

    def build(self, m: Module, i: Transfer) -> Transfer:
        starts, done, cleared = self._framing.starts, self._framing.done, Module()
        o = self.through(cleared, i)
        m.d.comb += done.eq(o.keep & o.final)
        m.d.sync += self.idle.eq((self.idle | done) & ~starts)
        soon = reset_register(m, self.idle, "clearing_soon", init=1)
        m.submodules.cleared = ResetInserter(reset_register(m, soon, "clearing", init=1))(cleared)
        return o
