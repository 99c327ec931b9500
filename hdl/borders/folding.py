"""The borders `reflect` and `mirror`."""

from collections.abc import Iterator
from dataclasses import dataclass

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.utils import ceil_log2

from ...golden.logic import Word
from ..base.stage import Behind, Transfer
from ..lemmas.history import History
from ..lemmas.language import Clock, Fact, Steps, lemma
from ..parts.memory import Ram
from ..parts.registers import register, reset_register, wire
from .base import Border, Flow


@dataclass(frozen=True, eq=False)
class _Walk:
    """The invariant of a fold's RAM: the newest sample is `ahead` places past the pointer `at`."""

    inputs: History
    port: Value
    first: Value
    at: Value
    ahead: Value
    wrapped: Value

    @lemma()
    def keeps(self, t: Clock, age: Word) -> Steps:
        newest = (t[self.at] + t[self.ahead])[:-1]
        written = ~t[self.first] & (t[self.wrapped] | (age <= newest))
        sample = age.select(self.inputs.latest(t, 1 << len(age)))
        yield written.implies(t.stored(self.port, (newest - age)[:-1]) == sample)
        yield self.keeps(t - 1, (age - (t - 1)[self.inputs.valid])[:-1])


class Mirror(Border):
    """A pointer walks over the latest samples in a RAM, and bounces off the frame's two ends.

    It first walks away from the frame's start, to find the outermost pad, and then turns round
    and gives a sample at every step. Frames shorter than the window simply bounce more often.
    """

    clocks = 3
    repeats_end = False

    @property
    def waiting_rounds(self) -> int:
        return self.spec.window // 2 + 1  # The walk outward reads so far before anything is sent.

    def longest_wait(self, behind: Behind) -> int:
        # The worst frame ends just as the walk outward does, so none of it has been sent yet. Its
        # last round may have to be filled up first, at a word a clock.
        spec = self.spec
        rounds = spec.window // 2 - self.repeats_end + spec.window
        # Leaving the head, the body and the tail takes a clock each, which a slow engine hides.
        turns = 3 * (behind.interval == 1)
        return spec.channels - 1 + rounds * spec.channels * behind.interval + turns

    def feed(self, m: Module, i: Transfer, flow: Flow) -> tuple[Transfer, Value]:
        (step, ready, rounds), (_, before, after) = flow, self.extent
        bits = ceil_log2(self.spec.window // 2 + 2)
        at = Signal(bits, reset_less=True)  # The pointer.
        ahead = Signal(bits, reset_less=True)  # How far the newest sample lies past the pointer.
        left = Signal(bits, reset_less=True)  # The moves that are left in this phase.
        rising = Signal(reset_less=True)  # The pointer moves toward newer samples.
        ended = Signal(reset_less=True)  # The newest sample is the frame's last.
        wrapped = Signal(reset_less=True)  # Address 0 no longer holds the frame's first sample.
        at_start = wire(m, (at == 0) & ~wrapped, "at_start")
        at_newest = wire(m, ahead == 0, "at_newest")
        at_end, done = at_newest & ended, left == 0

        walking = Signal()
        emitting = Signal()
        first = Signal()
        last = Signal()
        needs_input = rising & at_newest & ~ended
        moves = wire(m, step & walking & (i.valid | ~needs_input), "moves")
        m.d.comb += ready.eq(step & (first | (walking & needs_input)))
        bounces = Mux(rising, at_end, at_start)
        shifts = ~(bounces if self.repeats_end else at_start & at_end)
        up = rising ^ bounces
        with m.If(moves & rounds.closing):
            m.d.sync += [rising.eq(up), left.eq(left - 1)]
            with m.If(needs_input):
                m.d.sync += [
                    at.eq(at + 1),
                    ended.eq(i.last),
                    wrapped.eq(wrapped | at.all()),
                ]
            with m.Elif(shifts):
                m.d.sync += [at.eq(at + Mux(up, 1, -1)), ahead.eq(ahead + Mux(up, -1, 1))]

        with m.FSM(name="phase"):
            with m.State("first"):
                m.d.comb += first.eq(1)
                m.d.sync += [at.eq(0), ahead.eq(0), rising.eq(1), wrapped.eq(0)]
                outward = Mux(before != 0, before - self.repeats_end, 0)
                m.d.sync += [ended.eq(i.last), left.eq(outward)]
                with m.If(step & i.valid & rounds.closing):
                    m.next = "seek"
            with m.State("seek"):
                m.d.comb += [walking.eq(~done), emitting.eq(step & done)]
                with m.If(step & done & rounds.closing):
                    m.d.sync += [rising.eq(rising ^ (before != 0)), left.eq(before)]
                    m.next = "head"
            with m.State("head"):
                m.d.comb += [walking.eq(~done), emitting.eq(moves)]
                m.d.comb += last.eq(done & at_end & (after == 0))
                with m.If(done):
                    m.next = "body"
            with m.State("body"):
                m.d.comb += [
                    walking.eq(~at_end),
                    emitting.eq(moves),
                    last.eq(at_end & (after == 0)),
                ]
                with m.If(at_end):
                    m.d.sync += left.eq(after)
                    m.next = "tail"
            with m.State("tail"):
                m.d.comb += [walking.eq(~done), emitting.eq(moves), last.eq(done)]
                with m.If(done):
                    m.next = "first"

        rounds.count(moves | emitting | (first & step & i.valid))
        recent = Ram(m, "recent", self.spec.width, self.spec.channels << bits)
        recent.write(Cat(Mux(first, 0, at + 1)[:bits], rounds.channel), i.data, i.valid & ready)
        # `last` describes where the pointer stands, so it is known in the clock after a move.
        reading = reset_register(m, emitting, "reading")
        read, address = Transfer(reading, last=last), Value.cast(at)
        if self.spec.channels > 1:
            # The pointer moves only with a round's last word, but the whole round is read from the
            # place that it moves to.
            moved = Mux(walking & shifts, at + Mux(up, 1, -1), at)[:bits]
            address = register(m, Cat(moved, rounds.channel), "read_at")
            read = read.having(closing=register(m, rounds.closing, "read_closing"))
        read = read.later(m, "read")
        word = recent.read(address)
        self._walk = _Walk(History(i.data, i.valid & ready), word, first, at, ahead, wrapped)
        o = read.having(data=word).later(m, "folded")
        return self.keeping_full_windows(m, o), reading | read.valid | o.valid

    def facts(self, t: Clock) -> Iterator[Fact]:
        yield self._walk.keeps(t - 2, (t - 2)[self._walk.ahead])


class Reflect(Mirror):
    """Like `mirror`, but a bounce repeats the end sample."""

    repeats_end = True
