"""What the options of all detectors have in common: the threshold and its calibration."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..cfar_factor import FixedPoint, cheapest
from ..cfar_rates import MEANS, METHODS, cells_used, power_factor, stepped_rate
from ..errors import Refusal, require_range
from ..formats import SampleFormat
from ..iq import MAX_IQ_WIDTH, MIN_DB_PER_COUNT, Law
from ..ports import Padding, Stream, UserField
from .base import CoreConfig, option
from .settings import Setting

MIN_PFA = 1e-20
MIN_FACTOR, MAX_FACTOR = 1e-6, 1e15
DEFAULT_PFA = 1e-4
RUNTIME_WHOLE_BITS, RUNTIME_FRACTION_BITS = 10, 8


@dataclass(frozen=True, kw_only=True)
class DetectorConfig(CoreConfig):
    """A threshold that follows a rank or a mean of the reference cells around each cell."""

    # Each detector declares its own. They stand here so that they come first.
    train: Any
    guard: Any
    method: str = option(
        "os",
        "the k-th smallest (os) or the mean (ca) of both sides, or the greater (osgo, go) or "
        "the smaller (osso, so) of the two sides' own; or any of them, by the port cfg_method",
        choices=(*METHODS, "any"),
    )
    k: int | None = option(
        None, "the rank, from 1; by default three quarters of the cells ranked", metavar="K"
    )
    pfa: float | None = option(
        None, "the false-alarm rate in exponential noise; by default 1e-4", metavar="P"
    )
    scale: float | None = option(
        None, "the threshold factor itself; under --detector log, an offset in counts", metavar="A"
    )
    detector: str = option(
        "square", "cells are power, magnitude or a logarithm", choices=("square", "linear", "log")
    )
    db_per_count: float | None = option(
        None, "decibels per count, for --detector log with a rate", metavar="DB"
    )
    no_noise: bool = option(False, "put out no noise estimate: a rank then takes far less logic")
    list: bool = option(False, "put out only the detections and the last cell, with their places")
    iq: bool = option(False, "take signed I and Q of --width bits, and make the --detector's cell")
    if TYPE_CHECKING:
        runtime: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.iq:
            self._check_iq()
            object.__setattr__(self, "signed", False)  # I and Q always are, and their cells never.
        self._check_window()
        if self.k is not None and not self.ranked:
            raise Refusal(f"--method {self.method} ranks nothing: drop --k, or use --method os")
        require_range("--k", self.rank, 1, self.cells)
        self._check_threshold()
        if self.list and not self.framed:
            raise Refusal("--list needs frames: use --interface axis, or drop --list")

    @property
    def side_cells(self) -> int:
        """Half of the reference cells."""
        raise NotImplementedError

    @cached_property
    def law(self) -> Law:
        """How `iq` makes a cell."""
        return Law(self.width, self.detector, self.db_per_count)

    @cached_property
    def cell_width(self) -> int:
        """The bits of a cell, and of its noise."""
        return self.law.cell_width if self.iq else self.width

    @property
    def sample_format(self) -> SampleFormat:
        """That of a cell, which under `iq` is not what the input carries."""
        return SampleFormat(self.cell_width, self.signed)

    @property
    def input_stream(self) -> Stream:
        """The input's data: a cell, or I and Q."""
        if self.iq:
            return Stream(SampleFormat(self.width, True), 2, padding=Padding.EACH_SAMPLE)
        return Stream(self.sample_format)

    @property
    def nominal_method(self) -> str:
        """The method that the rank and the factor are for. Under `any` that is `os`."""
        return "os" if self.method == "any" else self.method

    @property
    def cells(self) -> int:
        """How many cells one rank or one mean is taken over."""
        return cells_used(self.nominal_method, self.side_cells)

    @property
    def essentials(self) -> tuple[str, ...]:
        return ("method", "train", "guard", "width")

    @property
    def verdict_fields(self) -> tuple[UserField, ...]:
        """What the output's `user` says of each cell."""
        return UserField("detect", 1), UserField("noise", 0 if self.no_noise else self.cell_width)

    @property
    def ranked(self) -> bool:
        return self.method not in MEANS

    @property
    def rank(self) -> int:
        """`k` with its default filled in. The means ignore it."""
        return math.ceil(0.75 * self.cells) if self.k is None else self.k

    @property
    def rate(self) -> float | None:
        """`pfa` with its default filled in, unless the factor is stated."""
        return DEFAULT_PFA if self.pfa is None and self.scale is None else self.pfa

    @property
    def ideal_factor(self) -> float:
        """The threshold factor before rounding; under `--detector log`, the offset in counts."""
        if self.scale is not None:
            return self.scale
        power = power_factor(
            self.nominal_method, self.side_cells, self.rank, self.pfa or DEFAULT_PFA, self.detector
        )
        if self.db_per_count is not None:
            return 10 * math.log10(power) / self.db_per_count
        return math.sqrt(power) if self.detector == "linear" else power

    @property
    def whole_offset(self) -> int:
        """The offset under `--detector log`, in whole counts.

        Under `iq` the logarithm's steps are known, so it is the one whose rate is nearest.
        """
        below, rate = math.floor(self.ideal_factor), self.rate
        if not self.iq or rate is None:
            return below  # Whole counts compare the same with this as with the ideal offset.
        near = range(max(below - 1, 0), below + 2)
        return min(near, key=lambda offset: abs(self.rate_at_offset(offset) - rate))

    def rate_at_offset(self, offset: int) -> float:
        """The false-alarm rate under `--iq --detector log`, with the logarithm's steps."""
        assert self.db_per_count is not None
        method, train = self.nominal_method, self.side_cells
        return stepped_rate(method, train, self.rank, offset, self.db_per_count)

    @cached_property
    def factor(self) -> FixedPoint:
        """The manifest's `scale_q` and `scale_frac`."""
        ideal = self.ideal_factor
        if self.detector == "log":
            return FixedPoint(self.whole_offset, 0)
        if not self.runtime:
            return cheapest(ideal, stated=self.scale is not None)
        frac = max(RUNTIME_FRACTION_BITS, RUNTIME_FRACTION_BITS + 1 - math.frexp(ideal)[1])
        return FixedPoint(round(math.ldexp(ideal, frac)), frac)

    @property
    def scale_setting(self) -> Setting:
        """The port `cfg_scale`."""
        log = self.detector == "log"
        usual = self.cell_width if log else RUNTIME_WHOLE_BITS + self.factor.frac
        return Setting("scale", max(usual, self.factor.q.bit_length()), self.factor.q)

    def options(self) -> dict[str, Any]:
        return super().options() | {"k": self.rank if self.ranked else None, "pfa": self.rate}

    def _check_window(self) -> None:
        """Refuse sizes that cannot be built, before any are used."""
        raise NotImplementedError

    def _check_iq(self) -> None:
        if self.width > MAX_IQ_WIDTH:
            raise Refusal(
                f"--width {self.width} is that of I and of Q under --iq, which takes up to "
                f"{MAX_IQ_WIDTH}: drop their low bits"
            )
        if self.detector != "log":
            return
        if self.db_per_count is None:
            raise Refusal("--iq with --detector log needs the logarithm's step: add --db-per-count")
        if not MIN_DB_PER_COUNT <= self.db_per_count < math.inf:
            raise Refusal(
                f"--db-per-count {self.db_per_count:g} is out of range under --iq: "
                f"give at least {MIN_DB_PER_COUNT:g}"
            )

    def _check_threshold(self) -> None:
        log = self.detector == "log"
        if self.pfa is not None and self.scale is not None:
            raise Refusal("--pfa and --scale both set the threshold: give only one of them")
        if self.pfa is not None and not MIN_PFA <= self.pfa < 1:
            raise Refusal(
                f"--pfa {self.pfa:g} is out of range: give a rate between 0 and 1, such as 1e-4, "
                f"and no lower than {MIN_PFA:g}"
            )
        if self.db_per_count is None:
            if log and self.scale is None:
                raise Refusal(
                    "--detector log cannot meet a false-alarm rate without the input's decibels "
                    "per count: give --db-per-count, or the offset in counts with --scale"
                )
        elif not log:
            raise Refusal("--db-per-count has no effect here: add --detector log, or drop it")
        elif not 0 < self.db_per_count < math.inf:
            raise Refusal(f"--db-per-count {self.db_per_count:g} is out of range: give more than 0")
        lowest = 0 if log else MIN_FACTOR
        if not lowest <= self.ideal_factor <= MAX_FACTOR:
            allowed = f"from {lowest:g} to {MAX_FACTOR:g}"
            if self.scale is not None:
                raise Refusal(f"--scale {self.scale:g} is out of range: give a value {allowed}")
            raise Refusal(
                f"--pfa {self.rate:g} needs a scale of {self.ideal_factor:.3g}, and the core takes "
                f"one {allowed}: change --pfa or --train, or give --scale"
            )
