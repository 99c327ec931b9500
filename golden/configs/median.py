"""The options of the running rank-order filter."""

from dataclasses import dataclass
from typing import Any, ClassVar

from ..border_timing import border_timing
from ..channels import MAX_CHANNELS
from ..engines import ARCHITECTURES as ENGINES
from ..engines import MAX_WINDOW, RankSpec, choose_engine
from ..errors import Refusal, require_range
from ..formats import SampleFormat
from ..median import BORDERS, EVEN_RULES, resolve_rank
from ..ports import Ports, Stream
from .base import option
from .borders import check_border
from .floats import FloatConfig
from .optimize import OptimizeConfig
from .settings import Relative, Setting
from .sideband import SidebandConfig

ARCHITECTURES = ("auto", *ENGINES)
BLOCK_MODES = ("off", "decimate", "hold", "linear")
MAX_LANES = 16
MAX_INTERVAL = 1_000_000_000


@dataclass(frozen=True, kw_only=True)
class MedianConfig(FloatConfig, SidebandConfig, OptimizeConfig):
    """The running median, or any other rank of a sliding window."""

    core: ClassVar[str] = "median"

    window: int = option(3, "samples in the window, odd or even", metavar="N")
    rank: int | None = option(
        None, "0 is the minimum and -1 the maximum; by default the median", metavar="R"
    )
    even: str = option("upper", "the median of an even count", choices=EVEN_RULES)
    arch: str = option("auto", "the engine; results never depend on it", choices=ARCHITECTURES)
    border: str = option("nearest", "where the window overhangs the frame", choices=BORDERS)
    #: An integer; under `float`, a float or the text of one. `check_border` checks it.
    cval: Any = option(0, "the sample beyond the frame under --border constant", metavar="V")
    runtime: bool = option(False, "add the ports cfg_window and cfg_rank")
    block: str = option(
        "off",
        "one median per block of N samples: alone, held (FCMF) or interpolated (IMF)",
        choices=BLOCK_MODES,
    )
    channels: int = option(
        1, "streams that take turns, one word each, and are each filtered alone", metavar="C"
    )
    interval: int | None = option(
        None, "the core may take this many clocks per word, and shrinks to suit", metavar="K"
    )
    lanes: int = option(1, "successive samples in each word; --interface valid only", metavar="P")
    residual: bool = option(False, "give the centre sample less the result: signed, one bit wider")

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("--window", self.window, 1, MAX_WINDOW)
        require_range("--channels", self.channels, 1, MAX_CHANNELS)
        require_range("--lanes", self.lanes, 1, MAX_LANES)
        if self.interval is not None:
            require_range("--interval", self.interval, 1, MAX_INTERVAL)
        resolve_rank(self.window, self.rank, self.even, self.border)
        check_border(self, self.border, self.cval)
        if self.block != "off" and (self.runtime or self.border != "nearest"):
            other = "--runtime" if self.runtime else f"--border {self.border}"
            raise Refusal(f"--block {self.block} conflicts with {other}: drop one of them")
        if self.lanes > 1:
            self._check_lanes()
        if self.block != "off":
            self._check_blocks()
        choose_engine(self.arch, self.rank_spec)

    def _check_lanes(self) -> None:
        conflicts = {
            "frames or stalls: add --interface valid": self.framed,
            "--channels: use a core with lanes for each channel": self.channels > 1,
            "--runtime: use a core for each window, or drop --lanes": self.runtime,
            "--sideband: drop it, and delay your bits beside the core": self.sideband > 0,
            f"--block: drop --block, and keep one result in {self.window}": self.block != "off",
        }
        for conflict, applies in conflicts.items():
            if applies:
                raise Refusal(f"--lanes {self.lanes} takes no {conflict}")

    def _check_blocks(self) -> None:
        block = f"--block {self.block}"
        if self.residual:
            raise Refusal(f"--residual needs a sliding window: drop {block}, or drop --residual")
        if self.sideband:
            raise Refusal(f"--sideband needs a sliding window: drop {block}, or drop --sideband")
        if self.channels > 1 and self.block != "decimate":
            raise Refusal(
                f"{block} takes no --channels: use --block decimate, or a core for each channel"
            )

    @property
    def arithmetic(self) -> dict[str, str]:
        options = {
            "--even mean": (self.even == "mean", "use --even upper or lower"),
            "--block linear": (self.block == "linear", "use --block hold"),
            "--residual": (self.residual, "carry the sample in --sideband, and subtract outside"),
        }
        return {name: remedy for name, (is_given, remedy) in options.items() if is_given}

    @property
    def essentials(self) -> tuple[str, ...]:
        return ("window", "width")

    @property
    def rank_index(self) -> int:
        """The rank counted from 0; under `--even mean`, the upper of the two middle ones."""
        return resolve_rank(self.window, self.rank, self.even, self.border)

    @property
    def ports(self) -> Ports:
        sample = self.sample_format
        result = SampleFormat(self.width + 1, signed=True) if self.residual else sample
        user = (self.sideband_field,)
        return Ports(Stream(sample, self.lanes, user), Stream(result, self.lanes, user))

    @property
    def output_width(self) -> int:
        """The bits of each result."""
        return self.ports.output.sample.width

    @property
    def median_only(self) -> bool:
        """Whether the options define nothing but a median, so that `cfg_rank` is ignored."""
        return self.even == "mean" or self.border == "shrink"

    @property
    def averages(self) -> bool:
        """Whether a result can be the mean of two samples."""
        count_varies = self.runtime or self.border == "shrink"
        return self.even == "mean" and self.window > 1 and (self.window % 2 == 0 or count_varies)

    @property
    def rank_spec(self) -> RankSpec:
        """What the engine has to find."""
        rank = self.rank_index
        ranks = (rank - 1, rank) if self.averages else (rank,)
        overhead = border_timing(self.border, self.window, self.framed).clocks
        return RankSpec(
            self.width,
            self.window,
            ranks,
            self.runtime,
            self.chip,
            bare=not self.framed,
            channels=self.channels,
            lanes=self.lanes,
            interval=self.interval,
            overhead=overhead if self.block == "off" else 1,
            optimize=self.optimize,
        )

    @property
    def run_time_settings(self) -> tuple[Setting, ...]:
        if not self.runtime:
            return ()
        window, bits = self.window, self.window.bit_length()
        return (
            Setting("window", bits, window, low=1, high=window, fallback=window),
            Setting("rank", bits, self.rank_index, high=Relative("window", plus=-1), fallback=0),
        )
