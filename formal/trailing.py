"""The pace of a core in which each input that fills a window gives one output."""

from ..hdl.lemmas.frames import Frames
from ..hdl.lemmas.history import transfers, transfers_in_frame
from ..hdl.lemmas.language import Clock, Fact, Steps, lemma
from .theorem import Ports


class TrailingPace:
    def __init__(self, ports: Ports, frames: Frames, window: int) -> None:
        self._ports, self._frames, self._window = ports, frames, window

    @lemma()
    def flows(self, t: Clock) -> Steps:
        """No input is refused, and its output comes exactly `latency` clocks later."""
        ports, frames, taken = self._ports, self._frames, t - self._ports.latency
        full = taken[ports.take] & (frames.length(t - (ports.latency - 1)) >= self._window)
        last = t[ports.given.get("last", frames.last)] == taken[frames.last]
        yield t[ports.ready] & (t[ports.give] == full) & full.implies(last)
        yield self.fills(t)

    def fills(self, t: Clock) -> Fact:
        """The fact by which an output has a whole window behind it."""
        return self._counted(t - self._ports.latency)

    @lemma()
    def _counted(self, t: Clock) -> Steps:
        frames, most = self._frames, self._frames.most
        count = transfers(t, frames.take)
        if "last" in self._ports.offered:
            count = transfers_in_frame(t, frames.take, frames.last)
        length = frames.ended(t).choose(0, frames.length(t))
        yield (length == (count < most).choose(count, most)) & (count <= transfers(t, frames.take))
        yield self._counted(t - 1)
