"""The options of the constant-false-alarm-rate detector."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

from ..cfar_plan import SHORTEST_PACE, Plan, plan_for
from ..cfar_rates import METHODS, cells_used
from ..errors import Refusal, require_range
from ..ports import Ports, Stream, UserField
from .base import option
from .detector import DetectorConfig
from .median import MAX_INTERVAL
from .settings import Relative, Setting
from .sideband import SidebandConfig

MAX_TRAIN = 1024
MAX_GUARD = 1024
MAX_OS_REACH = 256  # `os` remembers a comparison for each pair of cells in its window.
MAX_RUNTIME_OS_REACH = 128  # Each size that it can be set to has its own taps among those.
MAX_FRAME = 1 << 24
DEFAULT_FRAME = 1024


@dataclass(frozen=True, kw_only=True)
class CfarConfig(SidebandConfig, DetectorConfig):
    """A detector whose threshold follows a rank or a mean of the neighbouring cells."""

    core: ClassVar[str] = "cfar"

    train: int = option(8, "reference cells on each side of the cell under test", metavar="T")
    guard: int = option(2, "guard cells on each side of the cell under test", metavar="G")
    edge: str = option(
        "skip",
        "cells without both full sides: never detect, close the circle, or use the whole side",
        choices=("skip", "wrap", "side"),
    )
    max_frame: int = option(
        DEFAULT_FRAME, "the longest frame under --edge wrap or --list", metavar="L"
    )
    peaks: bool = option(False, "detect only local maxima")
    runtime: bool = option(False, "add the ports cfg_train, cfg_guard, cfg_k and cfg_scale")
    gapless: bool = option(False, "take the next frame with no idle clocks, under --edge skip")
    interval: int | None = option(
        None, "the core may take this many clocks per cell, and shrinks to suit", metavar="K"
    )

    @property
    def side_cells(self) -> int:
        return self.train

    @property
    def reach(self) -> int:
        """Cells from the cell under test to either end of the window."""
        return self.train + self.guard

    @property
    def back_to_back(self) -> bool:
        """Whether frames follow each other with no idle clocks."""
        possible = self.framed and self.edge == "skip" and not self.runtime
        return possible and (self.gapless or self.list)

    @property
    def pools(self) -> bool:
        """Whether the rank is taken among the cells of both sides together, or can be."""
        return self.nominal_method == "os"

    @property
    def counts(self) -> bool:
        """Whether it counts the reference cells that a cell beats, and so needs no ranking."""
        return self.ranked and self.no_noise

    @property
    def ranks_both_sides(self) -> bool:
        return self.pools and not self.no_noise

    @property
    def ranks_one_side(self) -> bool:
        """Whether it has a ranking for one side alone."""
        return self.ranked and not self.no_noise and (not self.pools or self.edge == "side")

    @property
    def multiplies(self) -> bool:
        """Whether it has a full multiplier."""
        return self.runtime and self.detector != "log"

    @property
    def divides(self) -> bool:
        """Whether it has a divider that is more than a shift."""
        averages = not self.ranked or self.method == "any"
        return averages and (self.runtime or self.train.bit_count() > 1)

    @cached_property
    def plan(self) -> Plan:
        """How the core uses `interval`."""
        return plan_for(self, self.reach <= self._parallel_reach)

    @property
    def _parallel_reach(self) -> int:
        return MAX_RUNTIME_OS_REACH if self.runtime else MAX_OS_REACH

    @property
    def index_bits(self) -> int:
        """The width of a cell's index under `--list`."""
        return max((self.max_frame - 1).bit_length(), 1)

    @property
    def ports(self) -> Ports:
        cell, index = self.sample_format, UserField("index", self.index_bits if self.list else 0)
        results = (*self.verdict_fields, index, self.sideband_field)
        return Ports(
            replace(self.input_stream, user=(self.sideband_field,)), Stream(cell, user=results)
        )

    @property
    def run_time_settings(self) -> tuple[Setting, ...]:
        if not self.runtime:
            return ()
        sides, last = cells_used(self.nominal_method, 1), len(METHODS) - 1
        method = Setting("method", last.bit_length(), 0, high=last, fallback=0, choices=METHODS)
        return (
            Setting("train", self.train.bit_length(), self.train, low=1, high=self.train),
            Setting("guard", max(self.guard.bit_length(), 1), self.guard, high=self.guard),
            Setting("k", self.cells.bit_length(), self.rank, 1, Relative("train", sides)),
            self.scale_setting,
            *[method] * (self.method == "any"),
        )

    @property
    def nominal_settings(self) -> dict[str, int]:
        """The run-time settings that do what the options say."""
        values = (self.train, self.guard, self.rank, self.factor.q)
        ports = dict(zip(("cfg_train", "cfg_guard", "cfg_k", "cfg_scale"), values, strict=True))
        return ports | ({"cfg_method": 0} if self.method == "any" else {})

    def _check_window(self) -> None:
        require_range("--train", self.train, 1, MAX_TRAIN)
        require_range("--guard", self.guard, 0, MAX_GUARD)
        require_range("--max-frame", self.max_frame, 1, MAX_FRAME)
        if self.interval is not None:
            require_range("--interval", self.interval, 1, MAX_INTERVAL)
        if self.method == "any" and not self.runtime:
            raise Refusal("--method any is chosen by the port cfg_method: add --runtime")
        scans = (self.interval or 1) >= SHORTEST_PACE
        if self.ranks_both_sides and self.reach > self._parallel_reach and not scans:
            raise Refusal(
                f"--train plus --guard is {self.reach}, and --method {self.method} takes up to "
                f"{self._parallel_reach}{' with --runtime' * self.runtime}: give fewer cells, "
                f"add --no-noise or an --interval from {SHORTEST_PACE}, or use --method osgo"
            )
        if self.max_frame != DEFAULT_FRAME and self.edge != "wrap" and not self.list:
            raise Refusal("--max-frame has no effect here: add --edge wrap or --list, or drop it")
        if self.gapless and (self.runtime or self.edge != "skip"):
            cause = "--runtime" if self.runtime else f"--edge {self.edge}"
            raise Refusal(f"{cause} needs idle clocks between frames: drop it, or drop --gapless")
        if not self.framed and self.edge != "skip":
            raise Refusal(
                f"--interface valid has no frames, so no --edge {self.edge}: "
                "use --interface axis, or drop --edge"
            )
