"""What a packet sorter is to do, as reference machines on its ports. A theorem trusts this file.

Each input counts from the clock after it was taken. Keys are unsigned, and ascend in sort order.
"""

from typing import NamedTuple

from .language import Clock, Wires
from .links import Machine
from .logic import Word, joined


class Backlog(NamedTuple):
    length: Word  # The keys of the open packet, up to the depth.
    owed: Word  # The keys of finished packets. One of them leaves in every clock.
    ends: Word  # A bit for each of those, the next lowest: whether it ends its packet.


class Packets(Machine[Backlog]):
    """When outputs come, and which have `last`."""

    def __init__(self, depth: int, take: Wires, last: Wires) -> None:
        self.depth, self._take, self._last = depth, take, last
        super().__init__(Backlog, length=(depth, 0), owed=(depth, 0), ends=((1 << depth) - 1, 0))

    def entering(self, t: Clock) -> Word:
        return (t - 1)[self._take]

    def closing(self, t: Clock) -> Word:
        return self.entering(t) & (t - 1)[self._last]

    def staying(self, t: Clock) -> Word:
        """The keys that are still owed after this clock's output."""
        owed = self.at(t).owed
        return (owed - (owed > 0))[:-1]

    def following(self, t: Clock, *words: Word) -> Backlog:
        now, closing = self.at(t), self.closing(t)
        length = now.length + (self.entering(t) & (now.length < self.depth))
        owed = self.staying(t) + closing.choose(length, 0)
        end = joined(closing & (owed == n + 1) for n in range(self.depth))
        return Backlog(closing.choose(0, length), owed, end | now.ends[1:])


class Followed(NamedTuple):
    found: Word  # The open packet has the input that is followed.
    payload: Word  # That input's.
    rank: Word  # The open packet's keys that sort before it, up to the depth.
    settled: Word  # Its packet is finished, and nothing else will be followed.
    wait: Word  # Then: in how many outputs it comes, counting itself. 0 if it never will.


class Follower(Machine[Followed]):
    """Follows any one input that has a given key to the output at its stable rank."""

    def __init__(self, packets: Packets, key: Wires, payload: Wires) -> None:
        self.packets, self._key, self._payload = packets, key, payload
        flag, count = (1, 0), (packets.depth, 0)
        most = (1 << len(payload.bits)) - 1
        super().__init__(
            Followed, found=flag, payload=(most, 0), rank=count, settled=flag, wait=count
        )

    def word(self, t: Clock, key: Word) -> Word:
        """The followed key with its payload."""
        return joined([key, self.at(t, key).payload[: len(self._payload.bits)]])

    def following(self, t: Clock, *words: Word) -> Followed:
        (key,), packets, new = words, self.packets, (t - 1)[self._key]
        now, entering, closing = self.at(t, key), packets.entering(t), packets.closing(t)
        finds = entering & ~now.found & (new == key) & t.choice("follow")
        # Of equal keys, the earlier sorts first.
        precedes = entering & ~finds & now.found.choose(new < key, new <= key)
        found, rank = now.found | finds, now.rank + (precedes & (now.rank < packets.depth))
        settles = closing & found & ~now.settled
        wait = (rank < packets.depth).choose(packets.staying(t) + rank + 1, 0)
        return Followed(
            found=found,
            payload=finds.choose((t - 1)[self._payload], now.payload),
            rank=closing.choose(0, rank),
            settled=now.settled | settles,
            wait=settles.choose(wait, now.wait - (now.wait > 0)),
        )
