"""The options of the detector for maps."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..errors import Refusal, require_range
from ..footprints import Footprint, pair_text, parse_pair
from ..ports import START, Ports, Stream, UserField
from .base import option
from .detector import DetectorConfig
from .median2d import HEIGHT_BITS, MAX_LINE_WIDTH, MAX_RANKED_BITS
from .settings import Setting

MAX_REACH = 64
#: Bits of the window under `--no-noise`, where each costs about a quarter of a ranked one.
MAX_COUNTED_BITS = 4 * MAX_RANKED_BITS
#: The width of `column` and of `row` in a list.
PLACE_BITS = 16


@dataclass(frozen=True, kw_only=True)
class Cfar2dConfig(DetectorConfig):
    """A detector whose threshold follows the cells around each cell of a map."""

    core: ClassVar[str] = "cfar2d"

    train: str = option(
        "3", "reference cells on each side: across lines by along a line, as 4x8", metavar="RxC"
    )
    guard: str = option("1", "guard cells on each side, likewise", metavar="RxC")
    method: str = option(
        "os", "the k-th smallest (os) or the mean (ca) of the reference cells", choices=("os", "ca")
    )
    shape: str = option(
        "box",
        "the whole window less the guard box, or only the tested cell's line and column",
        choices=("box", "cross"),
    )
    edge: str = option(
        "skip",
        "cells whose window overhangs are never detected; under wrap each line is a circle",
        choices=("skip", "wrap"),
    )
    line_width: int = option(256, "the longest line, in cells", metavar="MAX")
    peaks: bool = option(False, "detect only local maxima")
    runtime: bool = option(False, "add the ports cfg_k and cfg_scale")

    def __post_init__(self) -> None:
        for name in ("train", "guard"):
            object.__setattr__(self, name, pair_text(*parse_pair(getattr(self, name), f"--{name}")))
        super().__post_init__()

    @cached_property
    def reach(self) -> tuple[int, int]:
        """How many lines and columns the window extends on each side of the tested cell."""
        train, guard = parse_pair(self.train, "--train"), parse_pair(self.guard, "--guard")
        return train[0] + guard[0], train[1] + guard[1]

    @cached_property
    def footprint(self) -> Footprint:
        """The reference cells of the window, as SciPy takes a footprint."""
        (above, beside), guard = self.reach, parse_pair(self.guard, "--guard")
        y, x = np.abs(np.mgrid[-above : above + 1, -beside : beside + 1])
        box: Footprint = (y > guard[0]) | (x > guard[1])
        return box if self.shape == "box" else box & ((y == 0) | (x == 0))

    @property
    def side_cells(self) -> int:
        return int(self.footprint.sum()) // 2

    @property
    def padding(self) -> int:
        """The cells from its other end that each line gains on either side."""
        return self.reach[1] if self.edge == "wrap" else 0

    @property
    def padded_width(self) -> int:
        """The most steps that the window takes over one line."""
        return self.line_width + 2 * self.padding

    @property
    def flushed_lines(self) -> int:
        """Output lines that are still owed when a map's last line has gone in."""
        return 0 if self.list else self.reach[0]

    @property
    def ports(self) -> Ports:
        place = [UserField(name, PLACE_BITS) for name in ("column", "row") if self.list]
        cell, found = self.sample_format, (START, *self.verdict_fields, *place)
        return Ports(replace(self.input_stream, user=(START,)), Stream(cell, user=found))

    @property
    def run_time_settings(self) -> tuple[Setting, ...]:
        height = Setting("height", HEIGHT_BITS, 0)  # 0 stands for 65,536.
        k = Setting("k", self.cells.bit_length(), self.rank, low=1, high=self.cells)
        return (height, k, self.scale_setting) if self.runtime else (height,)

    def _check_window(self) -> None:
        if not self.framed:
            raise Refusal("cfar2d needs lines and maps: use --interface axis")
        require_range("--line-width", self.line_width, 1, MAX_LINE_WIDTH)
        if self.train == "0":
            raise Refusal("--train 0 leaves no reference cells: give some in one direction, as 0x8")
        if max(self.reach) > MAX_REACH:
            raise Refusal(
                f"--train plus --guard is {max(self.reach):,}, and the limit is {MAX_REACH} each "
                "way: give fewer cells"
            )
        most = MAX_COUNTED_BITS if self.no_noise else MAX_RANKED_BITS
        if self.ranked and (bits := self.footprint.size * self.cell_width) > most:
            raise Refusal(
                f"the window holds {bits:,} bits, and --method os takes {most:,}: lower --train, "
                f"--guard or --width, or use {'--no-noise or ' * (not self.no_noise)}--method ca"
            )
