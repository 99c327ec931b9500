"""What is known of a rank engine before it is built."""

from dataclasses import dataclass
from typing import ClassVar

from ..families import ICE40, Family

MAX_WINDOW = 65_535
MOST_SAMPLES = 1 << 20  # In the windows of all channels together.
MOST_RAM_LUTS = 64  # From so many six-input look-up tables on, yosys takes a block RAM.


@dataclass(frozen=True)
class RankSpec:
    """Which ranks of which window, for unsigned samples. With `runtime`, the longest window."""

    width: int
    window: int
    ranks: tuple[int, ...]
    runtime: bool = False
    family: Family = ICE40
    #: The engine's ready is a port of the core, so it must be low in reset.
    bare: bool = False
    #: A window is every `channels`-th sample, back from the one that ends it.
    channels: int = 1
    #: Successive samples in each word, the earliest lowest.
    lanes: int = 1
    #: The most clocks that the core may take per word, if the user has said.
    interval: int | None = None
    #: The clocks that the rest of the core adds to the interval of a slow engine.
    overhead: int = 0
    #: The core finishes one sample before it takes the next, so even a paced engine pays those.
    one_at_a_time: bool = False
    #: The aim of `--optimize`. Without one, an engine must keep the timing of release 0.1.0.
    optimize: str | None = None

    @property
    def depth(self) -> int:
        """How many samples from the nearer end of the sorted window reach all of the ranks."""
        return min(max(self.ranks) + 1, self.window - min(self.ranks))

    def memory_area(self, width: int, words: int, one_address: bool = False) -> float:
        """What a memory costs without its addresses, in the form that synthesis gives it."""
        family, bits = self.family, width * words
        forms = family.ram_areas(width, words)
        if family.shift_bits > 1:  # Its look-up tables are the small RAMs too.
            # With one address, every look-up table holds 64 bits, in up to two columns.
            small = max(width / 2, bits / 64) if one_address else forms[0]
            return small if small < MOST_RAM_LUTS else forms[-1]
        return min(*forms, 2 * bits)  # A register and its share of a multiplexer for each bit.

    @property
    def match_bits(self) -> int:
        """How many low bits tell each of the ranks from all other ranks in the window."""
        farthest = max(max(rank, self.window - 1 - rank) for rank in self.ranks)
        return max(farthest.bit_length(), 1)

    def line_area(self, width: int, samples: int) -> float:
        """What a delay of so many samples costs, in registers or in RAM."""
        family = self.family
        return min(family.line_area(width, samples), family.ram_area(width, max(samples, 1)))


class Architecture:
    """One form of an engine, before it is built. `table.FORMS` lists them all.

    Forms with the same `name` are one choice of `--arch`: they share an idea, and differ in the
    channels, lanes or families that they suit.
    """

    name: ClassVar[str]
    #: What it is good for, as `generate` says when plain `auto` picks it.
    strength: ClassVar[str] = ""
    has_runtime: ClassVar[bool] = False
    #: Whether the core can space its samples `interval` apart, without waiting for a ready from the
    #: engine. The clocks of a border then overlap with the engine's.
    is_paced: ClassVar[bool] = False
    #: Whether a shorter `cfg_window` shortens its interval and its latency.
    follows_window: ClassVar[bool] = False
    #: Engines with logic for every sample stop here, which is far beyond what any chip holds.
    longest_window: ClassVar[int] = 4096

    @classmethod
    def serves(cls, spec: RankSpec) -> bool:
        """Whether this form is meant for the channels and lanes of `spec`."""
        return spec.channels == spec.lanes == 1

    @classmethod
    def refusal(cls, spec: RankSpec) -> str | None:
        """Why it cannot build a `spec` that it serves, if it cannot."""
        if spec.window > cls.longest_window:
            return f"takes windows of up to {cls.longest_window}"
        return "has no --runtime" if spec.runtime and not cls.has_runtime else None

    @classmethod
    def interval(cls, spec: RankSpec) -> int:
        """The most clocks from one word to the next, for the engine alone."""
        return 1

    @classmethod
    def core_interval(cls, spec: RankSpec) -> int:
        """The same for the whole core."""
        interval = cls.interval(spec)
        overlaps = interval == 1 or (cls.is_paced and not spec.one_at_a_time)
        return interval if overlaps else interval + spec.overhead

    @classmethod
    def startup(cls, spec: RankSpec) -> int:
        """The clocks for which it wipes its memories after a reset, and takes no input."""
        return 0

    @classmethod
    def area(cls, spec: RankSpec) -> float | None:
        """A forecast in the units of `Family`, fitted to measured designs.

        A form of release 0.1.0 may give None, which stands for its formula in `released.py`.
        """
        return None
