"""The Hampel filter."""

import dataclasses
from functools import partial

from amaranth import Const, Module, Mux

from ...golden.configs.hampel import HampelConfig, Plan
from ...golden.engines.hints import aims_for, saving_hint
from ...golden.hampel import reciprocal_factor, warning_about_ends
from ..base.core import Core
from ..base.pipeline import Pipeline
from ..base.stage import Stage, Transfer
from ..borders import make_border
from ..borders.base import BorderSpec
from ..borders.windowed import Windowed
from ..engines import make_engine
from ..engines.optimize import first_within, ready_port
from ..stages.order import from_keys, to_keys
from ..stages.pacing import OneAtATime
from .band import Band, CentreSample, Copy
from .majority import CountMajority, ScanMajority


class Hampel(Core):
    """Replaces outliers and passes all else: `golden.hampel_filter` in hardware.

    The MAD is never computed. It is below a radius, the centre's distance over the factor, exactly
    when more than half of the window lies within that radius of the median, so the core counts
    those samples. `user` is 1 for an outlier. Latency is the median's plus about 9. Cost is the
    median's, plus two comparisons for each sample of the window or one RAM to scan it from.
    """

    config: HampelConfig

    def __init__(self, config: HampelConfig) -> None:
        plan, window = first_within(config.latency, config.plans, partial(_filter, config))
        stages = Pipeline(
            window.takes,
            list(window.gives),
            ready=ready_port(config, window),
            encode=to_keys(config.ports.input),
            filter=window,
            decode=from_keys(config.ports.output),
        )
        super().__init__(config, stages)
        self.facts |= {"scale_q": config.factor.q, "scale_frac": config.factor.frac}
        self.facts["engine"] = plan.arch
        count = "a pass over a RAM" if plan.scans else "two comparators for each sample"
        self.notes.append(f"The median's engine is {plan.arch}, and the count takes {count}.")
        if config.framed and (warning := warning_about_ends(config.window, config.border)):
            self.notes.append(warning)
        if hint := _hint(config, plan):
            self.notes.append(hint)


def _hint(config: HampelConfig, plan: Plan) -> str | None:
    """The line that names `--optimize`, if that would save much."""
    for aim in [] if config.optimize else aims_for(plan.spec):
        best = dataclasses.replace(config, optimize=aim).plans[0]
        if hint := saving_hint(aim, plan.forecast(aim), best.forecast(aim)):
            return hint
    return None


def _filter(config: HampelConfig, plan: Plan) -> Windowed:
    width, key_of, testing = config.width, config.sample_format.key_of, _testing(config, plan)
    slow = plan.interval > 1
    stalls = slow or any(stage.stalls for stage in testing.values())
    spec = BorderSpec(
        width, config.window, config.chip, False, config.framed, stalls, slow, config.channels
    )
    border = make_border(config.border, spec, key_of(config.cval)) if config.framed else None
    zero = key_of(0) if config.replace == "zero" else None
    replace = Replace(width, config.replace != "none", zero, config.border == "pass")
    ranking = testing | {"replace": replace}
    return Windowed(spec, border, ranking, {}, ("data", "outlier"), config.sideband)


def _testing(config: HampelConfig, plan: Plan) -> dict[str, Stage]:
    """From each sample to its window's median, its centre, and `majority` and `far`."""
    width, window, channels, family = config.width, config.window, config.channels, config.chip
    stages: dict[str, Stage] = {
        "copy": Copy(width),
        "engine": make_engine(plan.arch, plan.spec),
        "centre": CentreSample(width, window // 2 * channels, family),
    }
    band = Band(width, reciprocal_factor(config.sigmas), config.floor, family)
    if not plan.scans:
        return stages | {"band": band, "count": CountMajority(width, window, channels, family)}
    # Nested, these two count as one slow stage. A field that waits beside them then needs one
    # register, and not one for each clock of their latency.
    scan = ScanMajority(width, window, channels, family)
    test = Pipeline(band.takes | {"sample": width}, ["majority", "far"], band=band, scan=scan)
    gives = ["data", "centre", "full", *test.gives]
    # `OneAtATime` relies on the stages within it for a ready that is low in reset.
    ready = ready_port(config, stages["engine"])
    return {"one": OneAtATime(Pipeline({"data": width}, gives, ready=ready, **stages, test=test))}


class Replace(Stage):
    """Gives the centre, or what stands in for it if it is an outlier."""

    def __init__(self, width: int, replaces: bool, constant: int | None, has_raw: bool) -> None:
        """The stand-in is `constant`, or the median. A `raw` sample is never an outlier."""
        self._constant = constant
        takes = {"centre": width, "majority": 1, "far": 1} | ({"raw": 1} if has_raw else {})
        takes |= {"data": width} if replaces and constant is None else {}
        super().__init__(takes, {"data": width, "outlier": 1}, 0)

    def build(self, m: Module, i: Transfer) -> Transfer:
        outlier = i.majority & i.far & ~i.fields.get("raw", Const(0))
        other = i.fields.get("data", self._constant)
        data = Mux(outlier, other, i.centre) if other is not None else i.centre
        return Transfer(i.valid, data=data, outlier=outlier)
