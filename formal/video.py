"""Claims about whole frames of lines, of every small size."""

from collections.abc import Iterable, Sequence

from amaranth import Module

from ..tb.stimulus import Config
from .claim import Expression, Fields, Probes
from .sliding import Sizes, SlidingClaim


class VideoClaim(SlidingClaim[Config]):
    """A frame's sizes are `cfg_height` lines of `length` words, up to `tallest` by `longest`."""

    def __init__(self, config: Config, tallest: int, longest: int) -> None:
        super().__init__(config)
        self.tallest, self.longest, self.horizon = tallest, longest, tallest * longest - 1

    def sizes(self) -> dict[str, Sequence[int]]:
        return {"cfg_height": range(1, self.tallest + 1), "length": range(1, self.longest + 1)}

    def ends(self, offered: Fields) -> Expression:
        return self.wherever(lambda position, sizes: position == _words(sizes) - 1)

    def allows(self, offered: Fields, settings: Fields) -> Expression:
        starts = self.wherever(lambda position, sizes: position == 0)
        ends_line = self.wherever(lambda position, sizes: (position + 1) % sizes["length"] == 0)
        return (offered["user"] == starts) & (offered["last"] == ends_line)

    def record(self, m: Module, probes: Probes, first: Expression) -> Expression:
        return probes.offered["data"]

    def followers(self, position: int, sizes: Sizes) -> Iterable[int]:
        left = _words(sizes) - 1 - position
        return [min(left, self.after)] if left >= 0 else []


def _words(sizes: Sizes) -> int:
    return sizes["cfg_height"] * sizes["length"]
