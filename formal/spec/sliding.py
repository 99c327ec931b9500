"""What the specifications of all sliding windows share: the latest inputs, and their frame."""

from abc import abstractmethod
from typing import Generic, NamedTuple, TypeVar

from ...golden.configs.hampel import HampelConfig
from ...golden.configs.median import MedianConfig
from ...golden.logic import Machine, Time, Word, joined
from .base import Config, OutOfReach, Spec
from .borders import PADDED, source
from .bus import Transfers

#: The most inputs that a specification keeps. Its logic grows with the square of that.
MOST_KEPT = 300


class Position(NamedTuple):
    """Where the latest input lies in its frame. Without frames, the stream is one frame."""

    ended: Word
    length: Word  # The frame's words so far. The count stops at `span` + 1.
    phase: Word  # Its place in the frame, modulo `period`.
    waited: Word  # The inputs that were waiting for their results when it came.
    legal: Word


class Sliding(Spec[Config], Machine[Position], Generic[Config]):
    """Each input is owed one result, which is complete when the input no longer `waits`.

    An input's age counts the inputs since.
    """

    def keep(self, span: int, period: int = 1) -> None:
        """A constructor calls this, with the number of inputs that its results may depend on."""
        if span > MOST_KEPT:
            raise OutOfReach
        self.span, self.period, self.padding = span, period, 2 * span
        fields = {
            "length": (span + 1, 0),
            "phase": (period - 1, 0),
            "waited": (self.backlog - 1, 0),
        }
        Machine.__init__(self, Position, ended=(1, 1), legal=(1, 1), **fields)

    @abstractmethod
    def waiting(self, t: Time) -> Word:
        """How many of the latest inputs need further ones for their results."""

    def allows(self, t: Time, following: Position) -> Word:
        """Whether the offered input is legal. It would lead to that position."""
        return t.graph.constant(1)

    def completed(self, t: Time) -> Word:
        count = self.at(t).waited + 1 - self.waiting(t)
        return count[: self.backlog.bit_length()]

    def age(self, t: Time, later: Word) -> Word:
        """Of the input that a result is owed to."""
        return (self.waiting(t) + later)[: self.span.bit_length()]

    def recall(self, t: Time, age: Word, field: str = "keys") -> Word:
        return age.select([self.input(t, each, field) for each in range(self.span)])

    def framing(self, t: Time, later: Word, centre: Word) -> dict[str, Word]:
        """`last` is on a frame's last result, and a sideband comes out with its own sample."""
        fields = {"last": self.ended(t) & (later == 0)} if self.config.framed else {}
        if "sideband" in self.transfers.offered:
            fields["sideband"] = self.recall(t, centre, "sideband")
        return fields

    def ended(self, t: Time) -> Word:
        return self.at(t).ended

    def legal(self, t: Time) -> Word:
        return self.at(t).legal

    def is_typical(self, t: Time, later: Word) -> Word:
        return (self.at(t).length >= self.span) & ~self.ended(t)

    def following(self, t: Time) -> Position:
        now = self.at(t)
        moved = Position(
            ended=t[self.transfers.offered["last"]],
            length=now.ended.choose(1, now.length + (now.length <= self.span)),
            phase=(now.ended | (now.phase == self.period - 1)).choose(0, now.phase + 1),
            waited=self.waiting(t),
            legal=now.legal,
        )
        moved = moved._replace(legal=now.legal & self.allows(t, moved))
        return Position(*map(t[self.transfers.take].choose, moved, now))


FilterConfig = TypeVar("FilterConfig", bound=MedianConfig | HampelConfig)


class Window(NamedTuple):
    """The samples behind one result."""

    members: list[Word]  # The newest first.
    counted: Word  # A bit for each: whether it is in the window.
    centre: Word  # The age of the input that the result stands for.
    passes: Word  # The border lets that input through unchanged.


