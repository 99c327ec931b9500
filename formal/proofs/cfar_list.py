"""How a detector with `--list` meets its specification, by way of a `GaplessSweep`.

A detection leaves `latency` clocks after the input that completes it. A frame's last cell leaves up
to `reach` clocks later still, once the cells before it have left the queue.
In the lemmas, `t` is the clock of the output, and `then` is the sweep's.
"""

from collections.abc import Iterator

from ...golden.logic import COUNT, ORDER, SUM, Word, every, joined, less, marks, some, total
from ...hdl.cfar.core import Cfar
from ...hdl.cfar.gapless_invariants import DrainLink, PeakLink
from ...hdl.cfar.invariants import Stepping
from ...hdl.cfar.sweep import GaplessSweep
from ...hdl.lemmas import order
from ...hdl.lemmas.history import History
from ...hdl.lemmas.language import Clock, Fact, Steps, lemma
from ...hdl.lemmas.links import stages_in
from ...hdl.parts.queues import ages, occupancy, pushes
from ...hdl.stages.listing import Listing
from ...hdl.stages.sideband import Sideband
from ..spec.base import bounds, witness
from ..spec.lists import CfarListSpec
from ..spec.scoreboard import Prompt
from .detectors import Verdicts
from .ranks import is_witness

ARITHMETIC = (ORDER, COUNT, SUM)


