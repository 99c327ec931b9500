"""What is claimed under `--list`: of a detector's results, just the detections and the last cell.

A ranked cell is on the list if it beats k of its reference cells. That is the same as beating the
k-th smallest, and needs no witness to say so.
"""

from ...golden.configs.cfar import CfarConfig
from ...golden.configs.cfar2d import PLACE_BITS, Cfar2dConfig
from ...golden.logic import Time, Word, joined, total
from .base import Result, Witnesses
from .bus import Transfers
from .cfar import CfarSpec
from .cfar2d import Cfar2dSpec

LISTED = "just the detections and the last cell come out, each with its place, and "


def cfar_spec(config: CfarConfig, transfers: Transfers, small: bool) -> CfarSpec:
    return (CfarListSpec if config.list else CfarSpec)(config, transfers, small)


def cfar2d_spec(config: Cfar2dConfig, transfers: Transfers, small: bool) -> Cfar2dSpec:
    return (Cfar2dListSpec if config.list else Cfar2dSpec)(config, transfers, small)


def place_among(bits: Word, lower: Word) -> Word:
    """The place of the set bit that has `lower` set bits below it."""
    place, count = bits.graph.constant(0), bits.graph.constant(0, len(bits).bit_length())
    for n, bit in enumerate(bits):
        place, count = (bit & (count == lower)).choose(n, place), (count + bit)[: len(count)]
    return place


class CfarListSpec(CfarSpec):
    def __init__(self, config: CfarConfig, transfers: Transfers, small: bool) -> None:
        super().__init__(config, transfers, small)
        self.statement = LISTED + self.statement

    def as_age(self, age: Word) -> Word:
        return age.resized(self.span.bit_length())

    def detections(self, t: Time) -> Word:
        """A bit for each age: whether that cell is detected, given the inputs so far."""
        return t.once(self._detections)

    def _detections(self, t: Time) -> Word:
        ages = [self.as_age(t.graph.constant(age)) for age in range(self.backlog)]
        if self.config.edge != "skip":
            return joined(self.is_detected(t, age) for age in ages)
        centre = self.as_age(self.reach(t))  # No younger cell has a whole leading side.
        found = self.is_detected(t, centre)
        return joined(found & (centre == age) for age in ages)

    def entries(self, t: Time) -> Word:
        """A bit for each age: whether the latest input has put that cell on the list."""
        return t.once(self._entries)

    def _entries(self, t: Time) -> Word:
        first, count, ended = self.waiting(t), super().completed(t), self.ended(t)
        return joined(
            (first <= age) & (first + count > age) & (found | ended & int(age == 0))
            for age, found in enumerate(self.detections(t))
        )

    def completed(self, t: Time) -> Word:
        return total(self.entries(t))

    def age(self, t: Time, later: Word) -> Word:
        return self.as_age(place_among(self.entries(t), later))

    def is_typical(self, t: Time, later: Word) -> Word:
        """A detection."""
        return self.age(t, later).select(list(self.detections(t)))

    def index(self, t: Time) -> Word:
        """The latest input's place in its frame."""
        return t.ghost(CfarListSpec.next_index, self.config.index_bits, self)

    @staticmethod
    def next_index(t: Time, spec: "CfarListSpec") -> Word:
        index = spec.index(t)
        return t[spec.transfers.take].choose(spec.ended(t).choose(0, index + 1), index)

    def result(self, t: Time, later: Word) -> Result:
        config, witnesses, age = self.config, Witnesses(t), self.age(t, later)
        cell = noise = self.recall(t, age)
        if not config.no_noise:
            centre = self.as_age(self.reach(t)) if config.edge == "skip" else age
            noise = self.noise(t, witnesses, self.sides(t, centre))
        detect = age.select(list(self.detections(t)))
        fields = self.verdict(self.is_tested(self.sides(t, age)), cell, noise, detect)
        fields |= self.framing(t, age, age)  # The last cell is the one of age 0.
        fields["index"] = (self.index(t) - age).resized(config.index_bits)
        return Result(witnesses.right, fields)


class Cfar2dListSpec(Cfar2dSpec):
    def __init__(self, config: Cfar2dConfig, transfers: Transfers, small: bool) -> None:
        super().__init__(config, transfers, small)
        self.statement = LISTED + self.statement

    def is_detected(self, t: Time, later: Word) -> Word:
        window, scale = self.window(t, later), self.scale(t)
        if self.config.ranked:
            beaten = joined(self.beats(window.cell, each, scale) for each in window.references)
            above = total(beaten) >= self.k(t)
        else:
            above = self.beats(window.cell, self.noise(t, Witnesses(t), window), scale)
        return window.tested & above & window.is_peak

    def entries(self, t: Time) -> Word:
        """A bit for each result of the whole map, the latest first: whether it is on the list."""
        count, ended = super().completed(t), self.ended(t)
        return joined(
            (count > n) & (self.is_detected(t, self._number(t, n)) | ended & int(n == 0))
            for n in range(self.backlog)
        )

    def completed(self, t: Time) -> Word:
        return total(self.entries(t))

    def is_typical(self, t: Time, later: Word) -> Word:
        return self.result(t, later).fields["detect"]

    def result(self, t: Time, later: Word) -> Result:
        among_all = place_among(self.entries(t), later).resized(self.backlog.bit_length())
        (witnessed, fields), place = super().result(t, among_all), self.place(t, among_all)
        has_entries = t.ghost(Cfar2dListSpec._has_entries, 1, self)
        row = t.ghost(Cfar2dListSpec._row, PLACE_BITS, self)
        listed = {
            "start": ~has_entries & (later + 1 == self.completed(t)),
            "last": self.ended(t) & (later == 0),
            "column": place.x.resized(PLACE_BITS),
            "row": (row - place.down)[:PLACE_BITS],
        }
        return Result(witnessed, fields | listed)

    def _number(self, t: Time, number: int) -> Word:
        return t.graph.constant(number, self.backlog.bit_length())

    @staticmethod
    def _has_entries(t: Time, spec: "Cfar2dListSpec") -> Word:
        """Whether inputs before the latest have put anything on this map's list."""
        held = t.ghost(Cfar2dListSpec._has_entries, 1, spec)
        return t[spec.transfers.take].choose(~spec.starts(t) & (held | spec.entries(t).any()), held)

    @staticmethod
    def _row(t: Time, spec: "Cfar2dListSpec") -> Word:
        """The latest input's line."""
        row = t.ghost(Cfar2dListSpec._row, PLACE_BITS, spec)
        return t[spec.transfers.take].choose(spec.starts(t).choose(0, row + spec.at(t).ended), row)