class Filter(Sliding[FilterConfig]):
    """A window around each sample, under any border. Channels take turns, one word each.

    Sizes and places are counted in the samples of one channel, and ages in words.
    """

    def __init__(self, config: FilterConfig, transfers: Transfers, small: bool) -> None:
        super().__init__(config, transfers, small)
        window, self.channels = config.window, config.channels
        #: Whether there is no padding, so that a result is owed to its window's newest sample.
        self.trailing = not config.framed or config.border == "valid"
        waiting = 0 if self.trailing else window - 1 if config.border == "hold" else window // 2
        self.backlog = (waiting + 1) * self.channels if waiting else 1
        self.keep((window + (window + 1) % 2 * (not self.trailing)) * self.channels, self.channels)
        if config.border in ("mirror", "reflect"):  # A fold turns round only between rounds.
            self.slack = self.channels - 1
        whole = "any length" if self.channels == 1 else "whole rounds"
        self.scope = f"with tlast in place, in frames of {whole}" if config.framed else "for ever"

    def size(self, t: Time) -> Word:
        return self.setting(t, "window", self.config.window)

    def reach(self, t: Time) -> tuple[Word, Word]:
        """How many samples the window has before its centre, and after it."""
        size = self.size(t).resized(self.config.window.bit_length() + 1)
        return size[1:], size.less_by(1)[1:]

    def allows(self, t: Time, following: Position) -> Word:
        ends_round = divmod(following.phase, self.channels)[1] == self.channels - 1
        return following.ended.implies(ends_round)

    def waiting(self, t: Time) -> Word:
        if self.trailing:
            return t.graph.constant(0)
        (before, after), now, channels = self.reach(t), self.at(t), self.channels
        # The first result needs more: a whole window to hold, or the mirror image of its start.
        lead = {"hold": before + after, "mirror": before}.get(self.config.border, after)
        usual = (now.length < (lead + 1) * channels).choose(lead, after) * channels
        return now.ended.choose(0, now.length.at_most(usual))

    def completed(self, t: Time) -> Word:
        if self.trailing:
            return self.at(t).length > self.size(t).less_by(1) * self.channels
        return super().completed(t)

    def window(self, t: Time, later: Word) -> Window:
        config, channels, size = self.config, self.channels, self.size(t)
        (before, after), low = self.reach(t), t.graph.constant(0)
        counted = joined(size > n for n in range(config.window))
        if self.trailing:
            return Window(self.run(t, low), counted, after * channels, low)
        age = self.age(t, later)
        earlier, following, turn = self.neighbours(t, age)
        if config.border in ("pass", "hold"):
            spare = (earlier + following + 1).less_by(size)
            newest = following.less_by(after).at_most(spare)
            inside = (earlier >= before) & (following >= after)
            whole = inside if config.border == "pass" else earlier + following + 1 >= size
            return Window(self.run(t, newest * channels + turn), counted, age, ~whole)
        members, present = [], []
        for offset in range((config.window - 1) // 2, -(config.window // 2) - 1, -1):
            outside, _ = self.padded(t, age, offset)
            within = after >= offset if offset > 0 else before >= -offset
            members.append(self.member(t, age, offset))
            present.append(within if config.border in PADDED else within & ~outside)
        return Window(members, joined(present), age, low)

    def neighbours(self, t: Time, age: Word) -> tuple[Word, Word, Word]:
        """The samples of an input's channel before it and after it; and the newest one's age."""
        earlier = divmod(self.at(t).length.less_by(age + 1), self.channels)[0]
        return earlier, *divmod(age, self.channels)

    def padded(self, t: Time, age: Word, offset: int) -> tuple[Word, Word]:
        """Whether the sample so far after an input is the border's constant, or else its age."""
        (earlier, following, _), reach = self.neighbours(t, age), self.config.window // 2
        outside, place = source(earlier, following, reach, reach + offset, self.config.border)
        return outside, (age + reach * self.channels - place * self.channels)[: len(age)]

    def member(self, t: Time, age: Word, offset: int) -> Word:
        outside, its_age = self.padded(t, age, offset)
        return outside.choose(self.key(t, self.config.cval), self.recall(t, its_age))

    def run(self, t: Time, newest: Word) -> list[Word]:
        """A window's worth of successive samples of one channel, from the one of this age."""
        return [self.recall(t, newest + n * self.channels) for n in range(self.config.window)]
