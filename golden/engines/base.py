"""What is known of a rank engine before it is built."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from ..families import ICE40, Family

MAX_WINDOW = 65_535
MOST_SAMPLES = 1 << 20  # In the windows of all channels together.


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
    #: What the core adds to the interval of an engine that takes several clocks.
    overhead: int = 0

    @property
    def depth(self) -> int:
        """How many samples from the nearer end of the sorted window reach all of the ranks."""
        return min(max(self.ranks) + 1, self.window - min(self.ranks))

    def line_area(self, width: int, samples: int) -> float:
        """What a delay of so many samples costs, in registers or in RAM."""
        family = self.family
        return min(family.line_area(width, samples), family.ram_area(width, max(samples, 1)))


class Cost(NamedTuple):
    """A forecast of area, and of words per microsecond."""

    area: float
    rate: float

    @property
    def merit(self) -> float:
        return 1000 * self.rate / self.area


#: Each choice of `--arch` in its plain form; and all forms of all of them.
ARCHITECTURES: dict[str, type["Architecture"]] = {}
FORMS: list[type["Architecture"]] = []


class Architecture:
    """What is known of an engine before it is built.

    The first subclass with a name is a choice of `--arch`. Later ones are other forms of it.
    """

    name: ClassVar[str]
    #: What it is good for, as `generate` says when it picks it.
    strength: ClassVar[str] = ""
    has_runtime: ClassVar[bool] = False
    #: Engines with logic for every sample stop far beyond what any chip holds.
    longest_window: ClassVar[int] = 4096

    def __init_subclass__(cls) -> None:
        ARCHITECTURES.setdefault(cls.name, cls)
        FORMS.append(cls)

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
        """The most clocks from one word to the next."""
        return 1

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        """A fit to measured designs, for `--arch auto`."""
        raise NotImplementedError
