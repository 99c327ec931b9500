"""The options of the image filter."""

from dataclasses import dataclass
from typing import Any, ClassVar, cast

from ..errors import Refusal, require_range
from ..footprints import SHAPES, parse_size
from ..median2d import BORDERS, Ranking, check_cluster, default_border, other_pixels, rankings
from ..ports import START, Ports, Stream
from .base import option
from .borders import check_border
from .floats import FloatConfig
from .settings import Setting

MAX_SIDE = 63
MAX_LINE_WIDTH = 65_536
MAX_CHANNELS = 16
#: Bits ranked on each clock, over all pixels and channels. Logic grows in proportion.
MAX_RANKED_BITS = 32_768
HEIGHT_BITS = 16
PIXELS_PER_CLOCK = (1, 2, 4, 8)


@dataclass(frozen=True, kw_only=True)
class Median2dConfig(FloatConfig):
    """The median, or any other rank, of a window that slides over a video frame."""

    core: ClassVar[str] = "median2d"

    size: str = option("3", "the window: 3, or rows by columns as 3x5; odd", metavar="RxC")
    shape: str = option("square", "the pixels of the window that are ranked", choices=SHAPES)
    separable: bool = option(False, "rank along the rows, then along the columns")
    rank: int | None = option(None, "0 erodes and -1 dilates; by default the median", metavar="R")
    border: str = option(
        cast(str, None),
        "where the window overhangs the image; by default nearest, or mirror with --defects",
        choices=BORDERS,
    )
    #: An integer; under `float`, a float or the text of one. `check_border` checks it.
    cval: Any = option(0, "the pixel beyond the image under --border constant", metavar="V")
    line_width: int = option(1920, "the longest line, in pixels", metavar="MAX")
    pixels: int = option(1, "pixels per clock: 1, 2, 4 or 8", metavar="P")
    channels: int = option(1, "samples per pixel, each filtered alone", metavar="C")
    bayer: bool = option(False, "a 2 by 2 colour mosaic: filter each of its four planes alone")
    defects: int | None = option(
        None, "replace only pixels more than T above all their neighbours, or below", metavar="T"
    )
    cluster: int = option(
        1, "with --defects: let K - 1 neighbours be exceptions, so that 2 mends pairs", metavar="K"
    )
    runtime: bool = option(False, "take the T of --defects from the port cfg_defects")

    def __post_init__(self) -> None:
        rows, columns = parse_size(self.size)
        object.__setattr__(self, "size", str(rows) if rows == columns else f"{rows}x{columns}")
        if self.border is None:
            object.__setattr__(self, "border", default_border(self.defects))
        super().__post_init__()
        if not self.framed:
            raise Refusal("median2d needs lines and frames: use --interface axis")
        if max(rows, columns) > MAX_SIDE:
            raise Refusal(f"--size {self.size} is too large: give at most {MAX_SIDE} each way")
        require_range("--line-width", self.line_width, self.stride, MAX_LINE_WIDTH)
        require_range("--channels", self.channels, 1, MAX_CHANNELS)
        check_border(self, self.border, self.cval)
        if self.pixels not in PIXELS_PER_CLOCK:
            raise Refusal(f"--pixels {self.pixels} is not supported: give 1, 2, 4 or 8")
        ranked = sum(ranking.footprint.size for ranking in self.rankings)
        if self.defects is not None:
            require_range("--defects", self.defects, 0, (1 << self.width) - 1)
            ranked = other_pixels(self.size, self.shape).size
        elif self.runtime:
            raise Refusal("--runtime has no effect here: add --defects, or drop --runtime")
        check_cluster(self.cluster, self.defects, self.size, self.shape)
        if (bits := ranked * self.lanes * self.width) > MAX_RANKED_BITS:
            raise Refusal(
                f"--size {self.size} would rank {bits:,} bits on each clock, and the limit is "
                f"{MAX_RANKED_BITS:,}: lower --size, --pixels, --channels or --width, "
                f"or use --separable{'' if self.defects is None else ' without --defects'}"
            )

    @property
    def arithmetic(self) -> dict[str, str]:
        return {} if self.defects is None else {"--defects": "drop it, or use whole numbers"}

    @property
    def essentials(self) -> tuple[str, ...]:
        return ("size", "width")

    @property
    def rankings(self) -> list[Ranking]:
        """The passes over the image: one, or two if it is separable."""
        return rankings(self.size, self.shape, self.separable, self.rank)

    @property
    def sides(self) -> tuple[int, int]:
        """The window's rows and columns."""
        return parse_size(self.size)

    @property
    def stride(self) -> int:
        """How far apart the window's pixels lie in the image."""
        return 2 if self.bayer else 1

    @property
    def reach(self) -> tuple[int, int]:
        """Over how many of the image's rows and columns the window extends from its centre."""
        rows, columns = self.sides
        return rows // 2 * self.stride, columns // 2 * self.stride

    @property
    def lanes(self) -> int:
        """Samples in one word of the stream."""
        return self.pixels * self.channels

    @property
    def line_words(self) -> int:
        """Words in the longest line."""
        return -(-self.line_width // self.pixels)

    @property
    def flushed_lines(self) -> int:
        """Output lines that are still owed when a frame's last line has gone in."""
        return 0 if self.border == "valid" else self.reach[0]

    @property
    def ports(self) -> Ports:
        pixels = Stream(self.sample_format, self.lanes, (START,))
        return Ports(pixels, pixels)

    @property
    def run_time_settings(self) -> tuple[Setting, ...]:
        height = Setting("height", HEIGHT_BITS, 0)  # 0 stands for 65,536.
        margin = Setting("defects", self.width, self.defects or 0)
        return (height, margin) if self.runtime else (height,)

    def _spelt_out(self) -> dict[str, Any]:
        chosen = super()._spelt_out()
        if self.border == default_border(self.defects):
            del chosen["border"]
        return chosen
