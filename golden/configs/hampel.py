"""The options of the Hampel filter."""

import contextlib
import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

from ..border_timing import border_timing
from ..cfar_factor import FixedPoint, signed_digits
from ..channels import MAX_CHANNELS
from ..engines import AIMS, MAX_WINDOW, RankSpec, engine_choices, form_of
from ..errors import Refusal, require_range
from ..hampel import BORDERS, REPLACEMENTS, check_rules, hampel_factor, reciprocal_factor
from ..ports import Ports, Stream, UserField
from .base import option
from .borders import check_border
from .median import MAX_INTERVAL
from .optimize import OptimizeConfig
from .sideband import SidebandConfig

MAX_COUNTED_WINDOW = 4095  # Without a pass over a RAM, each sample has two comparators.
SCAN_CLOCKS = 9  # From the median to the verdict, beside the window and the factor's adders.


class Plan(NamedTuple):
    """The median's engine, and whether the window is then read from a RAM, a sample at a time."""

    arch: str
    spec: RankSpec
    scans: bool
    #: A bound on the clocks per word.
    interval: int

    def forecast(self, aim: str) -> float:
        """The engine and the count together, for an aim of `--optimize`."""
        spec, family = self.spec, self.spec.family
        samples = spec.window * spec.channels
        if self.scans:
            count = family.ram_area(spec.width, samples) + family.logic_area(6 * spec.width)
        else:
            count = spec.window * 2 * (family.compare_area(spec.width) + 1.5)
            count += spec.window * spec.line_area(spec.width, spec.channels)
        # The count's energy is much the same behind any engine, so only its area is forecast.
        return AIMS[aim](form_of(self.arch, spec), spec) + count * (aim == "area")


@dataclass(frozen=True, kw_only=True)
class HampelConfig(SidebandConfig, OptimizeConfig):
    """A filter that replaces outliers, and leaves all other samples alone."""

    core: ClassVar[str] = "hampel"

    window: int = option(7, "samples in the window; odd", metavar="N")
    sigmas: float = option(
        3.0, "an outlier is this many robust deviations from the median", metavar="S"
    )
    floor: int = option(0, "and it is more than this from the median", metavar="F")
    replace: str = option("median", "what an outlier becomes", choices=REPLACEMENTS)
    border: str = option("nearest", "where the window overhangs the frame", choices=BORDERS)
    cval: int = option(0, "the sample beyond the frame under --border constant", metavar="V")
    channels: int = option(
        1, "streams that take turns, one word each, and are each filtered alone", metavar="C"
    )
    interval: int | None = option(
        None, "the core may take this many clocks per word, and shrinks to suit", metavar="K"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_rules(self.window, self.sigmas, self.replace, self.border)
        require_range("--window", self.window, 3, MAX_WINDOW)
        require_range("--floor", self.floor, 0, (1 << self.width) - 1)
        require_range("--channels", self.channels, 1, MAX_CHANNELS)
        if self.interval is not None:
            require_range("--interval", self.interval, 1, MAX_INTERVAL)
        check_border(self, self.border, self.cval)
        if not self.plans:
            raise Refusal(
                f"--window {self.window} is counted in one clock only up to {MAX_COUNTED_WINDOW}: "
                f"shorten it, or give --interval {2 * self.window}"
            )

    @property
    def essentials(self) -> tuple[str, ...]:
        return ("window", "width")

    @property
    def ports(self) -> Ports:
        sample, sideband = self.sample_format, self.sideband_field
        results = UserField("outlier", 1), sideband
        return Ports(Stream(sample, user=(sideband,)), Stream(sample, user=results))

    @property
    def factor(self) -> FixedPoint:
        """The manifest's `scale_q` and `scale_frac`.

        They round `hampel_factor` up, by so little that no verdict on these samples changes.
        """
        exact = hampel_factor(self.sigmas)
        frac = self.width + exact.denominator.bit_length()
        frac = max(frac, 16 - math.floor(math.log2(exact)))
        return FixedPoint(math.ceil(exact * 2**frac), frac)

    @cached_property
    def plans(self) -> list[Plan]:
        """The ways to build it, best first. Only `--optimize` gives more than one.

        Without that, the window is scanned whenever the interval leaves time for both the scan
        and an engine of several clocks.
        """
        overhead = border_timing(self.border, self.window, self.framed).clocks
        spec = RankSpec(
            self.width,
            self.window,
            (self.window // 2,),
            family=self.chip,
            bare=not self.framed,
            channels=self.channels,
            interval=self.interval,
            overhead=overhead,
            optimize=self.optimize,
        )
        adders = len(signed_digits(reciprocal_factor(self.sigmas).q))
        overhead += self.window + SCAN_CLOCKS + adders
        patient = dataclasses.replace(spec, overhead=overhead, one_at_a_time=True)
        plans = []
        with contextlib.suppress(Refusal):
            plans += [plan for plan in _plans(patient, scans=True) if plan.interval > 1]
        if self.optimize or not plans:
            counted = _plans(spec, scans=False)
            plans += counted if self.window <= MAX_COUNTED_WINDOW else []
        aim = self.optimize or "area"
        return sorted(plans, key=lambda plan: (plan.forecast(aim), plan.forecast("area")))


def _plans(spec: RankSpec, scans: bool) -> list[Plan]:
    names = [choice.arch for choice in engine_choices("auto", spec)]
    return [Plan(name, spec, scans, form_of(name, spec).core_interval(spec)) for name in names]
