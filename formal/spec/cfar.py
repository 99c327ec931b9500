"""What is claimed of `cfar`: each cell comes out with its noise estimate and its verdict."""

from typing import NamedTuple

from ...golden.configs.cfar import CfarConfig
from ...golden.errors import Refusal
from ...golden.logic import Time, Word, joined, ones
from .base import Result, Witnesses
from .bus import Transfers
from .detectors import Detector
from .sliding import MOST_KEPT, Position, Sliding

#: A search keeps circles of up to this many cells, or just enough to hold the window.
SMALL_CIRCLE = 8


class Side(NamedTuple):
    """The reference cells on one side of the cell under test."""

    cells: list[Word]  # The newest first.
    among: Word  # A bit for each: whether `cfg_train` includes it.
    whole: Word  # The frame has them all.


class CfarSpec(Detector[CfarConfig], Sliding[CfarConfig]):
    def __init__(self, config: CfarConfig, transfers: Transfers, small: bool) -> None:
        super().__init__(config, transfers, small)
        if config.list or config.iq or config.interval is not None or config.method == "any":
            raise Refusal(
                "--formal has no specification of --list, --iq, --interval or --method any"
            )
        self.circle, span, frames = config.edge == "wrap", 2 * config.reach + 1, "any length"
        self.backlog = config.reach + 1 if config.framed else 1
        if self.circle:
            most = max(span + 1, SMALL_CIRCLE) if small else MOST_KEPT
            self.backlog = span = min(config.max_frame, most)
            self.complete, frames = span == config.max_frame, f"up to {span} cells"
        self.keep(span)
        scope = f"with tlast in place, in frames of {frames}" if config.framed else "for ever"
        self.statement = self.claim(scope)

    def sizes(self, t: Time) -> tuple[Word, Word]:
        config = self.config
        return self.setting(t, "train", config.train), self.setting(t, "guard", config.guard)

    def reach(self, t: Time) -> Word:
        train, guard = self.sizes(t)
        return train + guard

    def allows(self, t: Time, following: Position) -> Word:
        return following.ended | (following.length < self.span) | int(not self.circle)

    def waiting(self, t: Time) -> Word:
        now = self.at(t)
        if not self.config.framed:
            return self.reach(t)
        return now.ended.choose(0, now.length if self.circle else now.length.at_most(self.reach(t)))

    def completed(self, t: Time) -> Word:
        if not self.config.framed:
            return self.at(t).length > self.reach(t) << 1
        return super().completed(t)

    def is_typical(self, t: Time, later: Word) -> Word:
        return self.at(t).length >= self.span if self.circle else super().is_typical(t, later)

    def outward(self, t: Time, age: Word, cells: int, older: bool) -> list[Word]:
        """The cells on one side of the cell of this age, the nearest first."""
        found, oldest = [], self.at(t).length.less_by(1)
        for _ in range(cells):
            step = (age + 1 if older else age - 1)[: len(age)]
            if self.circle:
                end, start = (oldest, 0) if older else (0, oldest)
                step = (age == end).choose(start, step)[: len(age)]
            found.append(self.recall(t, age := step))
        return found

    def sides(self, t: Time, age: Word) -> tuple[Side, Side]:
        """The leading side, whose cells came later, and the lagging side."""
        config, (train, guard), sides = self.config, self.sizes(t), []
        for older in (False, True):
            near, order = self.outward(t, age, config.reach, older), 1 if older else -1
            cells = [guard.select(near[n:][: config.guard + 1]) for n in range(config.train)]
            among = joined([train > n for n in range(config.train)][::order])
            room = self.at(t).length.less_by(age + 1) if older else age
            sides.append(Side(cells[::order], among, (room >= self.reach(t)) | int(self.circle)))
        return sides[0], sides[1]

    def result(self, t: Time, later: Word) -> Result:
        config, witnesses, age = self.config, Witnesses(t), self.age(t, later)
        cell, sides, scale = self.recall(t, age), self.sides(t, age), self.scale(t)
        leading, lagging = (side.whole for side in sides)
        if config.no_noise and config.ranked:
            beaten = (joined(self.beats(cell, c, scale) for c in s.cells) & s.among for s in sides)
            noise, detect = cell, self.by_count(self.k(t), leading, lagging, *beaten)
        else:
            noise = self.noise(t, witnesses, sides)
            detect = self.beats(cell, noise, scale)
        if config.peaks:
            detect &= self.is_peak(t, age, cell)
        tested = leading | lagging if config.edge == "side" else leading & lagging
        fields = self.verdict(tested, cell, noise, detect) | self.framing(t, later, age)
        return Result(witnesses.right, fields)

    def noise(self, t: Time, witnesses: Witnesses, sides: tuple[Side, Side]) -> Word:
        method, k, (leading, lagging) = self.config.method, self.k(t), sides
        if method in ("os", "ca"):
            cells, among = leading.cells + lagging.cells, joined([leading.among, lagging.among])
            both = self.estimate(witnesses, cells, among, k)
            if self.config.edge != "side":
                return both
            k = (k + 1)[1:]
        first, second = (self.estimate(witnesses, side.cells, side.among, k) for side in sides)
        if method not in ("os", "ca"):
            both = ((first > second) == int(method in ("osgo", "go"))).choose(first, second)
        return (leading.whole & lagging.whole).choose(both, leading.whole.choose(first, second))

    def by_count(self, k: Word, leading: Word, lagging: Word, *beaten: Word) -> Word:
        """A cell beats the k-th smallest of some cells just if it beats k of them.

        `leading` and `lagging` say which sides are whole, and `beaten` has their cells' bits.
        """
        method = self.config.method
        first, second = (ones(side) >= ((k + 1)[1:] if method == "os" else k) for side in beaten)
        both = first & second if method == "osgo" else first | second
        if method == "os":
            both = ones(joined(beaten)) >= k
        if self.config.edge != "side":
            return both
        return (leading & lagging).choose(both, leading.choose(first, second))

    def is_peak(self, t: Time, age: Word, cell: Word) -> Word:
        """Higher than the next cell, and than the nearest different one before it."""
        (following,) = self.outward(t, age, 1, older=False)
        if not self.circle:  # Beyond the frame everything is lower.
            rose = age.select(list(t.ghost(CfarSpec._rises, self.span, self)))
            return rose & ((cell > following) | (age == 0))
        rose = t.graph.constant(0)
        for other in reversed(self.outward(t, age, self.span, older=True)):
            rose = (other == cell).choose(rose, other < cell)
        return rose & (cell > following)

    @staticmethod
    def _rises(t: Time, spec: "CfarSpec") -> Word:
        """A bit for each age: whether the last change up to that cell was a rise."""
        held, new = t.ghost(CfarSpec._rises, spec.span, spec), t[spec.transfers.offered["keys"]]
        rose = spec.ended(t) | (new == spec.input(t, 0)).choose(held[0], new > spec.input(t, 0))
        return t[spec.transfers.take].choose(joined([rose, held[:-1]]), held)
