"""What the specifications of images and maps share: lines, and the words of each column."""

from typing import Generic, NamedTuple, TypeVar

from ...golden.configs.cfar2d import Cfar2dConfig
from ...golden.configs.median2d import HEIGHT_BITS, Median2dConfig
from ...golden.logic import Machine, Time, Word, every
from .base import Spec

Config = TypeVar("Config", Median2dConfig, Cfar2dConfig)

#: A search keeps lines of up to this many words, or just enough to hold the window.
SMALL_LINE = 8


class Cursor(NamedTuple):
    """Where the latest input lies in its frame."""

    legal: Word  # Every frame so far was well formed.
    x: Word
    ended: Word  # It ended its line.
    final: Word  # The last `x`, once the first line has ended.
    lines: Word  # Begun in this frame. The count stops when the top no longer matters.
    left: Word  # The frame's lines from this one on. 0 stands for 65,536.


class Place(NamedTuple):
    """The word that a result stands for, and how far the frame so far extends around it."""

    x: Word
    right: Word
    up: Word
    down: Word


class Geometry(NamedTuple):
    """Which input completes the result of a word."""

    lines: int  # It lies so many lines further down, unless the frame ends first,
    words: int  # and so many words further right, unless the line ends first.
    #: Whether the frame's last `lines` have results. Only then does `cfg_height` count.
    flushes: bool
    #: So many words at a line's end have no result.
    dropped: int = 0


class Video(Spec[Config], Machine[Cursor], Generic[Config]):
    def scan(self, geometry: Geometry, longest: int, window: int, small: bool) -> None:
        """A constructor calls this, with the words of the longest line and of a window's row."""
        self.geometry = geometry
        self.longest = min(longest, max(window + 1, SMALL_LINE)) if small else longest
        self.complete, self.most_lines = self.longest == longest, 2 * self.config.reach[0] + 2
        flushed = geometry.lines * geometry.flushes
        self.backlog = flushed * self.longest + min(geometry.words + 1, self.longest)
        self.padding = (flushed + 1) * (self.longest + window + 2)
        words, height = (self.longest - 1, 0), ((1 << HEIGHT_BITS) - 1, 1)
        lines = self.most_lines, 0
        Machine.__init__(
            self, Cursor, legal=(1, 1), x=words, ended=(1, 1), final=words, lines=lines, left=height
        )

    def following(self, t: Time) -> Cursor:
        now, starts, x = self.at(t), self.starts(t), self.next_x(t)
        start, last, height = (
            t[self.transfers.offered[n]] for n in ("start", "last", "cfg_height")
        )
        lines = starts.choose(1, now.lines + (now.ended & (now.lines < self.most_lines)))
        left = starts.choose(height, (now.left - now.ended)[:HEIGHT_BITS])
        moved = Cursor(
            legal=now.legal,
            x=x,
            ended=last,
            final=(lines == 1).choose(x, now.final),
            lines=lines,
            left=left if self.geometry.flushes else now.left,
        )
        rules = [
            start == starts,
            (lines == 1).choose(last | (x < self.longest - 1), last == (x == now.final)),
            self.allows(t, moved),
        ]
        moved = moved._replace(legal=now.legal & every(rules))
        return Cursor(*map(t[self.transfers.take].choose, moved, now))

    def allows(self, t: Time, following: Cursor) -> Word:
        """Any further rule for the offered input, which would lead to that cursor."""
        return t.graph.constant(1)

    def next_x(self, t: Time) -> Word:
        now = self.at(t)
        return now.ended.choose(0, now.x + 1)[: len(now.x)]

    def starts(self, t: Time) -> Word:
        """Where no lines are owed at its end, a frame lasts until the next one starts."""
        now = self.at(t)
        if self.geometry.flushes:
            return self.ended(t)
        return now.ended & ((now.lines == 0) | t[self.transfers.offered["start"]])

    def ended(self, t: Time) -> Word:
        return self.at(t).ended & (self.at(t).left == 1) & int(self.geometry.flushes)

    def legal(self, t: Time) -> Word:
        return self.at(t).legal

    def completed(self, t: Time) -> Word:
        now, (lines, words, _, dropped) = self.at(t), self.geometry
        along = now.ended.choose((now.x.at_most(words) + 1).less_by(dropped), now.x >= words)
        flushed = self.ended(t).choose((now.x + 1) * now.lines.at_most(lines), 0)
        return ((now.lines > lines).choose(along, 0) + flushed)[: self.backlog.bit_length()]

    def place(self, t: Time, later: Word) -> Place:
        now, (lines, words, flushes, dropped) = self.at(t), self.geometry
        back, down = later, t.graph.constant(0)
        for _ in range(lines * flushes):  # After the frame's end, each line of results is one up.
            is_above = back > now.x
            back, down = is_above.choose(back - (now.x + 1), back)[: len(later)], down + is_above
        down = self.ended(t).choose(down, lines)[: lines.bit_length() or 1]
        right = now.ended.choose(back + dropped, words).resized(len(now.x))
        return Place((now.x - right)[: len(now.x)], right, now.lines.less_by(down + 1), down)

    def column(self, t: Time, x: Word, up: int) -> Word:
        """The latest word that came at `x`, or the one `up` lines above that."""
        return t.ghost(Video._stacked, len(self.transfers.offered["keys"].bits), self, x, up)

    def framing(self, place: Place, ended: Word) -> dict[str, Word]:
        return {
            "start": (place.x == 0) & (place.up == 0),
            "last": ended & (place.right == self.geometry.dropped),
        }

    def is_typical(self, t: Time, later: Word) -> Word:
        now = self.at(t)
        whole_row = now.x >= min(2 * self.geometry.words, self.longest - 1)
        return (now.lines >= self.most_lines - 1) & whole_row

    @staticmethod
    def _stacked(t: Time, video: "Video[Config]", x: Word, up: int) -> Word:
        newer = video.column(t, x, up - 1) if up else t[video.transfers.offered["keys"]]
        here = t[video.transfers.take] & (video.next_x(t) == x)
        return here.choose(newer, video.column(t, x, up))