class CfarListDerivation(Verdicts):
    _spec: CfarListSpec
    _sweep: GaplessSweep

    def __init__(self, spec: CfarListSpec, core: Cfar) -> None:
        config, ports = core.config, spec.transfers
        sweep = GaplessSweep(config, ports.take, ports.offered["keys"], ports.offered["last"])
        stepping = Stepping(core.datapath, sweep)
        self._drain, self._reach = DrainLink(stepping, sweep), config.reach
        super().__init__(spec, core, stepping, self._drain)
        self.scoreboard = Prompt(spec, ports, self._lag, config.reach, config.reach)
        ((self._listing, _),) = stages_in(core.datapath, Listing)
        self._peaks = PeakLink(stepping, spec.rises) if config.peaks else None
        self._queue = next((each for each, _ in stages_in(core.datapath, Sideband)), None)
        if self._queue:
            self._sidebands = History(ports.offered["sideband"], ports.take)

    def facts(self, t: Clock) -> Iterator[Fact]:
        yield from (self._flows(t), self._is_announced(t - self._lag), self._detection_matches(t))
        yield from (self._last_matches(t, back) for back in range(1, self._reach + 1))

    # The sweep and the specification.

    def _sane(self, t: Clock) -> Iterator[Fact]:
        yield from (self._stepping.sane(t), self._drain.sane(t), self._tracks(t))

    @lemma()
    def _tracks(self, t: Clock) -> Steps:
        """The sweep's steps are the specification's inputs."""
        sweep, now, own = self._sweep, self._sweep.at(t), self._spec.at(t)
        rules = [
            now.closing == own.ended & (own.length > 0),
            now.closing == sweep.is_last(t, 0),
            own.ended | (own.length > 0),
            own.length <= self._spec.span + 1,
            now.steps == own.length.at_most(sweep.span + 1),
            own.waited == own.length.less_by(1).at_most(sweep.reach),
        ]
        yield every(rules)
        yield from (self._tracks(t - 1), self._stepping.sane(t - 1))

    def _place(self, t: Clock, age: int) -> Word:
        """The index of the input of this age."""
        bits = self._config.index_bits
        return t.ghost(CfarListDerivation._shifted, bits, self, age) if age else self._spec.index(t)

    @staticmethod
    def _shifted(t: Clock, this: "CfarListDerivation", age: int) -> Word:
        return t[this._spec.transfers.take].choose(this._place(t, age - 1), this._place(t, age))

    def _after(self, t: Clock, age: int) -> Word:
        """The index that follows that of the input of this age."""
        place = self._place(t, age)
        return self._sweep.is_last(t, age).choose(0, place + 1)[: len(place)]

    @lemma()
    def _counts_on(self, t: Clock, age: int) -> Steps:
        """Indices count up within a frame, and only a frame's newest cell can be its last."""
        sweep, place = self._sweep, self._place(t, age)
        in_frame = ~sweep.is_last(t, age) & (place == (self._spec.index(t) - age)[: len(place)])
        follows = self._place(t, age - 1) == self._after(t, age)
        yield (sweep.pending(t) > age).implies(follows) & self._stepping.has(t, age).implies(
            in_frame
        )
        yield from (self._counts_on(t - 1, each) for each in {age, max(age - 1, 1)})
        yield from self._sane(t - 1)

    def _is_centre(self, t: Clock) -> Word:
        """Whether the step in the clock before has a cell tested."""
        return self._sweep.due(t) & self._sweep.tested(t)

    def _is_found(self, t: Clock) -> Word:
        return self._sweep.at(t).stepped & self._spec.detections(t)[self._reach]

    @lemma(hiding=ARITHMETIC)
    def _falls_due(self, t: Clock) -> Steps:
        found, ends = self._is_found(t), self._sweep.ends(t)
        yield (self._spec.due(t) == found + ends) & found.implies(self._is_centre(t))
        yield from self._sane(t)

    # When a frame's last cell leaves.

    def _lasts(self, t: Clock) -> Word:
        """Bit n says that a frame's last cell leaves the queue n clocks from now."""
        return t.ghost(CfarListDerivation._next_lasts, self._reach, self)

    @staticmethod
    def _next_lasts(t: Clock, this: "CfarListDerivation") -> Word:
        sweep = this._sweep
        staying = sweep.pending(t) - sweep.emits(t)
        new = joined(sweep.ends(t) & (staying == n + 1) for n in range(this._reach))
        return this._lasts(t)[1:] | new

    def _leaves_after(self, t: Clock, back: int) -> Word:
        """Whether the last cell of a frame that ended `back` clocks ago leaves now."""
        return self._sweep.ends(t - back) & (self._sweep.left(t - (back - 1)) == back)

    @lemma()
    def _is_announced(self, t: Clock) -> Steps:
        backs = range(1, self._reach + 1)
        yield self._lasts(t)[0] == some(self._leaves_after(t, back) for back in backs)
        yield from (fact for back in backs for fact in self._sane(t - back))
        yield self._marks_lasts(t - self._reach)  # So that `_lasts` is followed from that clock.

    @lemma()
    def _marks_lasts(self, t: Clock) -> Steps:
        sweep = self._sweep
        flags = [sweep.is_last(t, age) for age in range(self._reach + 1)]
        yield every(
            bit == (sweep.left(t) > n) & sweep.turn(t).less_by(n).select(flags)
            for n, bit in enumerate(self._lasts(t))
        )
        yield from (self._marks_lasts(t - 1), *self._sane(t - 1), *self._sane(t))
        yield from (self._counts_on(t - 1, age) for age in range(1, self._reach + 1))

    # The hardware.

    def _in_turn(self, t: Clock, field: str) -> Word:
        """A field of the cell that leaves the queue."""
        words = [self._spec.input(t, age, field) for age in range(self._reach + 1)]
        return self._sweep.turn(t).select(words)

    @lemma()
    def _emits(self, t: Clock) -> Steps:
        """Each cell reaches the listing in its turn. Only a centre has a verdict."""
        sweep, then, given = self._sweep, t - self._lag, self._spec.transfers.given
        found = joined(t[wires] for name, wires in given.items() if name in ("detect", "noise"))
        rules = [
            self._output(t, "data") == self._in_turn(then, "keys"),
            t[given["last"]] == self._in_turn(then, "last"),
            self._is_centre(then) | (found == 0),
        ]
        is_kept = t[self._listing.i.valid] == sweep.emits(then)
        yield is_kept & sweep.emits(then).implies(every(rules))
        yield self._drain.gives(t - (self._lag - self._drain.late))
        yield from (*self._sane(then), *self._sane(then - 1))

    @lemma()
    def _numbers(self, t: Clock) -> Steps:
        sweep, then = self._sweep, t - self._lag
        places = [self._place(then, age) for age in range(self._reach + 1)]
        index = (sweep.pending(then) > 0).choose(sweep.turn(then).select(places), 0)
        yield t[self._spec.transfers.given["index"]] == index
        yield from (self._numbers(t - 1), self._emits(t - 1), *self._sane(then - 1))
        yield from (self._counts_on(then - 1, age) for age in range(1, self._reach + 1))

    def _in_queue(self, t: Clock) -> Word:
        assert self._queue
        return occupancy(t, self._spec.transfers.take, self._listing.i.valid, self._queue.words)

    @lemma()
    def _occupies(self, t: Clock) -> Steps:
        """The sideband's queue has the pending cells, and those that the sweep has not yet seen."""
        take, then = self._spec.transfers.take, t - self._lag
        yield self._in_queue(t) == self._sweep.pending(then) + pushes(t, take, self._lag)
        yield from (self._occupies(t - 1), self._emits(t - 1), *self._sane(then - 1))

    @lemma()
    def _is_oldest(self, t: Clock) -> Steps:
        """The cell in turn is the oldest in the sideband's queue, and was not pushed just now."""
        assert self._queue
        sweep, then, held = self._sweep, t - self._lag, self._in_queue(t)
        take = self._spec.transfers.take
        rules = [
            held.less_by(1) == sweep.turn(then) + pushes(t, take, self._lag),
            (held <= self._queue.words) & (held > (t - 1)[take]),
            sweep.turn(then) <= self._reach,
        ]
        yield sweep.emits(then).implies(every(rules))
        yield from (self._occupies(t), *self._sane(then))

    @lemma()
    def _carries(self, t: Clock) -> Steps:
        assert self._queue
        then = t - self._lag
        is_right = t[self._spec.transfers.given["sideband"]] == self._in_turn(then, "sideband")
        yield self._sweep.emits(then).implies(is_right)
        yield self._is_oldest(t)
        yield ages(t, self._sidebands, self._queue.words, self._lag, self._sweep.turn(then))

    @lemma()
    def _decides(self, t: Clock) -> Steps:
        """`detect` follows from the stage that counts, or from the output's own cell and noise."""
        then = t - self._lag
        if self._config.no_noise:
            above = self._count.above(t - (self._lag - self._count.late))
        else:
            above = self._beats(joined([self._output(t, "data"), self._output(t, "noise")]))
        if self._peaks:
            above &= self._peaks.is_peak(then, self._reach)
        yield self._is_centre(then).implies(t[self._spec.transfers.given["detect"]] == above)
        yield from (self._stepping.sane(then), self._stepping.sane(then - 1))
        if self._peaks:
            yield self._peaks.gives(t - (self._lag - self._peaks.late), self._tracks)

    @lemma(hiding=ARITHMETIC)
    def _detects(self, t: Clock) -> Steps:
        sweep, then = self._sweep, t - self._lag
        detect = t[self._spec.transfers.given["detect"]]
        yield self._is_centre(then).implies(detect == self._is_found(then))
        yield from (self._decides(t), self._emits(t), *self._sane(then))
        if self._config.no_noise:
            yield from self._count.decides(t - (self._lag - self._count.late))
            return
        # The cell beats the k-th smallest just if it beats k: those that are no greater.
        centre, noise = sweep.cell(then, self._reach), self._output(t, "noise")
        cells = [cell for side in sweep.references(then) for cell in side]
        beaten, (low, high) = joined(self._beats(joined([centre, c])) for c in cells), bounds(noise)
        given = joined([self._output(t, "data"), noise])
        yield order.congruent(t, self._beats, given, joined([centre, noise]))
        yield from (*self._ranked(t, low), *self._ranked(t, high), _is_within_bounds(noise))
        yield from (self._is_monotonic(centre, noise, cell) for cell in cells)
        yield from (
            order.subset(marks(cells, high), beaten),
            order.subset(beaten, marks(cells, low)),
        )

    @lemma()
    def _is_monotonic(self, centre: Word, noise: Word, other: Word) -> Word:
        """A cell that beats a noise beats every smaller one."""
        low, high = bounds(noise)
        beats, beats_other = (self._beats(joined([centre, each])) for each in (noise, other))
        return (beats & less(other, high)).implies(beats_other) & (beats_other & ~beats).implies(
            less(other, low)
        )

    # The scoreboard.

    @lemma(hiding=ARITHMETIC)
    def _lists(self, t: Clock) -> Steps:
        then = t - self._lag
        yield t[self._spec.transfers.valid] == self._is_found(then) | self._lasts(then)[0]
        yield from (self._emits(t), self._detects(t), self._falls_due(then), *self._sane(then))
        yield from (self._marks_lasts(then), self._counts_on(then, self._reach))

    @lemma(hiding=ARITHMETIC)
    def _flows(self, t: Clock) -> Steps:
        """Only last cells are ever left owing, and the first of them comes in time."""
        board, then = self.scoreboard, t - self._lag
        lasts, (idle, refused) = self._lasts(then), board.at(t)
        soon = some(bit & (idle + n <= self._reach) for n, bit in enumerate(lasts))
        rules = [
            t[self._spec.transfers.valid] == self._is_found(then) | lasts[0],
            board.left(t) == total(lasts),
            (idle == 0) | soon,
            refused == 0,
            board.fits(t) & board.progress(t),
        ]
        yield every(rules)
        yield from (self._flows(t - 1), self._lists(t), self._marks_lasts(then - 1))
        yield from (self._falls_due(then), self._falls_due(then - 1), *self._sane(then - 1))

    def _fields(self, t: Clock) -> Iterator[Fact]:
        yield from (self._emits(t), self._numbers(t))
        if self._queue:
            yield self._carries(t)

    @lemma(hiding=ARITHMETIC)
    def _detection_matches(self, t: Clock) -> Steps:
        sweep, then = self._sweep, t - self._lag
        yield self._is_found(then).implies(self.scoreboard.matches(t))
        yield from (self._flows(t), *self._fields(t), self._detects(t))
        yield from (self._falls_due(then), *self._sane(then))
        yield from (self._marks_lasts(then), self._counts_on(then, self._reach))
        if not self._config.no_noise:
            cells = [cell for side in sweep.references(then) for cell in side]
            noise, proposed = self._output(t, "noise"), witness(then, 0, self._config.width)
            yield from is_witness(proposed, cells, noise, cells, lambda at: self._ranked(t, at))

    # A frame's last cell, `back` clocks after the input that ended the frame.

    def _record(self, t: Clock, age: int) -> Word:
        """All that the output tells of an input of this age."""
        names = ["keys", "last", *["sideband"] * bool(self._queue)]
        return joined([self._place(t, age), *(self._spec.input(t, age, name) for name in names)])

    def _record_at(self, t: Clock, age: Word) -> Word:
        return age.select([self._record(t, each) for each in range(self._reach + 1)])

    def _steps_since(self, t: Clock, back: int) -> Word:
        bits = self._reach.bit_length()
        if not back:
            return t.graph.constant(0, bits)
        return (self._steps_since(t - 1, back - 1) + self._sweep.at(t).stepped)[:bits]

    @lemma()
    def _ages(self, t: Clock, back: int) -> Steps:
        age = self._steps_since(t, back)
        yield (age <= back) & (self._record_at(t, age) == self._record(t - back, 0))
        if back:
            yield self._ages(t - 1, back - 1)

    @lemma(hiding=ARITHMETIC)
    def _advances(self, t: Clock, back: int) -> Steps:
        """It moves up the queue by one place a clock. Only other last cells fall due meanwhile."""
        sweep, first_left = self._sweep, self._sweep.left(t - (back - 1))
        ahead, lasts = first_left.less_by(back), self._lasts(t)
        behind = joined(bit & (ahead < n) for n, bit in enumerate(lasts))
        rules = [
            sweep.left(t) > ahead,
            sweep.pending(t) == ahead + self._steps_since(t, back) + 1,
            ahead.select(list(lasts)),
            total(behind) == self._ends_since(t - 1, back - 1),
            self._spec.due(t) == sweep.ends(t),
        ]
        yield (sweep.ends(t - back) & (first_left >= back)).implies(every(rules))
        yield from (*self._sane(t), *self._sane(t - 1), self._falls_due(t))
        yield from (self._marks_lasts(t - 1), self._marks_lasts(t))
        if back > 1:
            yield self._advances(t - 1, back - 1)

    def _ends_since(self, t: Clock, back: int) -> Word:
        bits = self._reach.bit_length()
        if not back:
            return t.graph.constant(0, bits)
        return (self._ends_since(t - 1, back - 1) + self._sweep.ends(t))[:bits]

    @lemma(hiding=ARITHMETIC)
    def _is_owed(self, t: Clock, back: int) -> Steps:
        """When it leaves, it is the oldest result owed."""
        then, (known, later) = t - self._lag, self.scoreboard.later(t, back)
        yield self._leaves_after(then, back).implies(known & (later == 0))
        yield from (self._flows(t), self._falls_due(then - back), *self._sane(then - back))
        yield from (self._advances(then - n, back - n) for n in range(back))

    @lemma()
    def _leaves_in_turn(self, t: Clock, back: int) -> Steps:
        sweep = self._sweep
        rules = [
            sweep.emits(t) & ~self._is_centre(t) & (sweep.pending(t) > 0),
            self._record_at(t, sweep.turn(t)) == self._record(t - back, 0),
        ]
        yield self._leaves_after(t, back).implies(every(rules))
        yield from (self._ages(t, back), self._advances(t, back), *self._sane(t))

    @lemma(hiding=ARITHMETIC)
    def _is_specified(self, t: Clock, later: Word) -> Steps:
        """The specification gives it as it came, with no verdict."""
        spec, fields = self._spec, self._spec.result(t, later).fields
        zero = t.graph.constant(0)
        wanted = {"data": spec.samples(spec.input(t, 0)), "last": ~zero, "index": spec.index(t)}
        if self._queue:
            wanted["sideband"] = spec.input(t, 0, "sideband")
        is_right = every(word == wanted.get(name, zero) for name, word in fields.items())
        yield (self._sweep.ends(t) & (later == 0)).implies(is_right & spec.input(t, 0, "last"))
        yield from self._sane(t)

    @lemma(hiding=ARITHMETIC)
    def _last_matches(self, t: Clock, back: int) -> Steps:
        then, (_, later) = t - self._lag, self.scoreboard.later(t, back)
        yield self._leaves_after(then, back).implies(self.scoreboard.matches(t, back))
        yield from (self._is_owed(t, back), self._is_specified(then - back, later))
        yield from (self._leaves_in_turn(then, back), *self._fields(t))


@lemma()
def _is_within_bounds(sample: Word) -> Word:
    low, high = bounds(sample)
    return ~less(sample, low) & less(sample, high)
