"""What `generate` tells a user whose core could be much cheaper with other options."""

from dataclasses import replace

from .base import RankSpec
from .choice import AIMS, Form, able_engines, area_of, choose_engine, form_of

#: `--optimize` is named if it would save this share.
WORTHWHILE_SAVING = 0.25
#: A slower engine is named if it is this many times smaller, and saves this much area.
SLOWER_RATIO, SLOWER_AREA = 3, 2000


def aims_for(spec: RankSpec) -> list[str]:
    """The aims of `--optimize` that this family has."""
    return [aim for aim in AIMS if aim != "energy" or spec.family.name == "asic"]


def saving_hint(aim: str, now: float, then: float, options: str = "") -> str | None:
    """The sentence that names `--optimize aim`, if the forecast falls by enough."""
    if then > (1 - WORTHWHILE_SAVING) * now:
        return None
    return (
        f"--optimize {aim}{options} would save about {1 - then / now:.0%} of the {aim}, "
        "perhaps at another latency."
    )


def engine_hint(arch: str, spec: RankSpec, pinned: bool) -> str | None:
    """One line for a core with this engine, which is `pinned` if the user named it."""
    chosen = form_of(arch, spec)
    sentences = [_optimize_hint(chosen, spec, pinned), _slower_hint(chosen, spec)]
    return " ".join(filter(None, sentences)) or None


def _optimize_hint(chosen: Form, spec: RankSpec, pinned: bool) -> str | None:
    if spec.optimize:
        return None
    interval = spec.interval or chosen.core_interval(spec)
    options = f" --interval {interval}" * (spec.interval is None and interval > 1)
    options += " in place of --arch" * pinned
    for aim in aims_for(spec):
        free = replace(spec, optimize=aim, interval=interval)
        best = form_of(choose_engine("auto", free).arch, free)
        if hint := saving_hint(aim, AIMS[aim](chosen, spec), AIMS[aim](best, free), options):
            return hint
    return None


def _slower_hint(chosen: Form, spec: RankSpec) -> str | None:
    """Which slower engines would be far smaller, for a user who has not given an interval."""
    if spec.interval is not None:
        return None
    free = replace(spec, optimize="area")
    area, offers = area_of(chosen, spec), []
    limit = min(area / SLOWER_RATIO, area - SLOWER_AREA)
    for form in sorted(able_engines(free).values(), key=lambda form: form.core_interval(free)):
        if form.interval(free) > chosen.interval(spec) and area_of(form, free) < limit:
            limit = area_of(form, free)
            offers.append(f"{limit:,.0f} with --interval {form.core_interval(free)} ({form.name})")
    if not offers:
        return None
    under = "" if spec.optimize == "area" else " under --optimize area"
    return (
        f"If samples come slowly, the forecast area of {area:,.0f} falls{under} to "
        f"{', or to '.join(offers)}."
    )
