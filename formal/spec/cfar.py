"""What is claimed of `cfar`: each cell comes out with its noise estimate and its verdict."""

from collections.abc import Callable
from typing import NamedTuple

from ...golden.cfar_rates import METHODS, RANKED
from ...golden.configs.cfar import CfarConfig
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

    def by_method(self, t: Time, value: Callable[[str, Word], Word]) -> Word:
        """`value(method, k)`, for the core's method or for the one on `cfg_method`."""
        k, train = self.k(t), self.sizes(t)[0]
        if self.config.method != "any":
            return value(self.config.method, k)
        values = [value(method, k if method == "os" else k.at_most(train)) for method in METHODS]
        return self.setting(t, "method", 0).select(values)

    def is_tested(self, sides: tuple[Side, Side]) -> Word:
        leading, lagging = (side.whole for side in sides)
        return leading | lagging if self.config.edge == "side" else leading & lagging

    def is_detected(self, t: Time, age: Word) -> Word:
        """The verdict on the cell of this age. It ranks nothing, and so needs no witness."""
        cell, sides, scale = self.recall(t, age), self.sides(t, age), self.scale(t)
        counted = sides if self.config.ranked else ()
        beaten = [joined(self.beats(cell, c, scale) for c in s.cells) & s.among for s in counted]

        def is_above(method: str, k: Word) -> Word:
            if method not in RANKED:
                return self.beats(cell, self.noise_by(method, k, Witnesses(t), sides), scale)
            return self.by_count(method, k, *(side.whole for side in sides), *beaten)

        return self.is_tested(sides) & self.by_method(t, is_above) & self.is_peak(t, age, cell)

    def result(self, t: Time, later: Word) -> Result:
        witnesses, age = Witnesses(t), self.age(t, later)
        cell, sides = self.recall(t, age), self.sides(t, age)
        if self.config.no_noise:
            noise, detect = cell, self.is_detected(t, age)
        else:
            noise = self.noise(t, witnesses, sides)
            detect = self.beats(cell, noise, self.scale(t)) & self.is_peak(t, age, cell)
        fields = self.verdict(self.is_tested(sides), cell, noise, detect)
        return Result(witnesses.right, fields | self.framing(t, later, age))

    def noise(self, t: Time, witnesses: Witnesses, sides: tuple[Side, Side]) -> Word:
        return self.by_method(t, lambda method, k: self.noise_by(method, k, witnesses, sides))

    def noise_by(
        self, method: str, k: Word, witnesses: Witnesses, sides: tuple[Side, Side]
    ) -> Word:
        def estimate(cells: list[Word], among: Word, k: Word) -> Word:
            return self.estimate(method, witnesses, cells, among, k)

        leading, lagging = sides
        if method in ("os", "ca"):
            both = estimate(
                leading.cells + lagging.cells, joined([leading.among, lagging.among]), k
            )
            if self.config.edge != "side":
                return both
            k = (k + 1)[1:]
        first, second = (estimate(side.cells, side.among, k) for side in sides)
        if method not in ("os", "ca"):
            both = ((first > second) == int(method in ("osgo", "go"))).choose(first, second)
        return (leading.whole & lagging.whole).choose(both, leading.whole.choose(first, second))

    def by_count(self, method: str, k: Word, *sides: Word) -> Word:
        """A cell beats the k-th smallest of some cells just if it beats k of them.

        `sides` says whether the leading and the lagging side are whole, and then has their bits.
        """
        leading, lagging, *beaten = sides
        first, second = (ones(side) >= ((k + 1)[1:] if method == "os" else k) for side in beaten)
        both = first & second if method == "osgo" else first | second
        if method == "os":
            both = ones(joined(beaten)) >= k
        if self.config.edge != "side":
            return both
        return (leading & lagging).choose(both, leading.choose(first, second))

    def is_peak(self, t: Time, age: Word, cell: Word) -> Word:
        """Higher than the next cell, and than the nearest different one before it."""
        if not self.config.peaks:
            return t.graph.constant(1)
        (following,) = self.outward(t, age, 1, older=False)
        if not self.circle:  # Beyond the frame everything is lower.
            rose = age.select(list(self.rises(t)))
            return rose & ((cell > following) | (age == 0))
        rose = t.graph.constant(0)
        for other in reversed(self.outward(t, age, self.span, older=True)):
            rose = (other == cell).choose(rose, other < cell)
        return rose & (cell > following)

    def rises(self, t: Time) -> Word:
        """A bit for each age: whether the last change up to that cell was a rise."""
        return t.ghost(CfarSpec._rises, self.span, self)

    @staticmethod
    def _rises(t: Time, spec: "CfarSpec") -> Word:
        held, new = spec.rises(t), t[spec.transfers.offered["keys"]]
        rose = spec.ended(t) | (new == spec.input(t, 0)).choose(held[0], new > spec.input(t, 0))
        return t[spec.transfers.take].choose(joined([rose, held[:-1]]), held)
