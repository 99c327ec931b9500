"""The options of the running rank-order filter."""

from dataclasses import dataclass
from typing import ClassVar

from ..errors import Refusal, require_range
from ..median import BORDERS, EVEN_RULES, resolve_rank
from .base import CoreConfig, option

MAX_WINDOW = 65_535
ARCHITECTURES = ("auto", "comparator", "systolic", "network", "ranks", "histogram")
BLOCK_MODES = ("off", "decimate", "hold", "linear")


@dataclass(frozen=True, kw_only=True)
class MedianConfig(CoreConfig):
    """The running median, or any other rank of a sliding window."""

    core: ClassVar[str] = "median"

    window: int = option(3, "samples in the window, odd or even", metavar="N")
    rank: int | None = option(
        None, "0 is the minimum and -1 the maximum; by default the median", metavar="R"
    )
    even: str = option("upper", "the median of an even count", choices=EVEN_RULES)
    arch: str = option("auto", "the engine; results never depend on it", choices=ARCHITECTURES)
    border: str = option("nearest", "where the window overhangs the frame", choices=BORDERS)
    cval: int = option(0, "the sample beyond the frame under --border constant", metavar="V")
    runtime: bool = option(False, "add the ports cfg_window and cfg_rank")
    block: str = option(
        "off",
        "one median per block of N samples: alone, held (FCMF) or interpolated (IMF)",
        choices=BLOCK_MODES,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("--window", self.window, 1, MAX_WINDOW)
        require_range("--cval", self.cval, *self.sample_range)
        resolve_rank(self.window, self.rank, self.even, self.border)
        if self.cval and self.border != "constant":
            raise Refusal("--cval has no effect here: add --border constant, or drop --cval")
        if not self.framed and self.border not in ("nearest", "valid"):
            raise Refusal(
                f"--interface valid has no frames, so no --border {self.border}: "
                "use --interface axis, or drop --border"
            )
        if self.block != "off" and (self.runtime or self.border != "nearest"):
            other = "--runtime" if self.runtime else f"--border {self.border}"
            raise Refusal(f"--block {self.block} conflicts with {other}: drop one of them")

    @property
    def essentials(self) -> tuple[str, ...]:
        return ("window", "width")

    @property
    def rank_index(self) -> int:
        """The rank counted from 0; under `--even mean`, the upper of the two middle ones."""
        return resolve_rank(self.window, self.rank, self.even, self.border)

    @property
    def median_only(self) -> bool:
        """Whether the options define nothing but a median, so that `cfg_rank` is ignored."""
        return self.even == "mean" or self.border == "shrink"

    @property
    def settings(self) -> dict[str, int]:
        """The width of each run-time port."""
        bits = self.window.bit_length()
        return {"cfg_window": bits, "cfg_rank": bits} if self.runtime else {}
