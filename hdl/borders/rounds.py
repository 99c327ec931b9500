"""Channels take turns, one word each. A round is one word of every channel."""

from amaranth import Const, Module, Mux, Signal, Value

from ...golden.families import Family
from ..base.stage import Transfer
from ..parts.memory import Ram, delay_line
from ..parts.registers import register

# A slow core has so little logic that one round of words in registers could double it. So it keeps
# the round in a RAM, even if the RAM counts for up to this many times the area of the registers.
RAM_PREMIUM = 3


class Rounds:
    """Counts a stream's words through the channels. With one channel it builds nothing."""

    def __init__(self, m: Module, channels: int, name: str, family: Family, paced: bool) -> None:
        """`paced` says that no two words come on successive clocks."""
        self._m, self._channels, self._family, self._paced = m, channels, family, paced
        #: Whose turn it is, and whether that is the last channel's.
        self.channel: Value = Const(0, 0)
        self.closing: Value = Const(1)
        if channels > 1:
            self.channel = Signal(range(channels), name=f"{name}_channel")
            self.closing = Signal(name=f"{name}_closing")

    def count(self, word: Value) -> None:
        """Go to the next channel with each `word`. To be called once."""
        if self._channels > 1:
            channel, wraps_itself = self.channel, self._channels.bit_count() == 1
            with self._m.If(word):
                self._m.d.sync += [
                    channel.eq(channel + 1 if wraps_itself else Mux(self.closing, 0, channel + 1)),
                    self.closing.eq(channel == self._channels - 2),
                ]

    def counted(self, o: Transfer) -> Transfer:
        """Count the words of `o`. Only a round's last word keeps its `last`, and has `closing`."""
        self.count(o.valid)
        if self._channels == 1:
            return o
        return o.having(last=o.last & self.closing, closing=self.closing)

    def repeating(self, word: Value, valid: Value, fresh: Value, name: str) -> Value:
        """`word` a clock later if it is `fresh`; otherwise its channel's word of a round ago."""
        if self._channels == 1:
            return register(self._m, word, name, fresh)
        m, family, size = self._m, self._family, (len(word), self._channels)
        latest = Signal(len(word), name=name, reset_less=True)
        if self._paced and RAM_PREMIUM * family.line_area(*size) > family.ram_area(*size):
            # The spare clock between words lets one address, the channel, serve both ports.
            ram = Ram(m, f"{name}_round", *size)
            ram.write(self.channel, word, valid & fresh)
            earlier: Value = ram.read(self.channel)
        else:
            behind = self._channels - 1
            earlier = delay_line(
                m, latest, behind, valid, f"{name}_round", family, registered=False
            )
        with m.If(valid):
            m.d.sync += latest.eq(Mux(fresh, word, earlier))
        return latest


def closes_round(o: Transfer) -> Value:
    """Whether this is the last word of a round that `Rounds.counted` has marked."""
    return o.valid & o.closing if "closing" in o.fields else o.valid
